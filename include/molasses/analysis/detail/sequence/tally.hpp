#pragma once

// From the replicas of a sequence to estimates with errors.

#include <molasses/analysis/detail/sequence/replica.hpp>
#include <molasses/detail/boundary.hpp>

namespace molasses::detail {

/// The ratio of two sums over independent replicas. Its error is the delta method's.
class ratio_sum {
public:
    void add(double above, double below = 1) {
        if (below > 0 && !origin_) { // sums that count from a typical value keep a small spread's digits
            origin_ = above / below;
        }
        const double rest = above - origin_.value_or(0) * below;
        count_ += 1;
        sums_ = {sums_[0] + rest, sums_[1] + below, sums_[2] + rest * rest, sums_[3] + rest * below,
                 sums_[4] + below * below};
    }

    [[nodiscard]] estimate result() const {
        if (!origin_) {
            return unknown();
        }
        const double ratio = sums_[0] / sums_[1];
        const double scatter = sums_[2] - 2 * ratio * sums_[3] + ratio * ratio * sums_[4];
        return {*origin_ + ratio, std::sqrt(std::max(scatter, 0.0) * count_ / std::max(count_ - 1, 1.0)) / sums_[1]};
    }

private:
    std::optional<double> origin_;
    double count_ = 0;
    std::array<double, 5> sums_{};
};

/// The action of the orbit along one axis that has this energy, over h.
inline double action_of(const mean_trap& trap, std::size_t axis, double energy) {
    const auto is_allowed = [&](double x) { return trap.potential_along(axis, x) < energy; };
    const double outside = boundary(is_allowed, 0, trap.site.half_width[axis], 20).second;
    constexpr int nodes = 6; // the midpoint rule in the angle, with x = turning point * sin(angle)
    double sum = 0;
    for (int n = 0; n < nodes; ++n) {
        const double angle = std::numbers::pi / 2 * (n + 0.5) / nodes;
        const double kinetic = energy - trap.potential_along(axis, outside * std::sin(angle));
        sum += std::cos(angle) * std::sqrt(2 * trap.setup.mass() * std::max(kinetic, 0.0));
    }
    return outside * sum / nodes;
}

/// The replicas at one time. On several axes, each stratum of quantum motion sees one axis's energy and loss.
class moment_tally {
public:
    sequence_point point{};
    vec3<ratio_sum> kinetic;
    vec3<ratio_sum> quanta;
    ratio_sum edge;

    /// `axes` has the stratum that sees each axis, or is empty if all see all.
    void add(const replica& group, const mean_trap& trap, std::span<const std::size_t> axes, bool with_quanta) {
        double weight = 0;
        double photons = group.sums.lost_photons;
        double at_edge = 0;
        vec3<vec3<double>> sums{};
        const auto count = static_cast<double>(std::ranges::count(trap.moves, true));
        for (const weighted_atom& one : group.atoms) {
            if (one.has_left) {
                continue;
            }
            const atom_reading& seen = one.reading;
            vec3<double> energy = seen.energy;
            double rest = seen.total;
            for (std::size_t a = 0; a < 3; ++a) {
                rest -= energy[a] += trap.potential_along(a, seen.r[a]);
            }
            for (std::size_t a = 0; a < 3; ++a) {
                energy[a] += trap.moves[a] ? rest / count : 0;
                const bool swings = with_quanta && trap.holds() && trap.moves[a];
                sums[0][a] += one.weight * energy[a];
                sums[1][a] += one.weight * seen.kinetic[a];
                sums[2][a] += swings ? one.weight * (action_of(trap, a, energy[a]) - 0.5) : 0;
            }
            weight += one.weight;
            photons += one.weight * one.photons;
            at_edge += one.weight * seen.edge;
        }
        for (std::size_t a = 0; a < 3; ++a) {
            if (axes.size() < 2 || !trap.moves[a] || axes[group.stratum] == a) {
                energy_[a].add(sums[0][a], weight);
                kinetic[a].add(sums[1][a], weight);
                quanta[a].add(sums[2][a], weight);
            }
        }
        on_grid_.resize(std::max(on_grid_.size(), group.stratum + 1));
        on_grid_[group.stratum].add(group.sums.left_on_grid);
        loss_.add(group.sums.left + group.sums.leaked);
        common_.add(group.sums.left + group.sums.leaked - group.sums.left_on_grid);
        leaked_.add(group.sums.leaked);
        photons_.add(photons);
        edge.add(at_edge, weight);
    }

    /// A replica sees the escapes of one stratum, and all other losses. The strata's are independent, so the others'
    /// are multiplied in.
    [[nodiscard]] estimate loss() const {
        const estimate seen = loss_.result();
        if (on_grid_.size() < 2) {
            return {std::clamp(seen.value, 0.0, 1.0), seen.error};
        }
        const double bright = std::max(1 - leaked().value, 1e-12);
        const auto log_left = [](double share) { return std::log1p(-std::min(share, 1 - 1e-12)); };
        double exponent = log_left(seen.value);
        double mean = 0;
        double error = common_.result().error / std::max(1 - common_.result().value, 1e-12);
        for (const ratio_sum& stratum : on_grid_) {
            const estimate own = 1 / bright * stratum.result();
            exponent += log_left(own.value);
            mean += own.value / static_cast<double>(on_grid_.size());
            error = std::hypot(error, own.error / std::max(1 - own.value, 1e-12));
        }
        exponent = std::min(exponent - log_left(mean), 0.0);
        return {-std::expm1(exponent), error * std::exp(exponent)};
    }
    [[nodiscard]] estimate leaked() const { return leaked_.result(); }

    [[nodiscard]] sequence_point result(double in_uK) const {
        sequence_point found = point;
        found.survival = {1 - loss().value, loss().error};
        found.photons = photons_.result();
        for (std::size_t a = 0; a < 3; ++a) {
            found.axis_energy_uK[a] = in_uK * energy_[a].result();
        }
        return found;
    }

    void keep(archive& bytes) {
        bytes(point, kinetic, quanta, edge, on_grid_, loss_, common_, leaked_, photons_, energy_);
    }

private:
    std::vector<ratio_sum> on_grid_; ///< of each stratum
    ratio_sum loss_;
    ratio_sum common_; ///< the part of that which all strata see
    ratio_sum leaked_;
    ratio_sum photons_;
    vec3<ratio_sum> energy_;
};

/// The replicas at the end.
class final_tally {
public:
    moment_tally atoms;
    bool has_escapes = false; ///< over the lip

    /// Replicas of the same `group` are pooled for the errors of an image.
    void add(const replica_sums& sums, std::size_t group) {
        hopped_.add(sums.hopped);
        returned_.add(sums.returned);
        gone_.add(sums.gone + sums.leaked);
        has_escapes = has_escapes || sums.left > 0;
        distance_.add(sums.distance, sums.hopped);
        photons_.add(sums.photons);
        exposures_.resize(std::max(exposures_.size(), group + 1));
        exposures_[group].add(sums.exposures);
        left_ += sums.left + sums.leaked;
        stayed_ += std::max(1 - sums.left - sums.leaked, 0.0);
    }

    void fill(double in_uK, bool follows, sequence_result& out) const {
        const sequence_point last = atoms.result(in_uK);
        out.survival = last.survival;
        out.loss = atoms.loss();
        out.leaked = atoms.leaked();
        out.photons = last.photons;
        out.axis_energy_uK = last.axis_energy_uK;
        for (std::size_t a = 0; a < 3; ++a) {
            out.kinetic_energy_uK[a] = in_uK * atoms.kinetic[a].result();
            out.axis_mean_quanta[a] = atoms.quanta[a].result();
        }
        out.hopped = follows ? hopped_.result() : unknown();
        out.returned = follows ? returned_.result() : unknown();
        out.gone = follows ? gone_.result() : unknown();
        out.hop_distance = distance_.result();
        const double stayed = stayed_ > 0 ? out.survival.value / stayed_ : 0;
        const double left = left_ > 0 ? out.loss.value / left_ : 0;
        const auto groups = static_cast<double>(exposures_.size());
        out.photon_distribution = photons_.scaled_to(stayed, left);
        out.exposures.clear();
        for (const photon_histogram& group : exposures_) {
            out.exposures.push_back(group.scaled_to(groups * stayed, groups * left));
        }
    }

    void keep(archive& bytes) {
        bytes(atoms, has_escapes, hopped_, returned_, gone_, distance_, photons_, exposures_, left_, stayed_);
    }

private:
    ratio_sum hopped_;
    ratio_sum returned_;
    ratio_sum gone_;
    ratio_sum distance_;
    photon_histogram photons_;
    std::vector<photon_histogram> exposures_;
    double left_ = 0;
    double stayed_ = 0;
};

} // namespace molasses::detail
