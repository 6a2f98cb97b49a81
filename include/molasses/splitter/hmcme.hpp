#pragma once

#include <molasses/core/record.hpp>
#include <molasses/splitter/detail/hmcme_run.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses {

namespace detail {

/// The rates of leaving each point, over both of its arrivals.
inline std::vector<energy_point> points_of(const std::vector<point_data>& arrivals,
                                           const std::vector<double>& populations, const energy_ladder& ladder,
                                           double tick) {
    std::vector<energy_point> points;
    for (std::size_t n = 0; n < ladder.size(); ++n) {
        energy_point point{.energy = ladder.energy(n), .population = populations[2 * n] + populations[2 * n + 1]};
        for (const std::size_t side : {2 * n, 2 * n + 1}) {
            if (populations[side] > 0) {
                const double rate_per_count =
                    populations[side] / point.population / (arrivals[side].dwell.ticks * tick);
                point.hop_rate += rate_per_count * arrivals[side].dwell.hops;
                for (const auto& [end, count] : arrivals[side].ends) {
                    (end / 2 > n ? point.up_rate : point.down_rate) += end / 2 == n ? 0 : rate_per_count * count;
                }
            }
        }
        if (point.population > 0) {
            points.push_back(point);
        }
    }
    return points;
}

/// Pools groups of runs into one master equation for each stratum. The `points` are those of all strata together.
inline sample solve_ladder(const std::vector<std::vector<point_data>>& groups, const energy_ladder& ladder,
                           const process_scales& scales, double cell) {
    const auto pool_without = [&](std::size_t skip, std::size_t stratum, std::size_t stride) {
        std::vector<point_data> arrivals(2 * ladder.size());
        for (std::size_t g = stratum; g < groups.size(); g += stride) {
            for (std::size_t n = 0; g != skip && n < arrivals.size(); ++n) {
                arrivals[n].add(groups[g][n]);
            }
        }
        return link_arrivals(std::move(arrivals));
    };
    sample found = jackknife(groups.size(), scales, cell, [&](std::size_t skip) {
        tally sum;
        for (std::size_t stratum = 0; stratum < scales.strata; ++stratum) {
            const auto arrivals = pool_without(skip, stratum, scales.strata);
            sum.add(ladder_mean(arrivals, master_equation(arrivals).populations()));
        }
        return sum;
    });

    const auto arrivals = pool_without(groups.size(), 0, 1);
    found.points = points_of(arrivals, master_equation(arrivals).populations(), ladder, scales.tick);
    // With no hop seen: no more can leave than climb from any point well below the lip.
    for (const energy_point& point : found.points) {
        if (found.hop_rate_is_bound && point.up_rate > 0 && point.energy < 0.8 * scales.barrier) {
            found.log10_hop_rate = {std::log10(static_cast<double>(scales.strata) * point.population * point.up_rate),
                                    0};
        }
    }
    return found;
}

} // namespace detail

/// The hybrid Monte Carlo and master equation of Shotter (arXiv:1011.5426, Appendix D). It takes the energy for a
/// random walk between points, measures the rates between them from short trials, and solves for the hop rate.
///
/// The paper leaves four things open. Here points are added or removed to keep their spacing, start states that have
/// run out serve again, a trial that meets no point in ten relaxation times ends at its own, and start states that came
/// from above and from below are kept apart in the master equation.
struct hmcme {
    int points = 25;     ///< on the energy: more or fewer if needed, to lie 3/4 to 1 of the mean energy apart
    double top = 1.3;    ///< where they end, as a multiple of the depth
    int mothers = 150;   ///< the paper's name for `start_states`. It counts unless that is given.
    int lip_factor = 10; ///< times as many start states from 0.9 to 1.15 of the depth
    int daughters = 4;   ///< the trials from each start state
    int replicas = 8;    ///< runs made at a time: they give the errors, and occupy one thread each
    std::optional<int> start_states{}; ///< for each point: the walkers from which its trials begin

    /// Refuses what a run of a process with these `scales` would, and returns the replicas that it would have.
    [[nodiscard]] std::size_t check(const process_scales& scales, const run_control& control) const {
        detail::require_between("hmcme.points", points, 3, most_points);
        detail::require_between("hmcme.top", top, 1.0, 4.0);
        detail::require_between(start_states ? "hmcme.start_states" : "hmcme.mothers", starts(), 10, 100000);
        detail::require_between("hmcme.lip_factor", lip_factor, 1, 100);
        detail::require_between("hmcme.daughters", daughters, 2, 1000);
        detail::require_between("hmcme.replicas", replicas, 4, 4096);
        detail::require(scales.barrier > 0, {"trap", "the process's barrier"}, scales.barrier, "above 0");
        const std::size_t count = detail::whole_strata(replicas, scales);
        // Start states wait, and spent ones are kept, at a few points at a time.
        control.reserve(count, static_cast<std::size_t>(starts()) * static_cast<std::size_t>(10 + 2 * lip_factor),
                        "start_states");
        return count;
    }

    /// Samples `walk` within the limits of `control`.
    template <process Process> [[nodiscard]] sample run(const Process& walk, run_control& control) const {
        const process_scales scales = walk.scales();
        const std::size_t count = check(scales, control);
        auto start = detail::settle(walk, control, count);
        if (!start.found.settled) {
            return start.found;
        }
        const detail::energy_ladder ladder = ladder_for(scales.barrier, start.found.energy.value);

        sample found = start.found;
        std::vector<std::vector<detail::point_data>> groups;
        control.expect("climbing", 0);
        for (std::size_t generation = 0; !found.converged; ++generation) {
            std::vector<std::vector<detail::point_data>> data(count);
            if (!run_generation(start, ladder, scales, control, generation, data)) {
                found.warnings.add(warning_kinds::not_converged,
                                   "The run ended within a set of HMCME's trials. Those are left out, since the "
                                   "ones that end first are no fair sample.");
                break;
            }
            const std::size_t most_groups = 32 * scales.strata;
            groups.resize(std::min((generation + 1) * count, most_groups),
                          std::vector<detail::point_data>(2 * ladder.size()));
            for (std::size_t r = 0; r < count; ++r) {
                for (std::size_t n = 0; n < data[r].size(); ++n) {
                    groups[(generation * count + r) % most_groups][n].add(data[r][n]);
                }
            }
            found = detail::solve_ladder(groups, ladder, scales, start.cell);
            control.review(found);
            const double ratio = control.error_ratio(found);
            found.converged = ratio <= 1;
            if (found.hop_rate_is_bound && ladder.size() == most_points) {
                break;
            }
            found.times_as_long = found.hop_rate_is_bound ? 2 : ratio * ratio;
            control.expect("sampling", ratio * ratio);
        }
        found.relaxation_time = start.found.relaxation_time;
        return found;
    }

    /// A sequence has no master equation to solve, so its walkers are only split at the points.
    [[nodiscard]] timed_splitting in_time() const {
        detail::require_between("hmcme.points", points, 3, most_points);
        detail::require_between("hmcme.top", top, 1.0, 4.0);
        return {.replicas = replicas, .bins = static_cast<std::size_t>(points), .top = top, .by_energy = true};
    }

    void describe(record& out) const {
        out.add("splitter", "HMCME");
        out.add("splitter.points", points);
        out.add("splitter.top", top);
        out.add("splitter.start_states", starts());
        out.add("splitter.lip_factor", lip_factor);
        out.add("splitter.daughters", daughters);
        detail::describe_replicas(replicas, out);
        out.warnings.add(
            warning_kinds::splitter_bias,
            "HMCME has a bias that its error leaves out. Where it was measured, lifetimes were 0.3 decade too long "
            "with 150 start states, and 0.6 with 50. The weighted ensemble avoids it.");
    }

private:
    static constexpr int most_points = 100;

    [[nodiscard]] int starts() const { return start_states.value_or(mothers); }

    /// A ladder that would need more than `most_points` ends below the lip, and gives a bound.
    [[nodiscard]] detail::energy_ladder ladder_for(double barrier, double mean_energy) const {
        detail::energy_ladder ladder{top * barrier / points, {}};
        // Further apart, few trials would climb. Closer, trajectories clump before they can diffuse.
        if (mean_energy > 0) {
            ladder.spacing = std::min(std::clamp(ladder.spacing, 0.75 * mean_energy, mean_energy), top * barrier / 3);
        }
        while (ladder.size() < most_points && ladder.energy(ladder.size()) < top * barrier) {
            const double height = ladder.energy(ladder.size()) / barrier;
            ladder.start_states.push_back(
                static_cast<std::size_t>(height > 0.9 && height < 1.15 ? lip_factor * starts() : starts()));
        }
        return ladder;
    }

    /// One run for each replica. False if a limit cut them short. A checkpoint holds only whole generations.
    template <process Process>
    bool run_generation(detail::settled_state<Process>& start, const detail::energy_ladder& ladder,
                        const process_scales& scales, run_control& control, std::size_t generation,
                        std::vector<std::vector<detail::point_data>>& data) const {
        const std::size_t count = data.size();
        const detail::stretch part(
            control, generation, [&](detail::archive& bytes) { bytes(data); },
            [&](detail::archive& bytes) { bytes(start); });
        if (part.outcome) {
            return *part.outcome;
        }
        part.note();
        std::vector<detail::hmcme_run<Process>> runs;
        runs.reserve(count);
        for (std::size_t r = 0; r < count; ++r) {
            runs.emplace_back(start, r, ladder, scales, static_cast<std::size_t>(daughters),
                              control.stream().child(1).child(generation * count + r));
        }
        const std::size_t ticks = control.ticks_per_round(count * start.ensembles[0].size());
        while (!std::ranges::all_of(runs, &detail::hmcme_run<Process>::done)) {
            if (!detail::round_of_ticks(control, count, ticks, [&](std::size_t r) { return runs[r].tick(); })) {
                return part.end(false);
            }
        }
        std::ranges::transform(runs, data.begin(), &detail::hmcme_run<Process>::data);
        return part.end(true);
    }
};

template <> inline constexpr bool detail::counts_strata<hmcme> = true;

} // namespace molasses
