#pragma once

#include <molasses/core/units.hpp>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

namespace molasses {

class checkpoint;

/// Where a run stands.
struct run_progress {
    std::string_view stage{}; ///< such as "settling"
    double fraction = 0;      ///< a guess at the share of the work that is done
    double seconds = 0;       ///< on the clock, since the start
    bool finished = false;    ///< this is the last report
    bool foreseen = true;     ///< if not, `fraction` is only the share of the limits, and the run may end far sooner
    /// Where a better model is about to refine the quick one's figures, one report has those, as lines of text.
    std::string_view first_answer{};

    /// If the rest goes at the pace so far. Empty until some work is done.
    [[nodiscard]] std::optional<double> seconds_left() const {
        return fraction > 0 ? std::optional(seconds * (1 - fraction) / fraction) : std::nullopt;
    }
};

/// What a run is asked for. It chooses its own burn-in and length, and ends when both precisions are
/// met or a limit is reached. One seed gives one result, whatever the number of threads.
struct run_options {
    std::uint64_t seed = 1;                      ///< of all random numbers
    double precision = 0.1;                      ///< the standard error wanted of log10 lifetime
    double energy_precision = 0.02;              ///< the standard error wanted of the energy, as a share of it
    std::optional<units::duration> time_limit{}; ///< on the clock
    /// In steps of one walker. With no limit of any kind it is 4e9, so that no run goes on for ever.
    std::optional<double> work_limit{};
    /// To repeat a run that the clock cut, give its `rounds` in place of `time_limit`.
    std::optional<std::uint64_t> rounds{};
    int threads = 0;                                     ///< 0 for all cores
    std::function<void(const run_progress&)> progress{}; ///< told after each round, on the calling thread
    /// Asked between rounds, on the calling thread. Once it says true, the run ends as at a limit, with the
    /// estimate so far.
    std::function<bool()> stop{};
    molasses::checkpoint* checkpoint = nullptr; ///< from which the run goes on, and in which it keeps its state
    /// Against collisions with the gas. A run ends once the light's loss is shown to be under a hundredth of that.
    std::optional<units::duration> background_lifetime{};
    std::uint64_t earlier_rounds = 0; ///< For the library: those of an earlier model, which count towards `rounds`.

    /// The same, with what is left of a time limit that has run since `start`, and at least a millisecond.
    [[nodiscard]] run_options after(std::chrono::steady_clock::time_point start) const {
        run_options rest = *this;
        if (time_limit) {
            const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
            rest.time_limit = std::max(*time_limit - spent.count() * units::seconds, 1 * units::ms);
        }
        return rest;
    }
};

} // namespace molasses
