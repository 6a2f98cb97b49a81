#pragma once

// The amplitudes <m|exp(ikx)|n> from the levels n of the ground level's well to the levels m of an excited one.

#include <molasses/quantum/detail/rates/well_levels.hpp>

#include <complex>

namespace molasses::detail {

/// The amplitudes from one level to a run of the other well's.
struct amplitude_row {
    int first = 0;
    std::vector<std::complex<float>> amplitudes{};
    std::vector<double> cumulative{}; ///< of their squares. It ends below 1 if the rest leads out of the well.

    [[nodiscard]] int last() const { return first + static_cast<int>(amplitudes.size()) - 1; }

    /// The level at the quantile u in (0, 1], or -1 for one that is not in the well.
    [[nodiscard]] int draw(double u) const {
        const auto found = std::lower_bound(cumulative.begin(), cumulative.end(), u);
        return found == cumulative.end() ? -1 : first + static_cast<int>(found - cumulative.begin());
    }

    /// A sum this near 1 lacks only what rounding and the cut at the row's ends took.
    static constexpr double whole = 1 - 1e-3;

    void sum_up() {
        double sum = 0;
        for (const std::complex<double> amplitude : amplitudes) {
            cumulative.push_back(sum += std::norm(amplitude));
        }
        for (double& part : cumulative) {
            part /= sum > whole ? sum : 1;
        }
    }
};

struct franck_condon {
    std::vector<amplitude_row> up;   ///< for each n
    std::vector<amplitude_row> down; ///< for each m: the same amplitudes, not conjugated

    /// `centres[n]` is an m among those that n reaches. Each row grows from there, until its squares are under 1e-11.
    franck_condon(const line_grid& grid, const well_levels& ground, const well_levels& excited, double k,
                  const std::vector<int>& centres)
        : up(ground.waves.size()), down(excited.waves.size()) {
        Eigen::VectorXf cos(grid.kept());
        Eigen::VectorXf sin(grid.kept());
        for (Eigen::Index i = 0; i < cos.size(); ++i) {
            const double angle = k * grid.x(static_cast<std::size_t>(i) * line_grid::stride);
            cos(i) = static_cast<float>(std::cos(angle));
            sin(i) = static_cast<float>(std::sin(angle));
        }
        for (std::size_t n = 0; n < up.size(); ++n) {
            watch::poll();
            const auto& [first, psi] = ground.waves[n];
            const level_wave real{first, psi.cwiseProduct(cos.segment(first, psi.size()))};
            const level_wave imaginary{first, psi.cwiseProduct(sin.segment(first, psi.size()))};
            amplitude_row& row = up[n];
            const auto grow = [&](int m, int step) {
                int small = 0;
                for (; m >= 0 && m < static_cast<int>(down.size()) && small < 3; m += step) {
                    const level_wave& other = excited.waves[static_cast<std::size_t>(m)];
                    row.amplitudes.emplace_back(overlap(other, real), k == 0 ? 0 : overlap(other, imaginary));
                    small = std::norm(row.amplitudes.back()) < 1e-11 ? small + 1 : 0;
                }
            };
            grow(centres[n], -1);
            std::reverse(row.amplitudes.begin(), row.amplitudes.end());
            row.first = centres[n] + 1 - static_cast<int>(row.amplitudes.size());
            grow(centres[n] + 1, 1);
            row.sum_up();
            transpose(row, static_cast<int>(n));
        }
        std::ranges::for_each(down, &amplitude_row::sum_up);
    }

private:
    static float overlap(const level_wave& a, const level_wave& b) {
        const Eigen::Index first = std::max(a.first, b.first);
        const Eigen::Index size = std::min(a.first + a.values.size(), b.first + b.values.size()) - first;
        return size > 0 ? a.values.segment(first - a.first, size).dot(b.values.segment(first - b.first, size)) : 0;
    }

    void transpose(const amplitude_row& row, int n) {
        for (std::size_t i = 0; i < row.amplitudes.size(); ++i) {
            amplitude_row& back = down[static_cast<std::size_t>(row.first) + i];
            back.first = back.amplitudes.empty() ? n : back.first;
            back.amplitudes.resize(static_cast<std::size_t>(n - back.first));
            back.amplitudes.push_back(row.amplitudes[i]);
        }
    }
};

} // namespace molasses::detail
