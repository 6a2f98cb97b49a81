#pragma once

#include <molasses/core/errors.hpp>
#include <molasses/detail/watch.hpp>
#include <molasses/splitter/run_options.hpp>

namespace molasses::detail {

/// Holds a solver that has no rounds to the options' `time_limit` and `stop`, and reports to their `progress`.
/// False if it was ended before `work` returned. If the work `is_set_up` for a run, that run gives the last report.
inline bool run_watched(const run_options& options, const std::function<void()>& work, bool is_set_up = false) {
    require_positive("time_limit", options.time_limit.value_or(units::seconds));
    const watch guard([&](const std::string& stage, double seconds) {
        const double share = options.time_limit ? seconds / options.time_limit->si() : 0;
        if (options.progress) {
            options.progress(
                {.stage = stage, .fraction = std::min(share, 0.99), .seconds = seconds, .foreseen = false});
        }
        return share < 1 && !(options.stop && options.stop());
    });
    bool whole = true;
    try {
        watch::name_stage(is_set_up ? "setting up" : "");
        work();
    } catch (const interrupted&) {
        whole = false;
    }
    if (options.progress && !(is_set_up && whole)) {
        options.progress({.stage = "done", .fraction = 1, .seconds = guard.seconds(), .finished = true});
    }
    return whole;
}

} // namespace molasses::detail
