#pragma once

// The measuring stage of the splitters that follow replicas through time.

#include <molasses/splitter/detail/settle.hpp>

namespace molasses::detail {

/// Each replica's tallies, in blocks of equal length.
class block_series {
public:
    block_series(std::size_t replicas, const process_scales& scales, double cell)
        : blocks_(replicas), scales_(scales), cell_(cell) {}

    [[nodiscard]] std::size_t size() const { return blocks_[0].size(); }

    void append(const std::vector<tally>& block) {
        for (std::size_t r = 0; r < blocks_.size(); ++r) {
            blocks_[r].push_back(block[r]);
        }
    }

    /// Adds part of a block to the last whole one. Part of a period is a fair sample too, as its phase is random.
    void extend(const std::vector<tally>& part) {
        for (std::size_t r = 0; r < blocks_.size(); ++r) {
            blocks_[r].resize(std::max<std::size_t>(blocks_[r].size(), 1));
            blocks_[r].back().add(part[r]);
        }
    }

    /// Joins neighbours, for half as many blocks of twice the length.
    void halve() {
        for (auto& series : blocks_) {
            for (std::size_t n = 0; n < series.size() / 2; ++n) {
                series[n] = series[2 * n];
                series[n].add(series[2 * n + 1]);
            }
            series.resize(series.size() / 2);
        }
    }

    /// The first eighth is dropped, so that what the burn-in left fades as a run grows. An error is the larger of
    /// two estimates: from whole replicas, which is unbiased but rough, and from their halves.
    [[nodiscard]] sample result() const {
        sample found = pooled(sums(first(), size()), scales_, cell_);
        if (size() > 1) {
            auto halves = sums(first(), middle());
            const auto late = sums(middle(), size());
            halves.insert(halves.end(), late.begin(), late.end());
            const sample finer = pooled(halves, scales_, 0);
            const auto widen = [](estimate& a, estimate b) { a.error = std::max(a.error, b.error); };
            widen(found.log10_hop_rate, finer.log10_hop_rate);
            widen(found.energy, finer.energy);
            widen(found.activity, finer.activity);
            for (std::size_t n = 0; n < found.values.size(); ++n) {
                widen(found.values[n], finer.values[n]);
            }
            for (std::size_t n = 0; n < found.extras.size(); ++n) {
                widen(found.extras[n], finer.extras[n]);
            }
            for (std::size_t a = 0; a < 3; ++a) {
                widen(found.log10_exit_rates[a], finer.log10_exit_rates[a]);
                widen(found.drift[a], finer.drift[a]);
            }
        }
        return found;
    }

    /// By how many errors the second half of the run has more energy than the first, and more hops.
    [[nodiscard]] std::pair<double, double> trends() const {
        const sample early = pooled(sums(first(), middle()), scales_, 0);
        const sample late = pooled(sums(middle(), size()), scales_, 0);
        const auto rise = [](estimate from, estimate to) {
            return std::copysign(sigmas_apart(from, to), to.value - from.value);
        };
        const bool hops = !early.hop_rate_is_bound && !late.hop_rate_is_bound;
        return {rise(early.energy, late.energy), hops ? rise(early.log10_hop_rate, late.log10_hop_rate) : 0};
    }
    [[nodiscard]] bool drifts() const {
        const auto [energy, hops] = trends();
        return std::max(std::abs(energy), std::abs(hops)) > most_trend;
    }

    /// For a run that ends while it drifts.
    void warn_of_drift(sample& found) const {
        const auto [energy, hops] = trends();
        if (energy > most_trend) {
            found.settled = false;
            found.warnings.add(warning_kinds::not_settled,
                               "The atom has not settled, so there is no temperature and no lifetime. The two "
                               "halves of the run disagree: its energy still rises, so the figures so far are "
                               "too cold. It needs at least 4 times as long as it had.");
        } else if (drifts()) {
            found.warnings.add(warning_kinds::still_drifting,
                               text("The two halves of the run disagree: ",
                                    energy < -most_trend ? "the energy falls, and may be too high."
                                    : hops > 0           ? "hops grow more frequent, so the lifetime may be too long."
                                                         : "hops grow rarer, so the lifetime may be too short."));
        }
    }

private:
    static constexpr double most_trend = 3.5;

    [[nodiscard]] std::size_t first() const { return size() / 8; }
    [[nodiscard]] std::size_t middle() const { return (first() + size()) / 2; }

    [[nodiscard]] std::vector<tally> sums(std::size_t from, std::size_t to) const {
        std::vector<tally> result(blocks_.size());
        for (std::size_t r = 0; r < blocks_.size(); ++r) {
            for (std::size_t n = from; n < to; ++n) {
                result[r].add(blocks_[r][n]);
            }
        }
        return result;
    }

    std::vector<std::vector<tally>> blocks_;
    process_scales scales_;
    double cell_;
};

/// At least `ticks`, in whole periods of the driving, or in whole `parts` of one.
inline std::size_t whole_periods(double ticks, const process_scales& scales, std::size_t parts = 1) {
    const double period = std::max(scales.period / scales.tick / static_cast<double>(parts), 1.0);
    return static_cast<std::size_t>(std::lround(std::ceil(ticks / period) * period));
}

/// Runs `tick(replica, tally)` until the errors are as wanted, or `ends_with_bound(sample)`, which may amend the
/// sample. `relaxation` is in ticks. `sums` and `walkers` are as for `run_ticks`, apart from the tallies.
template <process Process, class Tick, class Ends>
sample measure(const Process& walk, run_control& control, const settled_state<Process>& start, double relaxation,
               std::size_t walkers_each, Tick&& tick, Ends&& ends_with_bound, const keeper& sums,
               const keeper& walkers) {
    constexpr std::size_t most_blocks = 64;
    const process_scales scales = walk.scales();
    const std::size_t replicas = start.ensembles.size();
    block_series series(replicas, scales, start.cell);
    const bool is_rough = control.wants_hop_rate() && control.options().precision >= 0.2;
    // Parts of a period make the replicas differ, and so widen the errors. They serve where a whole one costs too much.
    const bool slow = shares_context<Process> || scales.period > (is_rough ? 3 : 30) * relaxation * scales.tick;
    auto block_ticks = static_cast<double>(whole_periods(relaxation, scales, slow ? start.phases : 1));
    double done = 0;
    // Looking seldom keeps a run from stopping on an error that is small by chance.
    double next_check = std::max((shares_context<Process> || is_rough ? 3 : 6) * relaxation, 2 * block_ticks);
    control.expect("sampling",
                   1 + next_check * static_cast<double>(replicas * walkers_each) * scales.cost / control.work());

    const double least_ticks = next_check;
    const double work_before = control.work();
    sample found = start.found;
    for (;;) {
        std::vector<tally> block(replicas);
        const auto all_sums = [&](archive& bytes) {
            bytes(block);
            sums(bytes);
        };
        if (!run_ticks(
                control, replicas, walkers_each, static_cast<std::size_t>(block_ticks),
                [&](std::size_t r) { return tick(r, block[r]); }, all_sums, walkers)) {
            if (series.size() > 0 || all_have_ticks(block)) {
                series.extend(block);
            }
            found = series.size() > 0 ? series.result() : found;
            break;
        }
        series.append(block);
        done += block_ticks;
        if (done >= next_check) {
            found = series.result();
            control.review(found);
            const double ratio = control.error_ratio(found);
            found.converged = ratio <= 1 && !series.drifts();
            if ((control.wants_hop_rate() && ends_with_bound(found)) || found.converged) {
                break;
            }
            next_check = done * std::clamp(ratio * ratio, 1.3, 2.0);
            control.expect("sampling", std::max(ratio * ratio, 1.3));
        }
        if (series.size() == most_blocks) {
            series.halve();
            block_ticks *= 2;
        }
    }
    if (series.size() > 1) {
        series.warn_of_drift(found);
    }
    if (!found.converged) {
        const double ticks =
            (control.work() - work_before) / (static_cast<double>(replicas * walkers_each) * scales.cost);
        const double ratio =
            std::max(control.energy_ratio(found), found.hop_rate_is_bound ? 2 : control.hop_ratio(found));
        const double wanted = std::max(next_check, ticks * ratio * ratio);
        found.times_as_long =
            1 + (wanted - ticks) * static_cast<double>(replicas * walkers_each) * scales.cost / control.work();
        found.missing = done < least_ticks ? text("it has sampled ", std::floor(100 * ticks / least_ticks),
                                                  "% of the least time after which its errors can be trusted")
                        : series.drifts()  ? "its two halves disagree"
                        : ratio <= 1       ? "it was ended before it had checked its errors again"
                                           : "";
    }
    found.relaxation_time = start.found.relaxation_time;
    return found;
}

} // namespace molasses::detail
