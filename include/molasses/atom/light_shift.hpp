#pragma once

// Second-order shifts of an alkali's hyperfine levels by far-detuned light, in SI.

#include <molasses/atom/detail/angular_momentum.hpp>
#include <molasses/atom/levels.hpp>
#include <molasses/atom/species.hpp>
#include <molasses/core/errors.hpp>
#include <molasses/core/optics.hpp>
#include <molasses/detail/hermitian_vectors.hpp>

#include <cmath>
#include <complex>
#include <cstdlib>
#include <optional>
#include <vector>

namespace molasses {

/// One beam of trap light.
struct trap_light {
    units::frequency frequency{};                           ///< optical
    units::intensity intensity{};                           ///< at the atom
    vec3<std::complex<double>> polarization{0, 0, 1};       ///< a Cartesian unit vector
    std::optional<polarizability> excited_polarizability{}; ///< of the fine level, in place of the species' lines
};

/// A level structure whose shifts in real trap light are known, as `lattice` and `tweezer` need.
/// `light_shift(light, with_excited)` is that of one beam, in hbar Gamma.
template <class T>
concept polarizable_levels = level_structure<T> && requires(const T atom, trap_light light) {
    { atom.species() } -> std::convertible_to<alkali_data>;
    { atom.cooling_line() } -> std::convertible_to<d_line>;
    { atom.light_shift(light, true) } -> std::convertible_to<level_shift>;
};

/// One that also gives the optical frequency of each D line, from which `lattice::detuning` counts.
template <class T>
concept has_line_frequencies = requires(const T atom) {
    { atom.line_frequency(d_line::d1) } -> std::convertible_to<units::frequency>;
};

namespace detail {

/// A fine level that the shifted one is coupled to.
struct partner_level {
    units::frequency above; ///< negative if it lies below
    fine_level level;
    double dipole_squared; ///< |<J||d||J'>|^2, in SI
};

inline double dipole_squared(const resonance_line& line) {
    const double k = line.frequency.si() / units::si::speed_of_light;
    return 3 * std::numbers::pi * units::si::vacuum_permittivity * units::si::hbar * (line.upper.twice_j + 1) /
           (k * k * k * line.lifetime.si());
}

inline std::vector<partner_level> with_far_lines(std::vector<partner_level> partners, std::span<const far_line> lines) {
    for (const far_line& line : lines) {
        const double dipole = line.dipole * units::si::atomic_dipole;
        partners.push_back({frequency_of(line.wavelength), {.twice_j = line.twice_j}, dipole * dipole});
    }
    return partners;
}

inline std::vector<partner_level> partners_of_ground(const alkali_data& atom) {
    return with_far_lines({{atom.d1.frequency, atom.d1.upper, dipole_squared(atom.d1)},
                           {atom.d2.frequency, atom.d2.upper, dipole_squared(atom.d2)}},
                          atom.from_ground);
}
inline std::vector<partner_level> partners_of_excited(const alkali_data& atom, d_line line) {
    const resonance_line& down = line == d_line::d1 ? atom.d1 : atom.d2;
    const std::span<const far_line> up = line == d_line::d1 ? atom.from_d1 : atom.from_d2;
    if (up.empty()) {
        throw bad_input(text("the trap shift of the ", name_of(line), " line's excited level is unknown for ",
                             atom.name, ": give `trap.excited_polarizability` or `species.from_",
                             line == d_line::d1 ? "d1" : "d2", "`, or choose `excited_level::unshifted`"),
                        "trap");
    }
    return with_far_lines({{-down.frequency, atom.ground, dipole_squared(down)}}, up);
}

/// Second order fails near a line. `gap` is the line's frequency, of either sign.
inline void require_far_from(units::duration lifetime, double gap, units::frequency light) {
    if (std::abs(std::abs(gap) - light.si()) < 100 / lifetime.si()) {
        require(false, {"trap.wavelength", "the trap's wavelength"}, wavelength_of(light),
                text("at least 100 linewidths from the line at ", wavelength_of(std::abs(gap) * units::rad_per_s)));
    }
}

/// (E0 / 2)^2
inline double squared_field(units::intensity intensity) {
    return intensity.si() / (2 * units::si::vacuum_permittivity * units::si::speed_of_light);
}

/// The sum over a fine level's lines, without hyperfine structure. `lifetime` is that of the atom's strongest line.
inline polarizability sum_over_lines(double core, units::duration lifetime, int twice_j,
                                     const std::vector<partner_level>& partners, units::frequency light) {
    polarizability sum{.scalar = core};
    for (const partner_level& partner : partners) {
        require_far_from(lifetime, partner.above.si(), light);
        const int other = partner.level.twice_j;
        const double size = partner.dipole_squared / (other + 1) / units::si::hbar / units::si::atomic_polarizability;
        // Of the sublevel m = J, in light of polarization e_q.
        const auto stretched = [&](int q) {
            return size *
                   (std::pow(clebsch_gordan(twice_j, twice_j, 2, 2 * q, other), 2) / (partner.above - light).si() +
                    std::pow(clebsch_gordan(twice_j, twice_j, 2, -2 * q, other), 2) / (partner.above + light).si());
        };
        const double scalar = (stretched(-1) + stretched(0) + stretched(1)) / 3;
        sum.scalar += scalar;
        sum.vector += stretched(1) - stretched(-1);
        sum.tensor += twice_j > 1 ? stretched(0) - scalar : 0;
    }
    return sum;
}

inline polarizability sum_over_lines(const alkali_data& atom, int twice_j, const std::vector<partner_level>& partners,
                                     units::frequency light) {
    return sum_over_lines(atom.core_polarizability, atom.d2.lifetime, twice_j, partners, light);
}

inline polarizability excited_sum(const alkali_data& atom, d_line line, units::frequency light) {
    if (line == d_line::d1) {
        return sum_over_lines(atom, 1, partners_of_excited(atom, line), light);
    }
    const polarizability sum = sum_over_lines(atom, 3, partners_of_excited(atom, line), light);
    const polarizability& rest = atom.d2_remainder;
    return {sum.scalar + rest.scalar, sum.vector + rest.vector, sum.tensor + rest.tensor};
}

/// v.J over m = -J ... J, for a Cartesian vector that may be complex.
inline Eigen::MatrixXcd spin_along(int twice_j, const vec3<std::complex<double>>& v) {
    constexpr std::complex<double> im{0, 1};
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(twice_j + 1, twice_j + 1);
    for (int i = 0; i <= twice_j; ++i) {
        matrix(i, i) = (i - twice_j / 2.0) * v[2];
        if (i > 0) {
            const double ladder = std::sqrt(i * (twice_j + 1 - i)) / 2;
            matrix(i - 1, i) = ladder * (v[0] + im * v[1]);
            matrix(i, i - 1) = ladder * (v[0] - im * v[1]);
        }
    }
    return matrix;
}

/// The shift in joules that defines `polarizability`. A fine level's three numbers also hold for its F = I + J.
inline Eigen::MatrixXcd shift_from(const polarizability& alpha, int twice_j, const trap_light& light) {
    const Eigen::MatrixXcd along = spin_along(twice_j, light.polarization);
    const Eigen::MatrixXcd back = along.adjoint();
    // [u*.J, u.J] = i (u* x u).J
    const double odd = twice_j > 0 ? -alpha.vector / twice_j : 0;
    const double even = twice_j > 1 ? 3 * alpha.tensor / (twice_j * (twice_j - 1)) : 0;
    Eigen::MatrixXcd shift = (even + odd) * back.lazyProduct(along) + (even - odd) * along.lazyProduct(back);
    shift.diagonal().array() += alpha.scalar - 2 * even * squared_spin(twice_j) / 3;
    return -squared_field(light.intensity) * units::si::atomic_polarizability * shift;
}

/// The shift of P1/2 or P3/2 in joules, over m_J = -J ... J.
inline Eigen::MatrixXcd excited_light_shift(const alkali_data& atom, d_line line, const trap_light& light) {
    const std::optional<polarizability>& given = light.excited_polarizability;
    if (given) {
        validate("excited_polarizability", *given);
        require(line == d_line::d2 || given->tensor == 0, "excited_polarizability.tensor", given->tensor,
                "0 on the D1 line, whose excited level has J = 1/2");
    }
    return shift_from(given ? *given : excited_sum(atom, line, light.frequency), line == d_line::d1 ? 1 : 3, light);
}

/// Adds `weight` times (e.D)^dagger (e.D), where D takes level F to F' with Clebsch-Gordan coefficients.
inline void add_two_photon(Eigen::MatrixXcd& sum, double weight, int twice_f, int twice_other,
                           const vec3<amplitude<double>>& cartesian) {
    const auto e = to_spherical(cartesian);
    const auto element = [&](int m, int q) {
        return clebsch_gordan(twice_f, 2 * m - twice_f, 2, 2 * q, twice_other) *
               to_std(e[static_cast<std::size_t>(q) + 1]);
    };
    for (int m = 0; m <= twice_f; ++m) {
        for (int up = -1; up <= 1; ++up) {
            for (int down = -1; down <= 1; ++down) {
                const int end = m + up - down;
                if (end >= 0 && end <= twice_f) {
                    sum(end, m) += weight * std::conj(element(end, down)) * element(m, up);
                }
            }
        }
    }
}

/// The shift of hyperfine level F in joules, over its sublevels. Counter-rotating terms are kept.
inline Eigen::MatrixXcd hyperfine_light_shift(const alkali_data& atom, int twice_i, const fine_level& level,
                                              int twice_f, const std::vector<partner_level>& partners,
                                              const trap_light& light) {
    const double field = squared_field(light.intensity);
    const auto& p = light.polarization;
    const vec3<amplitude<double>> absorbed{as<double>(p[0]), as<double>(p[1]), as<double>(p[2])};
    const vec3<amplitude<double>> emitted{conj(absorbed[0]), conj(absorbed[1]), conj(absorbed[2])};

    Eigen::MatrixXcd shift = Eigen::MatrixXcd::Zero(twice_f + 1, twice_f + 1);
    for (int m = 0; m <= twice_f; ++m) {
        shift(m, m) = -field * atom.core_polarizability * units::si::atomic_polarizability;
    }
    for (const partner_level& partner : partners) {
        for (int other = std::abs(twice_f - 2); other <= twice_f + 2; other += 2) {
            const double recoupling = six_j(level.twice_j, partner.level.twice_j, 2, other, twice_f, twice_i);
            if (recoupling == 0) {
                continue;
            }
            const double gap = (partner.above + hyperfine_shift(partner.level, twice_i, other) -
                                hyperfine_shift(level, twice_i, twice_f))
                                   .si();
            const double omega = light.frequency.si();
            require_far_from(atom.d2.lifetime, gap, light.frequency);
            const double weight =
                -field * partner.dipole_squared * (twice_f + 1) * recoupling * recoupling / units::si::hbar;
            add_two_photon(shift, weight / (gap - omega), twice_f, other, absorbed);
            add_two_photon(shift, weight / (gap + omega), twice_f, other, emitted);
        }
    }
    return shift;
}

/// Takes the mean of the diagonal out of the matrix, and returns it.
inline double remove_scalar(Eigen::MatrixXcd& matrix) {
    const double scalar = matrix.trace().real() / static_cast<double>(matrix.rows());
    matrix.diagonal().array() -= scalar;
    return scalar;
}

} // namespace detail

/// Of the ground level S1/2, at a wavelength in vacuum. It leaves out the hyperfine structure, which the traps keep.
[[nodiscard]] inline polarizability ground_polarizability(const alkali_data& atom, units::length wavelength) {
    detail::require_positive("wavelength", wavelength);
    return detail::sum_over_lines(atom, 1, detail::partners_of_ground(detail::validated(atom)),
                                  frequency_of(wavelength));
}

/// The same of a line's upper level: P1/2 for D1, P3/2 for D2.
[[nodiscard]] inline polarizability excited_polarizability(const alkali_data& atom, d_line line,
                                                           units::length wavelength) {
    detail::require_positive("wavelength", wavelength);
    return detail::excited_sum(detail::validated(atom), line, frequency_of(wavelength));
}

} // namespace molasses
