#pragma once

// Numbers with units, such as "-4 Gamma" and "10.8 mW/cm²". All faults are thrown as `bad_text`.

#include <optional>
#include <string>
#include <string_view>

namespace engine {

enum class dimension {
    length,
    duration,
    frequency,
    rate,
    energy,
    heating_rate,
    intensity,
    power,
    magnetic_field,
    mass,
    speed,
    angle,
    polarizability,
    intensity_noise,
    pointing_noise
};

/// What the units that depend on the atom stand for, in SI.
struct atom_units {
    double gamma = 0;
    double gamma_over_k = 0;
    double saturation_intensity = 0;
    // These two are known only where a trap's depth is read.
    double photon_recoil = 0;  ///< h^2 / (2 M wavelength^2)
    double lattice_recoil = 0; ///< h^2 / (8 M period^2)
};

struct quantity {
    double number = 0;
    std::string unit; ///< in its standard spelling
    /// A frequency is angular, an angle is in radians, and a polarizability stays in atomic units.
    /// Intensity noise is in 1 / Hz, and pointing noise in m / sqrt(Hz).
    double si = 0;

    [[nodiscard]] std::string text() const;
};

/// Without `atom`, its units are refused.
[[nodiscard]] quantity parse_quantity(std::string_view text, dimension wanted, const std::optional<atom_units>& atom);

/// A finite number with nothing after it.
[[nodiscard]] double parse_number(std::string_view text);

struct leading_number {
    double number = 0;
    std::string rest;
};

/// Empty if the text does not start with a number. It drops the factor in "2pi x 45 MHz".
[[nodiscard]] std::optional<leading_number> split_number(std::string_view text);

} // namespace engine
