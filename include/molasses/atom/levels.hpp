#pragma once

#include <molasses/core/complex.hpp>
#include <molasses/core/units.hpp>

#include <Eigen/Core>

#include <concepts>
#include <cstddef>
#include <numbers>

namespace molasses {

/// The units inside the kernels, where hbar = Gamma = k = 1 for the cooling line.
struct atomic_scales {
    units::length length;                 ///< 1 / k
    units::duration time;                 ///< 1 / Gamma
    units::frequency frequency;           ///< Gamma
    units::energy energy;                 ///< hbar Gamma
    units::speed speed;                   ///< Gamma / k
    units::intensity intensity;           ///< saturation intensity of the stretched transition
    units::magnetic_field magnetic_field; ///< hbar Gamma / muB
    double mass;                          ///< the atom's, in hbar k^2 / Gamma

    /// From the atom's mass, and the line's vacuum wavelength and Gamma.
    atomic_scales(units::mass atom, units::length wavelength, units::frequency linewidth)
        : length(wavelength / (2 * std::numbers::pi)), time(units::duration::from_si(1 / linewidth.si())),
          frequency(linewidth), energy(units::hbar * linewidth), speed(units::speed::from_si(length.si() / time.si())),
          intensity(units::intensity::from_si(energy.si() * units::si::speed_of_light /
                                              (12 * std::numbers::pi * length.si() * length.si() * length.si()))),
          magnetic_field(units::magnetic_field::from_si(energy.si() / units::si::bohr_magneton)),
          mass(atom.si() * speed.si() * speed.si() / energy.si()) {}

    /// Whether a trap's frequencies and shifts can exceed the line's width.
    [[nodiscard]] bool is_narrow() const { return frequency < units::MHz; }
};

/// One element <excited|D_q|ground> of the raising operator. The squares that leave an excited state sum to 1.
struct dipole_element {
    std::size_t ground = 0;    ///< the index of the ground state
    std::size_t excited = 0;   ///< and of the excited one
    std::size_t component = 0; ///< q + 1, where q = -1, 0, 1 is the change of m along z
    double strength = 0;       ///< a Clebsch-Gordan coefficient, or a product of such
};

/// What an atom in its ground level scatters of a trap's beam, where that beam's profile is 1.
struct trap_photons {
    double rate = 0;      ///< in Gamma
    vec3<double> kicks{}; ///< the mean square of a photon's whole kick along each axis, in (hbar k)^2
    /// The same where the profile is 0. At a node no photon is scattered, but the field's gradient kicks as often.
    vec3<double> kicks_at_node{};
    double spin_rate = 0; ///< The electron's spin has the jump operators sqrt(spin_rate) u x J, with this u:
    vec3<std::complex<double>> polarization{};
};

/// An energy shift of the two levels, in hbar Gamma: a scalar part, and matrices for what differs
/// between sublevels. An empty matrix is zero. A matrix may couple m to m +- 1 and m +- 2.
struct level_shift {
    double ground = 0;                 ///< of every ground state
    double excited = 0;                ///< of every excited state
    Eigen::MatrixXcd ground_matrix{};  ///< Hermitian, and added to `ground`
    Eigen::MatrixXcd excited_matrix{}; ///< the same for `excited`
    double pumped_leak = 0;            ///< the rate at which this light takes an excited atom to a dark level, in Gamma
    double expelled_leak = 0; ///< the share of decays that are lost only because it repels the level that they reach
    trap_photons photons{};   ///< of the light that makes this shift
};

/// Which states there are and how light couples them. Sublevels are ordered by m, and `band` is the
/// largest gap in index between two whose m differ by 2 or less. Every excited state decays at Gamma.
/// `zeeman_shift(field)` takes the field in hbar Gamma / muB.
template <class T>
concept level_structure = requires(const T atom, vec3<double> field) {
    { T::ground_states } -> std::convertible_to<std::size_t>;
    { T::excited_states } -> std::convertible_to<std::size_t>;
    { T::band } -> std::convertible_to<std::size_t>;
    { T::dipole[0] } -> std::convertible_to<dipole_element>;
    { atom.scales() } -> std::convertible_to<atomic_scales>;
    { atom.zeeman_shift(field) } -> std::same_as<level_shift>;
};

/// A level structure with two ground levels, each driven by a frequency of its own, and several excited levels.
///
/// `ground_level[g]` is 0 for the level that the cooling light drives and 1 for the repumper's. `excited_level[e]`
/// indexes `excited_energies()`. Energies are in hbar Gamma, above the level that the
/// cooling light's detuning counts from. The repumper's counts from the level at `repumper_target()`. With
/// `has_cross_shifts()`, each frequency also shifts the other ground level, which lies `ground_splitting()` away.
template <class T>
concept repumped_levels = level_structure<T> && requires(const T atom) {
    { T::excited_band } -> std::convertible_to<std::size_t>;
    { T::ground_level[0] } -> std::convertible_to<std::size_t>;
    { T::excited_level[0] } -> std::convertible_to<std::size_t>;
    { atom.excited_energies() } -> std::convertible_to<std::array<double, T::excited_levels>>;
    { atom.repumper_target() } -> std::convertible_to<double>;
    { atom.ground_splitting() } -> std::convertible_to<units::frequency>;
    { atom.has_cross_shifts() } -> std::convertible_to<bool>;
};

namespace detail {

template <class Levels> inline constexpr std::size_t ground_levels_of = repumped_levels<Levels> ? 2 : 1;
template <class Levels> inline constexpr std::size_t excited_levels_of = 1;
template <repumped_levels Levels> inline constexpr std::size_t excited_levels_of<Levels> = Levels::excited_levels;
template <class Levels> inline constexpr std::size_t excited_band_of = Levels::band;
template <repumped_levels Levels> inline constexpr std::size_t excited_band_of<Levels> = Levels::excited_band;

template <class Levels> constexpr std::size_t ground_level_of([[maybe_unused]] std::size_t state) {
    if constexpr (repumped_levels<Levels>) {
        return Levels::ground_level[state];
    }
    return 0;
}
template <class Levels> constexpr std::size_t excited_level_of([[maybe_unused]] std::size_t state) {
    if constexpr (repumped_levels<Levels>) {
        return Levels::excited_level[state];
    }
    return 0;
}

} // namespace detail

/// Components along e_-1, e_0, e_+1 of a Cartesian vector, with e_+-1 = -+(x +- iy) / sqrt 2.
template <number Real> vec3<amplitude<Real>> to_spherical(const vec3<amplitude<Real>>& v) {
    const Real root_half = as<Real>(std::numbers::sqrt2 / 2);
    return {root_half * (v[0] + times_i(v[1])), v[2], root_half * (times_i(v[1]) - v[0])};
}

/// The inverse of `to_spherical`.
template <number Real> vec3<amplitude<Real>> to_cartesian(const vec3<amplitude<Real>>& v) {
    const Real root_half = as<Real>(std::numbers::sqrt2 / 2);
    return {root_half * (v[0] - v[2]), -root_half * times_i(v[0] + v[2]), v[1]};
}

} // namespace molasses
