#pragma once

// Second-order shifts of an alkali's hyperfine levels by far-detuned light, in SI.

#include <molasses/atom/angular_momentum.hpp>
#include <molasses/atom/levels.hpp>
#include <molasses/atom/species.hpp>
#include <molasses/core/errors.hpp>

#include <cmath>
#include <complex>
#include <cstdlib>
#include <vector>

namespace molasses {

/// One beam of trap light.
struct trap_light {
    units::frequency frequency{};
    units::intensity intensity{};
    vec3<std::complex<double>> polarization{0, 0, 1}; ///< a Cartesian unit vector
};

namespace detail {

inline units::frequency frequency_of(units::length wavelength) {
    return units::si::speed_of_light / wavelength.si() * units::Hz;
}
inline units::length wavelength_of(units::frequency frequency) {
    return units::length::from_si(units::si::speed_of_light / (frequency / units::Hz));
}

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
inline std::vector<partner_level> partners_of_d2(const alkali_data& atom) {
    return with_far_lines({{-atom.d2.frequency, atom.ground, dipole_squared(atom.d2)}}, atom.from_d2);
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
    // (E0 / 2)^2
    const double field = light.intensity.si() / (2 * units::si::vacuum_permittivity * units::si::speed_of_light);
    const auto& p = light.polarization;
    const vec3<amplitude<double>> absorbed{as<double>(p[0]), as<double>(p[1]), as<double>(p[2])};
    const vec3<amplitude<double>> emitted{conj(absorbed[0]), conj(absorbed[1]), conj(absorbed[2])};
    const double nearest_allowed = 100 / atom.d2.lifetime.si();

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
            require(std::abs(std::abs(gap) - omega) >= nearest_allowed, "the trap's wavelength",
                    wavelength_of(light.frequency),
                    text("at least 100 linewidths from the line at ", wavelength_of(std::abs(gap) * units::rad_per_s)));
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
} // namespace molasses
