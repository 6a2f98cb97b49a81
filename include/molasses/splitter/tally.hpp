#pragma once

// Sums of observations, and their errors from the scatter between independent groups.

#include <molasses/core/errors.hpp>
#include <molasses/splitter/sample.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace molasses::detail {

/// Weighted sums over ticks.
struct tally {
    static constexpr std::size_t cells = 128;

    double ticks = 0;
    double hops = 0;
    std::array<double, 2 + observation::value_count> sums{}; ///< energy, activity, then the values
    std::array<double, cells> histogram{};

    /// `cell` is the histogram's; 0 keeps none.
    void add(const observation& seen, double weight, double cell) {
        if (!is_finite(seen.score + seen.energy + seen.activity)) {
            throw std::runtime_error("a trajectory's state is no longer finite: check the policies' values, "
                                     "or take a smaller step");
        }
        ticks += weight;
        hops += seen.escaped ? weight : 0;
        sums[0] += weight * seen.energy;
        sums[1] += weight * seen.activity;
        for (std::size_t n = 0; n < seen.values.size(); ++n) {
            sums[2 + n] += weight * seen.values[n];
        }
        if (cell > 0) {
            histogram[static_cast<std::size_t>(std::clamp(seen.energy / cell, 0.0, cells - 1.0))] += weight;
        }
    }

    void add(const tally& other, double weight = 1) {
        const auto plus = [&](double a, double b) { return a + weight * b; };
        ticks += weight * other.ticks;
        hops += weight * other.hops;
        std::transform(sums.begin(), sums.end(), other.sums.begin(), sums.begin(), plus);
        std::transform(histogram.begin(), histogram.end(), other.histogram.begin(), histogram.begin(), plus);
    }

    /// Exact for walkers that leave with the same odds in each tick.
    [[nodiscard]] double log10_hops_per_tick() const {
        return std::log10(-std::log1p(-std::min(hops / ticks, 1 - 1e-9)));
    }
};

/// Calls `estimator(skip)` with each of `groups` left out in turn, and with none (skip = groups).
/// With no hop, the hop rate is left for the caller to bound.
template <class Estimator> sample jackknife(std::size_t groups, double tick, double cell, Estimator&& estimator) {
    const tally all = estimator(groups);
    std::vector<tally> partial;
    for (std::size_t skip = 0; skip < groups; ++skip) {
        partial.push_back(estimator(skip));
    }
    const auto with_error = [&](auto&& of) {
        const auto n = static_cast<double>(groups);
        double mean = 0;
        double squares = 0;
        for (const tally& part : partial) {
            mean += of(part) / n;
        }
        for (const tally& part : partial) {
            squares += (of(part) - mean) * (of(part) - mean);
        }
        return estimate{of(all), std::sqrt(squares * (n - 1) / n)};
    };
    const auto mean_of = [&](std::size_t n) { return with_error([n](const tally& t) { return t.sums[n] / t.ticks; }); };

    sample found{.hop_rate_is_bound = !(all.hops > 0), .energy = mean_of(0), .activity = mean_of(1)};
    for (std::size_t n = 0; n < found.values.size(); ++n) {
        found.values[n] = mean_of(2 + n);
    }
    if (!found.hop_rate_is_bound) {
        // If one group has all the hops, the rate is known to about a decade.
        found.log10_hop_rate = with_error([&](const tally& t) {
            return (t.hops > 0 ? t.log10_hops_per_tick() : all.log10_hops_per_tick() - 1) - std::log10(tick);
        });
    }
    if (cell > 0) {
        found.histogram.cell = cell;
        for (const double weight : all.histogram) {
            found.histogram.shares.push_back(weight / all.ticks);
        }
    }
    return found;
}

/// From independent tallies. With no hop in the time T, the rate is below 3 / T at 95% confidence.
inline sample pooled(const std::vector<tally>& groups, double tick, double cell) {
    const auto sum_without = [&](std::size_t skip) {
        tally sum;
        for (std::size_t n = 0; n < groups.size(); ++n) {
            sum.add(groups[n], n == skip ? 0 : 1);
        }
        return sum;
    };
    sample found = jackknife(groups.size(), tick, cell, sum_without);
    if (found.hop_rate_is_bound) {
        found.log10_hop_rate = {std::log10(3 / (sum_without(groups.size()).ticks * tick)), 0};
    }
    return found;
}

} // namespace molasses::detail
