#pragma once

#include <molasses/core/estimate.hpp>
#include <molasses/detail/boundary.hpp>
#include <molasses/hamiltonian/detail/dressed.hpp>

#include <vector>

namespace molasses {

/// The classical states of one site, in the potential that HMCME counts energy by: the lowest eigenvalue of trap and
/// cooling light, above its value at the centre. Light that changes is averaged over its period.
class density_of_states {
public:
    /// Tabulates the site of `setup`, along its moving axes.
    template <class Apparatus>
        requires Apparatus::has_site
    explicit density_of_states(const Apparatus& setup) : unit_(setup.scales().energy), axes_(setup.moving_axes()) {
        const hamiltonian<Apparatus, simd> model(setup);
        const double period = setup.summary().period;
        const int times = period > 0 ? 6 : 1;
        const std::vector<node> grid = grid_for(setup);
        constexpr std::size_t lanes = lanes_of<simd>;
        for (int n = 0; n < times; ++n) {
            const simd time = as<simd>(period * (n + 0.5) / times);
            const simd centre = detail::lowest_eigenvalue(model.at({}, time));
            for (std::size_t first = 0; first < grid.size(); first += lanes) {
                vec3<simd> r;
                for (std::size_t a = 0; a < 3; ++a) {
                    std::array<float, lanes> each{};
                    for (std::size_t lane = 0; lane < lanes; ++lane) {
                        each[lane] = static_cast<float>(grid[std::min(first + lane, grid.size() - 1)].r[a]);
                    }
                    r[a] = from_lanes<simd>(each);
                }
                const auto heights = to_lanes<simd>(detail::lowest_eigenvalue(model.at(r, time)) - centre);
                for (std::size_t lane = 0; lane < lanes && first + lane < grid.size(); ++lane) {
                    cells_.push_back({heights[lane], grid[first + lane].volume / times});
                    lowest_ = std::min<double>(lowest_, heights[lane]);
                }
            }
        }
    }

    /// The share of a thermal ensemble that has more than this energy: the integral of D(E) exp(-E / kT).
    [[nodiscard]] double thermal_share_above(units::energy energy, units::energy temperature) const {
        detail::require_finite("energy", energy);
        detail::require_positive("temperature", temperature);
        const double t = temperature / unit_;
        return average(t, [&](double potential) {
            // The kinetic energy follows a gamma distribution, of shape half the number of axes.
            const double x = std::max((energy / unit_ - potential) / t, 0.0);
            const double third = axes_ == 3 ? 2 * std::sqrt(x * std::numbers::inv_pi) * std::exp(-x) : 0;
            return axes_ == 2 ? std::exp(-x) : std::erfc(std::sqrt(x)) + third;
        });
    }

    /// Of all moving axes, at a `temperature` given as kB T.
    [[nodiscard]] units::energy mean_energy(units::energy temperature) const {
        detail::require_positive("temperature", temperature);
        const double t = temperature / unit_;
        return (axes_ * t / 2 + average(t, [](double potential) { return potential; })) * unit_;
    }

    /// Fits D(E) exp(-E / kT) to a population by maximum likelihood, for which only its mean energy matters.
    [[nodiscard]] units::energy temperature(units::energy mean) const {
        detail::require_finite({"mean", "the mean energy"}, mean);
        // Between a box and a harmonic well kT lies within a factor of two, and these bounds are far wider.
        const units::energy scale = (mean - lowest_ * unit_) / axes_;
        if (!(scale > 1e-9 * unit_)) {
            return {};
        }
        const auto [low, high] = detail::boundary([&](double t) { return mean_energy(t * scale) < mean; }, 0.01, 2, 20);
        return (low + high) / 2 * scale;
    }

private:
    struct node {
        vec3<double> r{};
        double volume = 1;
    };
    struct cell {
        double potential;
        double volume;
    };

    /// The midpoint rule in u, with x proportional to sinh(u): fine at the centre, where a cold atom sits.
    static std::vector<node> grid_for(const flat_apparatus& setup) {
        const int count = setup.moving_axes() == 3 ? 27 : 81;
        constexpr double reach = 3.5;
        std::vector<node> grid(1);
        for (std::size_t a = 0; a < 3; ++a) {
            std::vector<node> finer;
            for (int n = 0; setup.moves(a) && n < count; ++n) {
                const double u = reach * (2 * n + 1 - count) / count;
                for (node point : grid) {
                    point.r[a] = setup.site().half_width[a] * std::sinh(u) / std::sinh(reach);
                    point.volume *= std::cosh(u);
                    finer.push_back(point);
                }
            }
            grid = finer.empty() ? grid : finer;
        }
        return grid;
    }

    template <class Of> [[nodiscard]] double average(double temperature, Of&& of) const {
        double sum = 0;
        double total = 0;
        for (const cell& c : cells_) {
            const double weight = c.volume * std::exp((lowest_ - c.potential) / temperature);
            sum += weight * of(c.potential);
            total += weight;
        }
        return sum / total;
    }

    units::energy unit_;
    int axes_;
    std::vector<cell> cells_;
    double lowest_ = 0;
};

} // namespace molasses
