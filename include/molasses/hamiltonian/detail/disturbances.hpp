#pragma once

// What the Hamiltonian's uniform force and white noises do to a classical atom in one step.

#include <molasses/core/random.hpp>
#include <molasses/hamiltonian/detail/trap_functions.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>

namespace molasses::detail {

/// White noise of one-sided density S has the mean square S / (2 dt) over a step dt. In a harmonic well, noise in the
/// intensity then heats at dE/dt = omega^2 S E / 4, and noise in the position at M omega^4 S / 4 (Savard, O'Hara and
/// Thomas, Phys. Rev. A 56, R1095).
class disturbances {
public:
    disturbances(const flat_apparatus& setup, double step)
        : weight_(setup.weight()), bottom_(setup.tilt().bottom * setup.trap_duty()), step_(step),
          heating_(std::sqrt(2 * setup.mass() * setup.extra_heating() * step)), is_noisy_(setup.is_noisy()),
          any_(heating_ > 0 || is_noisy_ || weight_ != vec3<double>{}),
          flicker_(std::sqrt(setup.trap_duty() * setup.terms().trap.intensity_noise / (2 * step))) {
        for (std::size_t a = 0; a < 3; ++a) {
            moves_[a] = setup.moves(a) ? 1 : 0;
            jitter_[a] = std::sqrt(setup.trap_duty() * setup.terms().trap.pointing_noise[a] / (2 * step));
        }
        // Single precision would round a true jitter away. So it is magnified to this, and its effect scaled back.
        constexpr double probe = 0.01;
        const double largest = std::ranges::max(jitter_);
        magnified_ = largest > 0 ? probe / largest : 0;
    }

    void set_step(double step) {
        const double root = std::sqrt(step / step_);
        step_ = step;
        heating_ *= root;
        flicker_ /= root;
        jitter_ = {jitter_[0] / root, jitter_[1] / root, jitter_[2] / root};
        magnified_ *= root;
    }

    [[nodiscard]] bool any() const { return any_; }

    /// Of gravity, counted so that the bottom of the tilted well lies where the centre of the upright one did.
    template <number Real> [[nodiscard]] Real potential(const vec3<Real>& r) const {
        return as<Real>(-bottom_) - as<Real>(weight_[0]) * r[0] - as<Real>(weight_[1]) * r[1] -
               as<Real>(weight_[2]) * r[2];
    }

    /// Adds one step's momentum to `p`. Most runs never call it, so it stays out of the step's code.
    template <number Real>
    [[gnu::noinline]] void kick(const trap_functions<Real>& trap, const vec3<Real>& r, vec3<Real>& p,
                                random_stream<Real>& random) const {
        vec3<Real> push{as<Real>(step_ * weight_[0]), as<Real>(step_ * weight_[1]), as<Real>(step_ * weight_[2])};
        if (heating_ > 0) {
            const auto uniform = random.uniform();
            for (std::size_t a = 0; a < 3; ++a) {
                push[a] += as<Real>(heating_) * unit_noise(uniform[a]);
            }
        }
        if (is_noisy_) {
            const auto uniform = random.uniform();
            const auto add_force = [&](const vec3<Real>& at, Real time) {
                const vec3<Real> gradient = trap.potential(at).gradient;
                for (std::size_t a = 0; a < 3; ++a) {
                    push[a] -= time * gradient[a];
                }
            };
            const Real scaled_back = as<Real>(magnified_ > 0 ? step_ / magnified_ : 0);
            add_force(r, as<Real>(step_ * flicker_) * unit_noise(uniform[3]) - scaled_back);
            if (magnified_ > 0) {
                vec3<Real> aside = r;
                for (std::size_t a = 0; a < 3; ++a) {
                    aside[a] += as<Real>(magnified_ * jitter_[a]) * unit_noise(uniform[a]);
                }
                add_force(aside, scaled_back);
            }
        }
        for (std::size_t a = 0; a < 3; ++a) {
            p[a] += as<Real>(moves_[a]) * push[a];
        }
    }

private:
    vec3<double> weight_;
    double bottom_;
    double step_;
    double heating_; ///< the size of a step's random kick
    bool is_noisy_;
    bool any_;
    double flicker_;        ///< of the relative intensity, in a step
    vec3<double> jitter_{}; ///< of the position, in a step
    double magnified_ = 0;
    vec3<double> moves_{};
};

} // namespace molasses::detail
