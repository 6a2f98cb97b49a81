#pragma once

#include <molasses/core/record.hpp>
#include <molasses/splitter/detail/measure.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses {

/// No splitting: walkers run until they leave, and are then replaced by clones (Fleming and Viot's scheme). It suits
/// lifetimes that the run can wait for, and gives a bound on longer ones.
struct direct {
    int replicas = 8; ///< independent groups of walkers: they give the errors, and occupy one thread each
    int walkers = 32; ///< in each, at least

    /// Refuses what a run of a process with these `scales` would, and returns the replicas that it would have.
    [[nodiscard]] std::size_t check(const process_scales& scales, const run_control& control) const {
        detail::require_between("direct.replicas", replicas, 4, 4096);
        detail::require_between("direct.walkers", walkers, 1, 65536);
        const std::size_t count = detail::whole_strata(replicas, scales);
        control.reserve(count, static_cast<std::size_t>(walkers));
        return count;
    }

    /// Samples `walk` within the limits of `control`.
    template <process Process> [[nodiscard]] sample run(const Process& walk, run_control& control) const {
        auto start = detail::settle(walk, control, check(walk.scales(), control));
        if (!start.found.settled) {
            return start.found;
        }
        const std::size_t size = detail::whole_batches<Process>(static_cast<std::size_t>(walkers));
        // With no hop in a twentieth of the default work, the rest would not find enough.
        const bool limited = control.options().work_limit || !control.limits_work();
        return detail::measure(
            walk, control, start, start.ticks, size,
            [&](std::size_t r, detail::tally& sum) {
                start.ensembles[r].grow(size);
                return start.ensembles[r].tick_into(sum, start.cell);
            },
            [&](const sample& so_far) {
                return so_far.hop_rate_is_bound && !limited && control.work() > control.work_limit() / 20;
            },
            [](detail::archive& /*sums*/) {}, [&](detail::archive& bytes) { bytes(start); });
    }

    /// In a sequence.
    [[nodiscard]] timed_splitting in_time() const { return {.replicas = replicas}; }

    void describe(record& out) const {
        out.add("splitter", "direct");
        detail::describe_replicas(replicas, out);
        out.add("splitter.walkers", walkers);
    }
};

template <> inline constexpr bool detail::counts_strata<direct> = true;

} // namespace molasses
