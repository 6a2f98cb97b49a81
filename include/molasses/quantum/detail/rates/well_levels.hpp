#pragma once

// The vibrational levels of one axis, by Numerov's method. It takes thousands of them, as a tweezer's weak axis has.

#include <molasses/detail/watch.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace molasses::detail {

/// Evenly spaced points between two hard walls at +-reach, which are the first and the last.
struct line_grid {
    /// Waves are solved with 0.35 rad between points, and kept at every sixth. That still sums their products exactly.
    static constexpr std::size_t stride = 6;

    std::size_t points;
    double spacing;

    line_grid(double reach, double largest_momentum)
        : points(stride * static_cast<std::size_t>(2 * reach * largest_momentum / 0.35 / stride + 8) + 1),
          spacing(2 * reach / static_cast<double>(points - 1)) {}

    [[nodiscard]] double x(std::size_t point) const {
        return spacing * (static_cast<double>(point) - static_cast<double>(points - 1) / 2);
    }
    [[nodiscard]] std::size_t kept() const { return (points - 1) / stride + 1; }
};

/// A real wave of norm 1 on the kept points, from `first` on.
struct level_wave {
    Eigen::Index first = 0;
    Eigen::VectorXf values{};

    /// <f>, for f on all the grid's points.
    [[nodiscard]] double mean(const std::vector<double>& f) const {
        double sum = 0;
        for (Eigen::Index i = 0; i < values.size(); ++i) {
            sum += values(i) * values(i) * f[static_cast<std::size_t>(first + i) * line_grid::stride];
        }
        return sum;
    }
};

/// All levels of a single well, up to an energy.
class well_levels {
public:
    std::vector<double> energies;
    std::vector<level_wave> waves;

    /// `frequency` is a guess at their spacing.
    well_levels(const line_grid& grid, std::vector<double> potential, double mass, double frequency, double top)
        : potential_(std::move(potential)), scale_(2 * mass * grid.spacing * grid.spacing), phi_(grid.points),
          bottom_(static_cast<std::size_t>(std::min_element(potential_.begin() + 2, potential_.end() - 2) -
                                           potential_.begin())) {
        double below = potential_[bottom_];
        double gap = frequency;
        for (double guess = below + gap / 2;; guess = below + gap) {
            watch::poll();
            const double energy = solve(std::numbers::pi * static_cast<double>(energies.size() + 1), below, guess, gap);
            if (energy > top) {
                return;
            }
            gap = energies.empty() ? gap : energy - below;
            energies.push_back(below = energy);
            waves.push_back(wave_at(energy));
        }
    }

private:
    /// The value at the well's bottom of the solution that vanishes on one side, and that of the next point inwards.
    struct shot {
        double here;
        double next;
        double nodes;
        std::size_t from;
    };

    /// (k h)^2
    [[nodiscard]] double phase_squared(std::size_t i, double energy) const { return scale_ * (energy - potential_[i]); }

    /// With phi = (1 + (k h)^2 / 12) psi, Numerov's rule is phi[i + 1] = (2 - (k h)^2 / (1 + (k h)^2 / 12)) phi[i] -
    /// phi[i - 1]. It starts at the wall, or 20 e-folds beyond the turning point.
    shot shoot(double energy, bool from_left) {
        const auto outward = [&](std::size_t i) { return from_left ? i - 1 : i + 1; };
        const auto inward = [&](std::size_t i) { return from_left ? i + 1 : i - 1; };
        std::size_t from = bottom_;
        for (double decay = 0; from > 0 && from + 1 < phi_.size() && decay < 20; from = outward(from)) {
            const double squared = phase_squared(from, energy);
            decay += squared < 0 ? std::sqrt(-squared) : 0;
        }
        shot found{.here = 0, .next = 1, .nodes = 0, .from = from};
        phi_[from] = 0;
        for (std::size_t i = inward(from); i != inward(bottom_); i = inward(i)) {
            const double squared = phase_squared(i, energy);
            const double next = (2 - squared / (1 + squared / 12)) * found.next - found.here;
            found.nodes += (found.next < 0) != (found.here < 0) ? 1 : 0;
            phi_[i] = found.here = found.next;
            found.next = next;
        }
        return found;
    }

    /// Pruefer's phase from wall to wall. It rises with the energy, and is (n + 1) pi at level n.
    double phase(double energy) {
        const double squared = phase_squared(bottom_, energy);
        const double cos = 1 - squared / (1 + squared / 12) / 2;
        double sum = 0;
        for (const bool from_left : {true, false}) {
            const shot one = shoot(energy, from_left);
            const double sign = one.here < 0 ? -1 : 1;
            sum += std::numbers::pi * one.nodes + std::atan2(sign * one.here * std::sqrt(std::abs(squared) + 1e-6),
                                                             sign * (one.next - cos * one.here));
        }
        return sum;
    }

    /// The secant method, kept within a bracket.
    double solve(double wanted, double low, double energy, double gap) {
        double high = 1e300;
        double slope = std::numbers::pi / gap;
        double miss = phase(energy) - wanted;
        for (int n = 0; n < 60 && std::abs(miss) > 1e-8; ++n) {
            (miss < 0 ? low : high) = energy;
            double next = energy - std::clamp(miss / slope, -2 * gap, 2 * gap);
            next = next > low && next < high ? next : std::min((low + high) / 2, low + gap);
            const double after = phase(next) - wanted;
            slope = (after - miss) / (next - energy) > 0 ? (after - miss) / (next - energy) : slope;
            energy = next;
            miss = after;
        }
        return energy;
    }

    level_wave wave_at(double energy) {
        const double squared = phase_squared(bottom_, energy);
        const shot right = shoot(energy, false);
        const shot left = shoot(energy, true);
        const double beyond = (2 - squared / (1 + squared / 12)) * right.here - right.next; // right of the bottom
        const double match =
            (left.here * right.here + left.next * beyond) / (right.here * right.here + beyond * beyond);
        const std::size_t first = left.from / line_grid::stride + 1;
        Eigen::VectorXd psi(right.from / line_grid::stride + 1 - first);
        for (Eigen::Index n = 0; n < psi.size(); ++n) {
            const std::size_t i = (first + static_cast<std::size_t>(n)) * line_grid::stride;
            psi(n) = (i > bottom_ ? match : 1) * phi_[i] / (1 + phase_squared(i, energy) / 12);
        }
        return {static_cast<Eigen::Index>(first), psi.normalized().cast<float>()};
    }

    std::vector<double> potential_;
    double scale_;
    std::vector<double> phi_;
    std::size_t bottom_;
};

} // namespace molasses::detail
