#pragma once

// Sums of observations, and their errors from the scatter between independent groups.

#include <molasses/core/detail/archive.hpp>
#include <molasses/splitter/sample.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace molasses::detail {

/// Weighted sums over ticks.
struct tally {
    static constexpr std::size_t cells = 128;

    double ticks = 0;
    double stayed = 0; ///< the ticks after which the walker was still there
    double hops = 0;
    double escapes = 0; ///< those that happened. Until one has, the `loss` of the others says little.
    std::array<double, 2 + observation::value_count> sums{}; ///< energy, activity, then the values
    std::array<double, cells> histogram{};
    std::array<double, 3> exits{}; ///< the hops along each axis
    std::vector<double> extras{};
    std::vector<double> extras_at_exit{};
    std::array<double, 3> drift{};

    void keep(archive& bytes) {
        bytes(ticks, stayed, hops, escapes, sums, histogram, exits, extras, extras_at_exit, drift);
    }

    /// `cell` is the histogram's; 0 keeps none.
    void add(const observation& seen, double weight, double cell) {
        require_finite(seen);
        ticks += weight;
        escapes += seen.escaped ? weight : 0;
        if (const double lost = weight * seen.loss.value_or(seen.escaped ? 1 : 0); lost > 0) {
            hops += lost;
            exits.at(seen.exit_axis) += lost;
            accumulate(extras_at_exit, seen.extras, lost);
        }
        weight *= seen.escaped ? 1e-12 : 1; // the means are of those that stay, unless none does
        stayed += weight;
        accumulate(extras, seen.extras, weight);
        sums[0] += weight * seen.energy;
        sums[1] += weight * seen.activity;
        for (std::size_t n = 0; n < seen.values.size(); ++n) {
            sums[2 + n] += weight * seen.values[n];
        }
        for (std::size_t a = 0; a < 3; ++a) {
            drift[a] += weight * seen.drift[a];
        }
        if (cell > 0) {
            histogram[static_cast<std::size_t>(std::clamp(seen.energy / cell, 0.0, cells - 1.0))] += weight;
        }
    }

    void add(const tally& other, double weight = 1) {
        const auto plus = [&](double a, double b) { return a + weight * b; };
        ticks += weight * other.ticks;
        stayed += weight * other.stayed;
        hops += weight * other.hops;
        escapes += weight * other.escapes;
        std::transform(sums.begin(), sums.end(), other.sums.begin(), sums.begin(), plus);
        std::transform(histogram.begin(), histogram.end(), other.histogram.begin(), histogram.begin(), plus);
        std::transform(exits.begin(), exits.end(), other.exits.begin(), exits.begin(), plus);
        std::transform(drift.begin(), drift.end(), other.drift.begin(), drift.begin(), plus);
        accumulate(extras, other.extras, weight);
        accumulate(extras_at_exit, other.extras_at_exit, weight);
    }

    /// Of `sums[n]`. An energy is that in the frame of the drift.
    [[nodiscard]] double mean(std::size_t n) const {
        double value = sums[n] / stayed;
        for (std::size_t a = 0; a < 3; ++a) {
            const bool holds_it = n == 0 || n == 2 + observable::energy || n == 2 + observable::kinetic_energy + a;
            value -= holds_it ? drift[a] * drift[a] / (stayed * stayed) : 0;
        }
        return value;
    }

    /// Exact for walkers that leave with the same probability in each tick.
    [[nodiscard]] double log10_hops_per_tick() const {
        return std::log10(-std::log1p(-std::min(hops / ticks, 1 - 1e-9)));
    }

private:
    static void accumulate(std::vector<double>& sums, std::span<const double> more, double weight) {
        if (sums.size() < more.size()) {
            sums.resize(more.size());
        }
        for (std::size_t n = 0; n < more.size(); ++n) {
            sums[n] += weight * more[n];
        }
    }
};

/// A round that was ended part way may have left some groups with nothing.
inline bool all_have_ticks(const std::vector<tally>& groups) {
    return std::all_of(groups.begin(), groups.end(), [](const tally& one) { return one.ticks > 0; });
}

/// Calls `estimator(skip)` with each of `groups` left out in turn, and with none (skip = groups). Group g is of
/// stratum g % strata, and only the scatter within a stratum counts. With no hop, the caller must bound the hop rate.
template <class Estimator>
sample jackknife(std::size_t groups, const process_scales& scales, double cell, Estimator&& estimator) {
    const tally all = estimator(groups);
    std::vector<tally> partial;
    for (std::size_t skip = 0; skip < groups; ++skip) {
        partial.push_back(estimator(skip));
    }
    const auto strata = static_cast<double>(scales.strata);
    const auto with_error = [&](auto&& of) {
        const double n = static_cast<double>(groups) / strata;
        std::vector<double> means(scales.strata);
        double squares = 0;
        for (std::size_t g = 0; g < groups; ++g) {
            means[g % scales.strata] += of(partial[g]) / n;
        }
        for (std::size_t g = 0; g < groups; ++g) {
            squares += std::pow(of(partial[g]) - means[g % scales.strata], 2);
        }
        return estimate{of(all), std::sqrt(squares * (n - 1) / n)};
    };
    const auto mean_of = [&](std::size_t n) { return with_error([n](const tally& t) { return t.mean(n); }); };
    // If one group has all the hops, the rate is known to about a decade.
    const auto log10_rate = [&](auto&& count) {
        const auto of = [&](const tally& t) { return t.log10_hops_per_tick() + std::log10(count(t) / t.hops); };
        return with_error(
            [&](const tally& t) { return (count(t) > 0 ? of(t) : of(all) - 1) - std::log10(scales.tick / strata); });
    };

    sample found{
        .hop_rate_is_bound = !(std::min(all.escapes, all.hops) > 0), .energy = mean_of(0), .activity = mean_of(1)};
    for (std::size_t n = 0; n < found.values.size(); ++n) {
        found.values[n] = mean_of(2 + n);
    }
    for (std::size_t a = 0; a < 3; ++a) {
        found.drift[a] = with_error([a](const tally& t) { return t.drift[a] / t.stayed; });
    }
    for (std::size_t n = 0; n < all.extras.size(); ++n) {
        found.extras.push_back(
            with_error([n](const tally& t) { return t.extras.empty() ? 0 : t.extras[n] / t.stayed; }));
    }
    if (!found.hop_rate_is_bound) {
        found.log10_hop_rate = log10_rate([](const tally& t) { return t.hops; });
        for (std::size_t a = 0; a < 3; ++a) { // an axis that saw no hop has less than the others together
            found.exit_rate_is_bound[a] = !(all.exits[a] > 0);
            found.log10_exit_rates[a] = all.exits[a] > 0 ? log10_rate([a](const tally& t) { return t.exits[a]; })
                                                         : estimate{found.log10_hop_rate.value, 0};
        }
        for (std::size_t n = 0; n < all.extras_at_exit.size(); ++n) {
            found.extras_at_exit.push_back(
                with_error([n](const tally& t) { return t.hops > 0 ? t.extras_at_exit[n] / t.hops : 0; }));
        }
    }
    if (cell > 0) {
        found.histogram.cell = cell;
        for (const double weight : all.histogram) {
            found.histogram.shares.push_back(weight / all.stayed);
        }
    }
    return found;
}

/// From independent tallies. With no hop in the time T, the rate is below 3 / T at 95% confidence.
inline sample pooled(const std::vector<tally>& groups, const process_scales& scales, double cell) {
    const auto strata = static_cast<double>(scales.strata);
    // The rest of each group's stratum, summed from both ends. A difference would lose the hops of the lesser groups.
    std::vector<tally> rest(groups.size());
    std::vector<tally> totals(scales.strata);
    for (std::size_t n = 0; n < groups.size(); ++n) {
        rest[n] = totals[n % scales.strata];
        totals[n % scales.strata].add(groups[n]);
    }
    std::vector<tally> later(scales.strata);
    for (std::size_t n = groups.size(); n-- > 0;) {
        rest[n].add(later[n % scales.strata]);
        later[n % scales.strata].add(groups[n]);
    }
    const auto sum_without = [&](std::size_t skip) { // the rest of its stratum stands in for the one left out
        tally sum;
        for (std::size_t s = 0; s < scales.strata; ++s) {
            const tally& part = skip < groups.size() && skip % scales.strata == s ? rest[skip] : totals[s];
            sum.add(part, totals[s].ticks / part.ticks);
        }
        return sum;
    };
    sample found = jackknife(groups.size(), scales, cell, sum_without);
    if (found.hop_rate_is_bound) {
        found.log10_hop_rate = {std::log10(3 * strata / (sum_without(groups.size()).ticks * scales.tick)), 0};
    }
    return found;
}

} // namespace molasses::detail
