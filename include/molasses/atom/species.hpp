#pragma once

#include <molasses/core/units.hpp>

#include <array>
#include <span>
#include <string_view>

namespace molasses {

/// A fine-structure level's hyperfine constants and Lande factor.
struct fine_level {
    int twice_j = 1;
    units::frequency a{}; ///< magnetic dipole
    units::frequency b{}; ///< electric quadrupole
    double g_j = 0;
};

/// The D1 or the D2 line.
struct resonance_line {
    units::frequency frequency{}; ///< between the levels' centres of gravity
    units::duration lifetime{};
    fine_level upper{};
};

/// A line to a higher level, too far from the trap light for its hyperfine structure to matter.
struct far_line {
    units::length wavelength{}; ///< in vacuum
    int twice_j = 1;            ///< of the higher level
    double dipole = 0;          ///< |<J||d||J'>| in e a0, in the convention that is symmetric in J and J'
};

struct alkali_data {
    std::string_view name{};
    units::mass mass{};
    double g_i = 0; ///< H = muB (gJ J + gI I).B
    fine_level ground{};
    resonance_line d1{};
    resonance_line d2{};
    double core_polarizability = 0; ///< atomic units
    std::span<const far_line> from_ground{};
    std::span<const far_line> from_d2{}; ///< empty if the excited level's trap shift is unknown
};

/// An alkali isotope. Its nuclear spin is part of its type, because it fixes the size of the state.
template <int TwiceI> struct alkali : alkali_data {};

namespace detail {

inline constexpr std::array<far_line, 4> rubidium_from_ground{{
    {421.6726 * units::nm, 1, 0.333}, // 6P
    {420.2989 * units::nm, 3, 0.541},
    {359.2597 * units::nm, 1, 0.115}, // 7P
    {358.8073 * units::nm, 3, 0.202},
}};

inline constexpr std::array<far_line, 14> rubidium_from_d2{{
    {1366.8737 * units::nm, 1, 6.048}, // 6S to 9S
    {741.0211 * units::nm, 1, 1.363},
    {616.1327 * units::nm, 1, 0.714},
    {565.5313 * units::nm, 1, 0.468},
    {1529.2616 * units::nm, 3, 3.65}, // 4D
    {1529.3659 * units::nm, 5, 10.89},
    {776.157 * units::nm, 3, 0.59}, // 5D: sources differ by 30%
    {775.9786 * units::nm, 5, 1.76},
    {630.0966 * units::nm, 3, 0.48}, // 6D
    {630.0068 * units::nm, 5, 1.42},
    {572.6207 * units::nm, 3, 0.355}, // 7D
    {572.5713 * units::nm, 5, 1.06},
    {543.3337 * units::nm, 3, 0.272}, // 8D
    {543.3038 * units::nm, 5, 0.81},
}};

} // namespace detail

/// The figures are those compiled in the tables of ARC, pylcp, ElecSus and ssquantum/polarisability.
namespace species {

inline constexpr alkali<3> rb87{{
    .name = "Rb87",
    .mass = 86.909180531 * units::dalton,
    .g_i = -0.0009951414,
    .ground = {1, 3417.341305452145 * units::MHz, {}, 2.00233113},
    .d1 = {377.10746338 * units::THz, 27.679 * units::ns, {1, 407.24 * units::MHz, {}, 0.666}},
    .d2 = {384.230484468 * units::THz, 26.2348 * units::ns, {3, 84.7185 * units::MHz, 12.4965 * units::MHz, 1.3362}},
    .core_polarizability = 9.076,
    .from_ground = detail::rubidium_from_ground,
    .from_d2 = detail::rubidium_from_d2,
}};

} // namespace species

namespace detail {

constexpr double squared_spin(int twice) {
    return twice * (twice + 2) / 4.0;
}

/// The energy of hyperfine level F above its fine level's centre of gravity.
constexpr units::frequency hyperfine_shift(const fine_level& level, int twice_i, int twice_f) {
    const double ii = squared_spin(twice_i);
    const double jj = squared_spin(level.twice_j);
    const double k = squared_spin(twice_f) - ii - jj;
    const int denominator = twice_i * (twice_i - 1) * level.twice_j * (level.twice_j - 1);
    const double quadrupole = denominator == 0 ? 0 : (1.5 * k * (k + 1) - 2 * ii * jj) / denominator;
    return k / 2 * level.a + quadrupole * level.b;
}

constexpr double lande_factor(const fine_level& level, double g_i, int twice_i, int twice_f) {
    const double electronic = 0.5 + (squared_spin(level.twice_j) - squared_spin(twice_i)) / (2 * squared_spin(twice_f));
    return level.g_j * electronic + g_i * (1 - electronic);
}

} // namespace detail
} // namespace molasses
