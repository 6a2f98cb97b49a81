#pragma once

// Every splitter begins here: direct simulation, until walkers have shown that they forget their start.

#include <molasses/splitter/detail/ensemble.hpp>
#include <molasses/splitter/detail/run_ticks.hpp>
#include <molasses/splitter/detail/score_window.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses::detail {

template <process Process> struct settled_state {
    std::vector<ensemble<Process>> ensembles;
    std::vector<tally> groups; ///< of the last window
    sample found;              ///< from those
    double cell = 0;           ///< for histograms
    double score = 0;          ///< its mean
    double spread = 0;         ///< and its standard deviation
    double ticks = 1;          ///< the relaxation time in ticks, or the tail's if that is longer
    std::size_t phases = 1;    ///< the evenly spaced phases of the driving at which each stratum's ensembles started

    void keep(archive& bytes) {
        for (auto& one : ensembles) {
            bytes(one);
        }
    }
};

/// Half of the walkers are hot copies of the others. A cold start that merely looks steady, as it does before the first
/// photons, leaves them hot.
class hot_start {
public:
    double heat = 0; ///< the score that they were last given

    explicit hot_start(const process_scales& scales) : least_(scales.least_heat), most_(scales.most_heat) {}

    /// Whether they began so near the cold ones, whose scores now have this `spread`, that meeting would show little.
    [[nodiscard]] bool is_too_weak(double spread) const { return heat < std::clamp(3.5 * spread, least_, most_); }
    void renew(double spread) {
        heat = std::clamp(10 * spread, least_, most_);
        age_ = area_ = middle_ = 0;
        left_ = 1;
    }

    void add(const window_statistics& window, double ticks) {
        left_ = heat > 0 ? (window.hot_mean - window.mean) / heat : 1;
        middle_ = age_ + ticks / 2;
        age_ += ticks;
        area_ += heat > 0 ? left_ * ticks : 0;
    }

    [[nodiscard]] bool have_met() const { return left_ < 0.1; }
    /// In ticks: the integral of the share of their heat that was left.
    [[nodiscard]] double relaxation() const { return area_; }
    /// The same before they have met. It is empty if they have hardly begun to cool.
    [[nodiscard]] std::optional<double> foreseen_relaxation() const {
        return left_ < 0.7 ? std::optional(-middle_ / std::log(std::max(left_, 0.05))) : std::nullopt;
    }

private:
    double least_;
    double most_;
    double left_ = 1;   ///< the share of their heat, in the last window
    double middle_ = 0; ///< of that window, in ticks since they were heated
    double age_ = 0;
    double area_ = 0;
};

/// Doubles a window until it is several times the score's correlation time, its mean has stopped moving, and the hot
/// walkers have met the cold ones.
template <process Process> class settling {
public:
    settling(const Process& walk, run_control& control, std::size_t replicas)
        : control_(&control), scales_(walk.scales()), hot_(scales_),
          cold_(has_hot_start<Process> && scales_.most_heat > 0 ? size_ / 2 : size_) {
        state_.cell = 2 * scales_.barrier / tally::cells;
        state_.phases = replicas / scales_.strata;
        for (std::size_t r = 0; r < replicas; ++r) { // they divide the period, so that together they soon cover it
            const std::size_t part = r / scales_.strata;
            const double offset = control.stream().child(2).child(r % scales_.strata).uniform();
            state_.ensembles.emplace_back(walk, size_, control.stream().child(0).child(r), r % scales_.strata,
                                          (static_cast<double>(part) + offset) / static_cast<double>(state_.phases));
        }
    }

    settled_state<Process> run() && {
        control_->expect("settling", 0);
        const auto walkers = static_cast<double>(state_.ensembles.size() * size_);
        const double most_ticks = control_->work_limit() / 4 / (walkers * scales_.cost);
        for (std::size_t ticks = 16;; ticks *= 2) {
            const auto length = static_cast<double>(ticks);
            const std::optional<window_statistics> window = run_window(ticks);
            if (!window) {
                return unsettled(what_it_needs());
            }
            if (state_.found.activity.value * most_ticks * scales_.tick < 1 &&
                window->variance < 1e-12 * (1 + window->mean * window->mean)) {
                return unsettled("Next to no light is scattered, so nothing heats or cools it, and it has no steady "
                                 "state.");
            }
            // The window before was half as long, so the difference of the two means has three times the variance.
            const bool steady = std::abs(window->mean - state_.score) < 3 * std::numbers::sqrt3 * window->error;
            rising_ = window->mean > 1.3 * state_.score;
            state_.score = window->mean;
            state_.spread = std::sqrt(window->variance);
            // These shares are those of windows of 2 and of 4.4 correlation times.
            if (compare_starts(*window, length) && steady && window->memory < (shares_context<Process> ? 0.57 : 0.35)) {
                return settled(std::max({1.0, length * window->correlation_share(), hot_.relaxation()}));
            }
            if (control_->limits_work() && 4 * length > most_ticks) {
                return unsettled("No steady state was reached within a quarter of the work limit. " + what_it_needs());
            }
        }
    }

private:
    /// Empty if a limit cut it short.
    std::optional<window_statistics> run_window(std::size_t ticks) {
        std::vector<score_window> windows(state_.ensembles.size(), {std::vector<double>(cold_)});
        const auto tick = [&](std::size_t r) {
            state_.ensembles[r].tick();
            windows[r].add(state_.ensembles[r].seen(), state_.cell);
            state_.ensembles[r].replace_escaped(cold_);
            return size_;
        };
        const bool whole = run_ticks(
            *control_, windows.size(), size_, ticks, tick, [&](archive& bytes) { bytes(windows); },
            [&](archive& bytes) { bytes(state_); });
        std::vector<tally> groups(windows.size());
        std::ranges::transform(windows, groups.begin(), &score_window::cold);
        elapsed_ += groups[0].ticks / static_cast<double>(cold_);
        if (all_have_ticks(groups)) {
            state_.groups = std::move(groups);
            state_.found = pooled(state_.groups, scales_, state_.cell);
            control_->review(state_.found);
        }
        return whole ? std::optional(window_statistics(windows, static_cast<double>(ticks))) : std::nullopt;
    }

    /// Whether the hot walkers have met the cold ones. It heats them anew if the cold ones have spread too far for
    /// that.
    bool compare_starts(const window_statistics& window, double ticks) {
        if (cold_ == size_) {
            return true;
        }
        hot_.add(window, ticks);
        if (hot_.is_too_weak(state_.spread)) {
            hot_.renew(state_.spread);
            copy_cold(hot_.heat);
        }
        return hot_.have_met();
    }

    void copy_cold(double heat) {
        for (auto& one : state_.ensembles) {
            one.copy_half(heat);
        }
    }

    settled_state<Process> settled(double ticks) {
        if (cold_ < size_) { // one that is still hot would swamp the tail
            copy_cold(0);
        }
        state_.found.relaxation_time = ticks * scales_.tick;
        state_.ticks = std::max(ticks, scales_.least_relaxation / scales_.tick);
        if (state_.cell == 0) {
            state_.cell = std::abs(state_.groups[0].sums[0] / state_.groups[0].stayed) / 8;
        }
        return std::move(state_);
    }

    settled_state<Process> unsettled(const std::string& why) {
        if (state_.groups.empty()) {
            state_.found.energy = state_.found.activity = unknown();
            state_.found.values.fill(unknown());
        }
        state_.found.settled = false;
        state_.found.warnings.add(warning_kinds::not_settled,
                                  "The atom has not settled, so there is no temperature and no lifetime. It "
                                  "began at rest, and the figures so far are too cold. " +
                                      why);
        return std::move(state_);
    }

    /// Settling takes about ten relaxation times. Where none shows yet, an atom's is at least 30 photons.
    [[nodiscard]] std::string what_it_needs() const {
        const std::optional<double> seen = hot_.foreseen_relaxation();
        const double photons =
            state_.groups.empty() ? 100 : 30 / std::max(state_.found.activity.value * scales_.tick, 1e-12);
        const double times = std::max(10 * seen.value_or(std::max(photons, elapsed_)) / std::max(elapsed_, 1.0), 2.0);
        return text(rising_ && !seen && elapsed_ > 3 * photons
                        ? "Its energy keeps rising, so the light heats, or cools too slowly to see. "
                        : "",
                    "Settling alone needs ", seen ? "about " : "at least ", rounded_up_roughly(times),
                    " times as long as it had.");
    }

    run_control* control_;
    process_scales scales_;
    hot_start hot_;
    std::size_t size_ = whole_batches<Process>(16);
    std::size_t cold_; ///< the first so many of each ensemble
    settled_state<Process> state_;
    double elapsed_ = 0; ///< in ticks
    bool rising_ = false;
};

template <process Process>
settled_state<Process> settle(const Process& walk, run_control& control, std::size_t replicas) {
    return settling<Process>(walk, control, replicas).run();
}

} // namespace molasses::detail
