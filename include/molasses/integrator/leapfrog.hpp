#pragma once

#include <molasses/integrator/integrator.hpp>

namespace molasses {

/// The default: Verlet's method (Phys. Rev. 159, 98), as half a drift, one Cayley step with its push, and half a drift.
/// It is symplectic, so the step itself does not heat, and it evaluates the fields once.
struct leapfrog {
    std::optional<double> step{}; ///< in 1 / Gamma; chosen from the apparatus if left out

    /// In 1 / Gamma, from the apparatus's fastest rates.
    [[nodiscard]] double step_length(const time_scales& scales) const {
        if (scales.allowed_step) {
            return detail::checked_step("leapfrog.step", step, *scales.allowed_step, 4 * *scales.allowed_step);
        }
        // A state of energy E gets at most 1 / E from one Cayley step, so the light shift is a hard limit.
        const double longest =
            1 / std::max({1 / 1.25, scales.optical / 6.5, scales.slow / 0.1, scales.light_shift / 0.625});
        // A step holds one photon at most, which thins out the bursts by which an atom climbs to the lip. The error
        // goes as the square of the photons in a step: see docs/accuracy.md.
        const double usual =
            1 / std::max({1 / longest, scales.scattering / 0.065, scales.is_transient ? scales.optical / 0.3 : 0});
        return detail::checked_step("leapfrog.step", step, usual, 1.25 * longest);
    }

    /// Moves `atom` and the internal state in `system` by the time h, in 1 / Gamma.
    template <number Real, class System> static void advance(motion<Real>& atom, System& system, double h) {
        const Real drift = as<Real>(h / 2 * system.inverse_mass);
        MOLASSES_UNROLL
        for (std::size_t a = 0; a < 3; ++a) {
            atom.r[a] += drift * atom.p[a];
        }
        const push<Real> pushed = system.advance(atom.r, {.length = h, .centre = h / 2});
        MOLASSES_UNROLL
        for (std::size_t a = 0; a < 3; ++a) {
            atom.p[a] += as<Real>(h) * pushed.force[a] + pushed.kick[a];
            atom.r[a] += drift * atom.p[a] + pushed.shift[a];
        }
    }

    static void describe(record& out) { out.add("integrator", "leapfrog"); }
};

} // namespace molasses
