#pragma once

#include <molasses/light/chop.hpp>
#include <molasses/trap/potential.hpp>

namespace molasses {

/// What is neither atom, trap nor cooling light.
struct conditions {
    molasses::axes axes = molasses::axes::xyz;    ///< that move. Along the others it is held at the centre.
    vec3<units::magnetic_field> magnetic_field{}; ///< uniform, along the laboratory's x, y and z
    /// From any other source, as white noise in the force: the energy that each moving axis gains per time.
    units::heating_rate extra_heating{};
    vec3<units::acceleration> gravity{}; ///< along the laboratory's x, y and z, as in {{}, {}, -standard_gravity}
    /// White noise in the trap's intensity: the one-sided spectral density of its relative change, in 1 / Hz.
    /// Give the value at twice the trap frequency.
    double intensity_noise = 0;
    /// White noise in the trap's position along each of its own axes: the root of the one-sided spectral density, as
    /// the length in a band of 1 Hz. Give the value at the trap frequency.
    vec3<units::length> pointing_noise{};
    chop trap_chop{}; ///< the trap's depth, frequencies and shifts are then those while it is on
};

namespace detail {

inline void validate(const conditions& given, const atomic_scales& scales) {
    require_between("conditions.axes", static_cast<unsigned>(given.axes), 1U, 7U);
    require_non_negative("conditions.extra_heating", given.extra_heating);
    static_cast<void>(chopper("conditions.trap_chop", given.trap_chop, scales));
    require_between("conditions.intensity_noise", given.intensity_noise, 0.0, 1e-6);
    for (std::size_t a = 0; a < 3; ++a) {
        require_finite("conditions.magnetic_field", given.magnetic_field[a]);
        require_finite("conditions.gravity", given.gravity[a]);
        require_between("conditions.pointing_noise", given.pointing_noise[a], {}, units::nm);
    }
}

} // namespace detail
} // namespace molasses
