#pragma once

// The parts of a result that only quantum motion finds in this way.

#include <molasses/core/results.hpp>
#include <molasses/detail/boundary.hpp>
#include <molasses/quantum/detail/grid_growth.hpp>
#include <molasses/splitter/detail/tally.hpp>

namespace molasses::detail {

/// The temperature at which the bare wells' bound levels hold this energy, all axes together.
inline estimate level_temperature(const std::vector<std::vector<double>>& axes, estimate energy) {
    const auto thermal = [&](double t) {
        double total = 0;
        for (const std::vector<double>& levels : axes) {
            double sum = 0;
            double weights = 0;
            for (const double level : levels) { // the lowest comes first
                sum += level * std::exp((levels[0] - level) / t);
                weights += std::exp((levels[0] - level) / t);
            }
            total += sum / weights;
        }
        return total;
    };
    const auto temperature = [&](double wanted) {
        return boundary([&](double t) { return thermal(t) < wanted; }, 0, 10 * energy.value, 50).second;
    };
    return {temperature(energy.value),
            (temperature(energy.value + energy.error) - temperature(energy.value - energy.error)) / 2};
}

/// The bound levels are few, so their temperature has no limit as the energy nears their mean.
inline void limit_temperature(const sample& found, lifetime_result& result) {
    if (found.settled && result.temperature_uK.value > 2 * result.energy_uK.value) {
        result.temperature_uK = result.energy_uK;
        result.record.warnings.add(warning_kinds::too_hot_for_levels,
                                   "The atom is too hot for its bound levels to have a temperature. The "
                                   "temperature given is the energy per axis.");
    }
}

/// Adds one axis's energy to a histogram of the others', as if the two were independent.
inline void convolve(energy_histogram& total, const std::vector<double>& levels,
                     const std::vector<double>& populations) {
    std::vector<double> sum(total.shares.size());
    for (std::size_t n = 0; n < levels.size(); ++n) {
        const double shift = levels[n] / total.cell;
        const auto whole = static_cast<std::size_t>(shift);
        const double rest = shift - std::floor(shift);
        for (std::size_t cell = 0; cell < sum.size(); ++cell) {
            sum[std::min(cell + whole, sum.size() - 1)] += (1 - rest) * populations[n] * total.shares[cell];
            sum[std::min(cell + whole + 1, sum.size() - 1)] += rest * populations[n] * total.shares[cell];
        }
    }
    total.shares = sum;
}

/// `in_uK` is the unit of energy.
template <number Real>
void add_grid_findings(const grid_process<Real>& process, const sample& found, double in_uK, lifetime_result& result) {
    const std::vector<std::size_t>& moving = process.site().moving;
    const grid_sizes& sizes = process.sizes();
    grid_report& grid = result.grid;
    energy_histogram histogram{2 * process.site().shape.depth / tally::cells, std::vector<double>(tally::cells)};
    histogram.shares[0] = 1;
    std::vector<std::vector<double>> energies(moving.size());
    estimate energy{0, found.values[observable::energy].error};
    for (std::size_t stratum = 0; stratum < moving.size(); ++stratum) {
        const std::size_t a = moving[stratum];
        const auto& levels = process.meter(stratum).levels();
        const auto bound = std::count_if(levels.begin(), levels.end(), [](const auto& level) { return level.bound; });
        energies[stratum].resize(static_cast<std::size_t>(bound));
        grid.populations[a].resize(energies[stratum].size());
        for (std::size_t n = 0; n < levels.size(); ++n) {
            if (const auto quanta = static_cast<std::size_t>(levels[n].quanta); levels[n].bound) {
                energies[stratum][quanta] = levels[n].energy;
                grid.populations[a][quanta] = found.extras[grid_observable::populations(sizes, a) + n].value;
            }
        }
        convolve(histogram, energies[stratum], grid.populations[a]);
        energy.value += found.extras[grid_observable::axis_energy + a].value;
        result.axis_mean_quanta[a] = found.extras[grid_observable::quanta + a];

        const bool alone = moving.size() == 1;
        grid.states[a] = static_cast<int>(sizes.followed[a]);
        grid.side_states[a] = alone ? 0 : static_cast<int>(sizes.side[a]);
        grid.axis_energy_uK[a] = in_uK * found.extras[grid_observable::axis_energy + a];
        grid.edge_population[a] =
            found.extras[(alone ? grid_observable::followed_edge : grid_observable::side_edge) + a];
        if (!found.extras_at_exit.empty()) {
            grid.escaping_edge_population[a] = found.extras_at_exit[grid_observable::tail_edge + a];
        }
    }
    grid.step = process.step_length();
    result.temperature_uK = in_uK * level_temperature(energies, energy);
    limit_temperature(found, result);
    result.histogram_uK = {in_uK * histogram.cell, histogram.shares};
}

} // namespace molasses::detail
