#pragma once

// The trap's own photons, for walkers with classical motion.

#include <molasses/core/random.hpp>
#include <molasses/hamiltonian/detail/trap_functions.hpp>
#include <molasses/hamiltonian/detail/trap_scattering.hpp>
#include <molasses/integrator/integrator.hpp>

namespace molasses::detail {

/// Reads one lane's amplitudes, and starts it anew from others.
struct lane_spinors {
    std::function<std::vector<std::complex<double>>(std::size_t lane)> get;
    std::function<void(std::size_t lane, const std::vector<std::complex<double>>&)> set;
};

template <number Real> class trap_kicks {
public:
    trap_kicks(const hamiltonian_terms& terms, const vec3<double>& moves)
        : photons_(terms), terms_(terms.statics.size() - 1), grounds_(terms.ground_size()), moves_(moves) {}

    [[nodiscard]] bool any() const { return photons_.kick_rate > 0; }

    /// Draws those of this `time`.
    [[gnu::noinline]] void scatter(const trap_functions<Real>& trap, double time, motion<Real>& atoms,
                                   random_stream<Real>& random, const lane_spinors& spinors) const {
        const double expected = time * std::max(photons_.kick_rate, photons_.spin_rate);
        const double trials = std::ceil(4 * expected);
        for (auto left = static_cast<std::uint64_t>(trials); left > 0; --left) {
            const std::array<Real, 4> uniform = random.uniform();
            random.skip(); // a kick's
            if (!math::any(uniform[0] < as<Real>(expected / trials))) {
                continue;
            }
            std::vector<profile<Real>> profiles(terms_);
            trap.profiles(atoms.r, profiles);
            const auto kicked = uniform[0] < as<Real>(time * photons_.kick_rate / trials);
            const std::array<Real, 4> sizes = random.last_draw();
            for (std::size_t a = 0; a < 3; ++a) {
                const Real variance = as<Real>(moves_[a] / photons_.kick_rate) *
                                      photons_.diffusion(a, [&](std::size_t j) { return profiles[j].value; });
                atoms.p[a] += math::select(kicked, math::sqrt(variance) * unit_noise(sizes[a]), as<Real>(0));
            }
            for (std::size_t lane = 0; lane < lanes_of<Real>; ++lane) {
                if (in_lane(uniform[0], lane) < time * photons_.spin_rate / trials) {
                    turn_spin(lane, profiles, uniform, spinors);
                }
            }
        }
    }

private:
    void turn_spin(std::size_t lane, const std::vector<profile<Real>>& profiles, const std::array<Real, 4>& uniform,
                   const lane_spinors& spinors) const {
        std::vector<std::complex<double>> psi = spinors.get(lane);
        if (psi.empty()) {
            return;
        }
        const double size = Eigen::Map<Eigen::VectorXcd>(psi.data(), std::ssize(psi)).squaredNorm();
        psi.resize(static_cast<std::size_t>(grounds_));
        Eigen::Map<Eigen::VectorXcd> ground(psi.data(), grounds_);
        const Eigen::MatrixXcd* const jump =
            photons_.trial([&](std::size_t j) { return in_lane(profiles[j].value, lane); },
                           [&](const Eigen::MatrixXcd& one) { return one.lazyProduct(ground).squaredNorm() / size; },
                           in_lane(uniform[1], lane), in_lane(uniform[2], lane));
        if (jump != nullptr) {
            ground = Eigen::VectorXcd(jump->lazyProduct(ground)).normalized();
            spinors.set(lane, psi);
        }
    }

    trap_scattering photons_;
    std::size_t terms_;
    Eigen::Index grounds_;
    vec3<double> moves_;
};

} // namespace molasses::detail
