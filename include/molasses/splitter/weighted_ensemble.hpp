#pragma once

#include <molasses/core/record.hpp>
#include <molasses/splitter/detail/weighted_run.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses {

/// The weighted ensemble of Huber and Kim (Biophys. J. 70, 97). Walkers that climb the score are split, and those that
/// fall back are merged. It assumes nothing of the process, and chooses its own bins.
struct weighted_ensemble {
    int replicas = 8;        ///< independent ensembles: they give the errors, and occupy one thread each
    int walkers_per_bin = 6; ///< in each replica, on average

    /// Refuses what a run of a process with these `scales` would, and returns the replicas that it would have.
    [[nodiscard]] std::size_t check(const process_scales& scales, const run_control& control) const {
        detail::require_between("weighted_ensemble.replicas", replicas, 4, 4096);
        detail::require_between("weighted_ensemble.walkers_per_bin", walkers_per_bin, 4, 4096);
        detail::require(scales.barrier > 0, {"trap", "the process's barrier"}, scales.barrier, "above 0");
        const std::size_t count = detail::whole_strata(replicas, scales);
        control.reserve(count, detail::usual_bins * static_cast<std::size_t>(walkers_per_bin), "walkers_per_bin");
        return count;
    }

    /// Samples `walk` within the limits of `control`.
    template <process Process> [[nodiscard]] sample run(const Process& walk, run_control& control) const {
        const auto start = detail::settle(walk, control, check(walk.scales(), control));
        if (!start.found.settled) {
            return start.found;
        }
        detail::weighted_run<Process> stages(walk, control, start, static_cast<std::size_t>(walkers_per_bin));
        return stages.burn_in() ? stages.measure() : stages.without_tail();
    }

    /// In a sequence.
    [[nodiscard]] timed_splitting in_time() const { return {.replicas = replicas, .bins = 16}; }

    void describe(record& out) const {
        out.add("splitter", "weighted ensemble");
        detail::describe_replicas(replicas, out);
        out.add("splitter.walkers_per_bin", walkers_per_bin);
    }
};

template <> inline constexpr bool detail::counts_strata<weighted_ensemble> = true;

} // namespace molasses
