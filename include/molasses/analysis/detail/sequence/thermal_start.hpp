#pragma once

// Draws the atoms of a thermal start.

#include <molasses/analysis/detail/sequence/piece.hpp>

#include <numeric>

namespace molasses::detail {

/// Boltzmann's distribution over the bound orbits of the true well. Atoms are drawn from Gaussians and weighted. One in
/// eight comes from a hot Gaussian, so that the few atoms near the lip are there too.
class thermal_start {
public:
    /// `energies` is each axis's mean in a harmonic well, with the zero-point motion. `shares` is each ground state's.
    thermal_start(const piece& first, const vec3<double>& energies, std::vector<double> shares)
        : first_(&first), trap_(&first.trap), energies_(energies), shares_(std::move(shares)) {
        for (std::size_t a = 0; a < 3; ++a) {
            hot_[a] = std::max(2 * energies[a], trap_->site.depth / 4);
            quanta_[a] = trap_->frequency[a] > 0 ? std::max(energies[a] / trap_->frequency[a] - 0.5, 0.0) : 0;
        }
    }

    /// An atom, and its weight up to a common factor.
    [[nodiscard]] std::pair<handed_atom, double> draw(stream_source& random) const {
        // Both other models take a harmonic state's zero-point motion as given, so they need its very Gaussian.
        const bool exact = trap_->holds() && first_->zero_point == vec3<double>{};
        for (int attempt = 0; attempt < 10000; ++attempt) {
            const vec3<double>& spread = exact && random.uniform() < hot_share ? hot_ : energies_;
            handed_atom atom{.ground = sublevel(random), .mean_quanta = quanta_};
            for (std::size_t a = 0; a < 3; ++a) {
                if (trap_->moves[a]) {
                    const double momentum = std::sqrt(trap_->setup.mass() * spread[a]);
                    atom.p[a] = momentum * normal_noise(random);
                    atom.r[a] = trap_->holds()
                                    ? momentum * normal_noise(random) / (trap_->setup.mass() * trap_->frequency[a])
                                    : 2 * std::numbers::pi * (random.uniform() - 0.5);
                }
            }
            if (!trap_->holds() || first_->is_on_grid || is_bound(atom)) {
                return {atom, exact ? weight(atom) : 1};
            }
        }
        throw bad_input("the start is so hot that the well holds next to no atom", "start.temperature");
    }

private:
    static constexpr double hot_share = 0.125;

    [[nodiscard]] double kinetic(const handed_atom& atom, std::size_t a) const {
        return atom.p[a] * atom.p[a] / (2 * trap_->setup.mass());
    }

    /// In a lattice each axis has a rim of its own.
    [[nodiscard]] bool is_bound(const handed_atom& atom) const {
        double total = trap_->potential(atom.r);
        for (std::size_t a = 0; a < 3; ++a) {
            const double lip = trap_->site.half_width[a];
            if (std::abs(atom.r[a]) > lip || (is_lattice_ && kinetic(atom, a) + trap_->potential_along(a, atom.r[a]) >
                                                                 trap_->potential_along(a, lip))) {
                return false;
            }
            total += kinetic(atom, a);
        }
        return is_lattice_ || total < trap_->site.depth;
    }

    /// The share of the well's anharmonicity that Boltzmann's weights take. In the lowest state it is 0, as that
    /// state's energy changes only by the mean of a perturbation. This has the first order right at any temperature.
    [[nodiscard]] double classical_share(std::size_t axis) const {
        const double n = quanta_[axis];
        return n > 0 ? n * (n + 1) * std::log1p(1 / n) / (n + 0.5) : 0;
    }

    /// What the well has beyond a sum over axes counts at their mean temperature.
    [[nodiscard]] double weight(const handed_atom& atom) const {
        double wanted = 0;
        double cold = std::log(1 - hot_share);
        double hot = std::log(hot_share);
        double rest = trap_->potential(atom.r);
        double mean = 0;
        double classical = 0;
        const auto count = static_cast<double>(std::ranges::count(trap_->moves, true));
        for (std::size_t a = 0; a < 3; ++a) {
            if (trap_->moves[a]) {
                const double own = trap_->potential_along(a, atom.r[a]);
                const double harmonic =
                    kinetic(atom, a) + trap_->setup.mass() / 2 * std::pow(trap_->frequency[a] * atom.r[a], 2);
                wanted -= std::lerp(harmonic, kinetic(atom, a) + own, classical_share(a)) / energies_[a];
                cold -= harmonic / energies_[a];
                hot -= harmonic / hot_[a] + std::log(hot_[a] / energies_[a]);
                rest -= own;
                mean += energies_[a] / count;
                classical += classical_share(a) / count;
            }
        }
        const double larger = std::max(cold, hot);
        return std::exp(std::max(wanted - classical * rest / mean - larger, -100.0)) /
               (std::exp(cold - larger) + std::exp(hot - larger));
    }

    [[nodiscard]] std::vector<std::complex<double>> sublevel(stream_source& random) const {
        double left = random.uniform() * std::accumulate(shares_.begin(), shares_.end(), 0.0);
        std::size_t picked = 0;
        for (std::size_t g = 0; g < shares_.size() && left >= 0; ++g) {
            picked = shares_[g] > 0 ? g : picked;
            left -= shares_[g];
        }
        std::vector<std::complex<double>> ground(shares_.size());
        ground[picked] = 1;
        return ground;
    }

    const piece* first_;
    const mean_trap* trap_;
    vec3<double> energies_;
    std::vector<double> shares_;
    bool is_lattice_ = trap_->is_lattice();
    vec3<double> hot_{};
    vec3<double> quanta_{};
};

} // namespace molasses::detail
