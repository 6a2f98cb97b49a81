#pragma once

#include <molasses/core/units.hpp>

#include <numbers>

namespace molasses {

/// Of light in vacuum.
[[nodiscard]] inline units::frequency frequency_of(units::length wavelength) {
    return units::si::speed_of_light / wavelength.si() * units::Hz;
}
[[nodiscard]] inline units::length wavelength_of(units::frequency frequency) {
    return units::length::from_si(units::si::speed_of_light / (frequency / units::Hz));
}

/// At the centre of a Gaussian beam with these two 1/e^2 radii: 2 P / (pi w w').
[[nodiscard]] inline units::intensity peak_intensity(units::power power, units::length waist,
                                                     units::length other_waist) {
    return units::intensity::from_si(2 * power.si() / (std::numbers::pi * waist.si() * other_waist.si()));
}

} // namespace molasses
