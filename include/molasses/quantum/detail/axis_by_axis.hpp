#pragma once

// A user's splitter need not know of strata. If it mixed them, the walkers that follow a leaky axis would die out. So
// it gets one followed axis at a time, and the samples are pooled here.

#include <molasses/quantum/detail/grid_process.hpp>
#include <molasses/splitter/detail/run_part.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses::detail {

template <number Real> class one_stratum : public grid_process<Real> {
    using whole = grid_process<Real>;

public:
    one_stratum(const whole& all, std::size_t stratum) : whole(all), stratum_(stratum) {}

    [[nodiscard]] process_scales scales() const {
        process_scales own = whole::scales();
        own.strata = 1;
        return own;
    }
    [[nodiscard]] typename whole::walker start(stream_id stream, double turns = 0, std::size_t /*stratum*/ = 0) const {
        return whole::start(stream, turns, stratum_);
    }

private:
    std::size_t stratum_;
};

/// The hop rates add, and all else is a mean. `axes` gives each part's.
inline sample pool_strata(const std::vector<sample>& parts, const std::vector<std::size_t>& axes) {
    const auto add = [](estimate& sum, estimate part) {
        sum = {sum.value + part.value, std::hypot(sum.error, part.error)};
    };
    const auto add_each = [&](std::vector<estimate>& sums, const std::vector<estimate>& each, double weight) {
        sums.resize(std::max(sums.size(), each.size()));
        for (std::size_t n = 0; n < each.size(); ++n) {
            add(sums[n], weight * each[n]);
        }
    };
    const double fastest =
        std::ranges::max(parts, {}, [](const sample& s) { return s.log10_hop_rate.value; }).log10_hop_rate.value;
    const auto rate_of = [&](const sample& part) { return std::pow(10.0, part.log10_hop_rate.value - fastest); };
    double total = 0;
    for (const sample& part : parts) {
        total += rate_of(part);
    }

    const double mean = 1 / static_cast<double>(parts.size());
    sample all{.log10_hop_rate = {fastest + std::log10(total)}, .converged = true};
    double bounded = 0;
    for (std::size_t s = 0; s < parts.size(); ++s) {
        const sample& part = parts[s];
        const double share = rate_of(part) / total;
        add(all.log10_hop_rate, {0, share * part.log10_hop_rate.error});
        bounded += part.hop_rate_is_bound ? share : 0;
        all.log10_exit_rates.at(axes[s]) = part.log10_hop_rate;
        all.exit_rate_is_bound.at(axes[s]) = part.hop_rate_is_bound;
        add(all.energy, mean * part.energy);
        add(all.activity, mean * part.activity);
        for (std::size_t n = 0; n < all.values.size(); ++n) {
            add(all.values[n], mean * part.values[n]);
        }
        add_each(all.extras, part.extras, mean);
        add_each(all.extras_at_exit, part.extras_at_exit, share);
        all.relaxation_time = std::max(all.relaxation_time, part.relaxation_time);
        all.converged = all.converged && part.converged;
        all.settled = all.settled && part.settled;
        all.warnings.add_all(part.warnings, text("Along ", "xyz"[axes[s]], ": "));
    }
    all.hop_rate_is_bound = bounded > 0.1; // less than that moves the sum by under 0.05 decade
    all.log10_hop_rate.error = all.hop_rate_is_bound ? 0 : all.log10_hop_rate.error;
    return all;
}

template <number Real, class Splitter>
sample run_splitter(const grid_process<Real>& process, const Splitter& method, run_control& control) {
    if constexpr (counts_strata<Splitter>) {
        return method.run(process, control);
    } else {
        const std::vector<std::size_t>& axes = process.site().moving;
        std::vector<sample> parts;
        for (std::size_t s = 0; s < axes.size(); ++s) {
            const one_stratum<Real> walk(process, s);
            run_part part(control, walk.scales(), s, axes.size());
            bound_unseen_hops(parts.emplace_back(method.run(walk, part.control)), walk.scales(), part.control);
            part.add_to_whole();
        }
        return pool_strata(parts, axes);
    }
}

} // namespace molasses::detail
