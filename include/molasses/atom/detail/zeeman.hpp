#pragma once

// The electron's spin between hyperfine levels, and their Zeeman shifts in a field of any size. Angular momenta are
// doubled.

#include <molasses/atom/light_shift.hpp>

namespace molasses::detail {

/// v.J from the level `from` of |(J I) F m> to the level `to`, each ordered by m.
inline Eigen::MatrixXcd electron_spin(int twice_j, int twice_i, int to, int from, const vec3<std::complex<double>>& v) {
    const Eigen::MatrixXcd alone = spin_along(twice_j, v);
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(to + 1, from + 1);
    for (int nuclear = -twice_i; nuclear <= twice_i; nuclear += 2) {
        for (Eigen::Index n = 0; n < alone.size(); ++n) {
            const int after = 2 * static_cast<int>(n % alone.rows()) - twice_j;
            const int before = 2 * static_cast<int>(n / alone.rows()) - twice_j;
            if (std::abs(after + nuclear) <= to && std::abs(before + nuclear) <= from) {
                matrix((to + after + nuclear) / 2, (from + before + nuclear) / 2) +=
                    clebsch_gordan(twice_j, after, twice_i, nuclear, to) *
                    clebsch_gordan(twice_j, before, twice_i, nuclear, from) * alone(n);
            }
        }
    }
    return matrix;
}

/// The shift of each sublevel of F, from m = -F up, in a field along z. It is an eigenvalue of the hyperfine energy
/// plus muB B (gJ Jz + gI Iz) among the states of that m, which never cross (Breit and Rabi). All is in units of
/// `gamma`.
inline std::vector<double> zeeman_energies(const fine_level& level, double g_i, int twice_i, int twice_f, double field,
                                           units::frequency gamma) {
    const int highest = twice_i + level.twice_j;
    const auto energy = [&](int f) {
        return (hyperfine_shift(level, twice_i, f) - hyperfine_shift(level, twice_i, twice_f)) / gamma;
    };
    std::vector<double> shifts;
    for (int m = -twice_f; m <= twice_f; m += 2) {
        const int count = (highest - std::max(std::abs(m), std::abs(twice_i - level.twice_j))) / 2 + 1;
        Eigen::MatrixXcd h = Eigen::MatrixXcd::Zero(count, count);
        std::size_t below = 0;
        for (int row = 0; row < count; ++row) {
            const int f = highest - 2 * row;
            below += energy(f) < 0 ? 1 : 0;
            h(row, row) = energy(f) + g_i * field * m / 2;
            for (int column = 0; column < count; ++column) {
                for (int own = -level.twice_j; own <= level.twice_j; own += 2) {
                    h(row, column) += (level.g_j - g_i) * field * own / 2 *
                                      clebsch_gordan(level.twice_j, own, twice_i, m - own, f) *
                                      clebsch_gordan(level.twice_j, own, twice_i, m - own, highest - 2 * column);
                }
            }
        }
        shifts.push_back(hermitian_eigenpairs(h)[below].value);
    }
    return shifts;
}

/// The same as a matrix over the sublevels along z, for a field in any direction. An element that couples m to m +- 3
/// or further fills the bands of every step, so it is left out if it is under `negligible`.
inline Eigen::MatrixXcd zeeman_matrix(const fine_level& level, double g_i, int twice_i, int twice_f,
                                      const vec3<double>& field, units::frequency gamma, double negligible) {
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(twice_f + 1, twice_f + 1);
    const double size = std::hypot(field[0], field[1], field[2]);
    if (size == 0) {
        return matrix;
    }
    const std::vector<double> shifts = zeeman_energies(level, g_i, twice_i, twice_f, size, gamma);
    const std::vector<eigenpair> states =
        hermitian_eigenpairs(spin_along(twice_f, {field[0] / size, field[1] / size, field[2] / size}));
    for (Eigen::Index n = 0; n < matrix.size(); ++n) {
        const Eigen::Index i = n % matrix.rows();
        const Eigen::Index j = n / matrix.rows();
        for (std::size_t m = 0; m < shifts.size(); ++m) {
            matrix(n) += shifts[m] * states[m].vector(i) * std::conj(states[m].vector(j));
        }
        matrix(n) = std::abs(i - j) > 2 && std::abs(matrix(n)) < negligible ? 0 : matrix(n);
    }
    return matrix;
}

/// In Gamma. An excited level is a linewidth wide, and a ground level's resonances are far narrower.
inline constexpr double negligible_in_ground = 1e-5;
inline constexpr double negligible_in_excited = 1e-2;

} // namespace molasses::detail
