#pragma once

// Takes replicas through a sequence, round after round, until the errors are small enough. Its limits, its progress
// reports and its checkpoint are those of a steady state's run.

#include <molasses/analysis/detail/sequence/conclusion.hpp>
#include <molasses/analysis/detail/sequence/review.hpp>
#include <molasses/analysis/detail/sequence/tally.hpp>
#include <molasses/analysis/detail/sequence/thermal_start.hpp>
#include <molasses/splitter/detail/run_ticks.hpp>

namespace molasses::detail {

class sequence_run {
public:
    /// It refuses all that cannot run, and refers to `given`.
    sequence_run(const sequence& given, const timed_splitting& splitting, const run_options& options,
                 quantum_stages quantum)
        : given_(&given), splitting_(splitting), control_(options, {}), line_(given, quantum),
          energies_(start_energies(given.start, line_.start())),
          shares_(start_sublevels(given.start, line_.start().setup)) {
        require_between("sequence.walkers", given.walkers.value_or(1), 1, 65536);
        require_between({"method.replicas", "the number of replicas"}, splitting.replicas, 4, 4096);
        vec3<double> quanta{};
        for (std::size_t a = 0; a < 3; ++a) {
            const double omega = line_.start().frequency[a];
            quanta[a] = omega > 0 ? energies_[a] / omega - 0.5 : 0;
        }
        line_.plan(quanta);
        replicas_ = whole_strata(splitting.replicas, {.strata = line_.strata()});
        // A round takes a few seconds if it can.
        walkers_ = static_cast<std::size_t>(given.walkers.value_or(
            16 * static_cast<int>(std::clamp(1e7 / (16 * line_.work * static_cast<double>(replicas_)), 1.0, 32.0))));
        require_memory(4e3 * static_cast<double>(walkers_ * replicas_), "the atoms", "lower `sequence.walkers`");
        result_.duration_s = line_.duration * line_.scales().time.si();
        result_.exposure_s = line_.exposure * line_.scales().time.si();
        result_.run.seed = options.seed;
        result_.record = sequence_notes(given, line_);
        result_.model = line_.choice.reason;
        result_.has_quantum_motion = !line_.followed_axes.empty();
        if (options.checkpoint != nullptr) {
            control_.identify(result_.record);
            control_.identify(further_notes(line_, shares_));
        }
    }

    /// Whether quantum motion was picked for it.
    [[nodiscard]] bool refines() const { return line_.choice.quantum; }
    [[nodiscard]] bool starts_in_lattice() const { return line_.start().is_lattice(); }

    /// Before a run it has the durations and the record.
    [[nodiscard]] const sequence_result& result() const { return result_; }
    /// Of one round, in classical steps.
    [[nodiscard]] double round_work() const { return line_.work * static_cast<double>((walkers_ + 48) * replicas_); }

    const sequence_result& run() {
        const std::clock_t began = std::clock();
        if (!given_->start.steady || find_steady_state()) {
            run_rounds();
        }
        conclude();
        result_.run.cpu_seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
        control_.finish();
        return result_;
    }

private:
    static constexpr double curve_points = 200;

    [[nodiscard]] std::uint64_t rounds() const { return control_.rounds() - control_.options().earlier_rounds; }
    [[nodiscard]] double in_uK() const { return line_.scales().energy / units::uK; }

    /// The atoms start at its temperatures, and then spend five relaxation times in its light. False at a limit.
    bool find_steady_state() {
        run_options rough = control_.options();
        rough.energy_precision = 0.05;
        rough.rounds.reset();
        rough.earlier_rounds = 0;
        rough.progress = nullptr;
        const equilibrium_result found = line_.steady_start(rough);
        if (control_.is_at_limit()) {
            return false;
        }
        if (!found.run.settled) {
            throw bad_input("the light that the atoms start in has no steady state. " + why_unsettled(found.record),
                            "start.steady");
        }
        for (std::size_t a = 0; a < 3; ++a) {
            energies_[a] = std::max(energies_[a], 2 * found.kinetic_energy_uK[a].value / in_uK());
        }
        result_.run.relaxation_time_s = found.run.relaxation_time_s;
        burn_in_ = static_cast<std::uint64_t>(
            std::ceil(5 * found.run.relaxation_time_s / line_.scales().time.si() / line_.before->interval + 10));
        return true;
    }

    void run_rounds() {
        saved_.emplace(
            control_, replicas_ * walkers_ * (splitting_.bins + 1),
            [this](archive& bytes) { bytes(curve_, end_, phase_jumps_, result_.run.simulated_atom_seconds); },
            [this](archive& bytes) { keep_round(bytes); });
        for (take_stock(); !result_.run.converged && !saved_->outcome; take_stock()) {
            if (control_.is_at_limit() || !run_round()) {
                break;
            }
            control_.end_round();
            groups_.clear();
        }
        if (!saved_->outcome) {
            saved_->note_if_needed();
            static_cast<void>(saved_->end(result_.run.converged));
        }
    }

    void take_stock() {
        const auto done = static_cast<double>(rounds());
        if (done == 0) {
            control_.expect_work("following the atoms", round_work());
            return;
        }
        result_.atoms = rounds() * walkers_ * replicas_ / line_.strata();
        end_.fill(in_uK(), line_.follows_hops, result_);
        worst_ = shortfall_of(result_, end_.has_escapes, control_.options());
        result_.run.converged = worst_.factor <= 1;
        control_.expect("following the atoms", std::max(1 + 1 / done, worst_.factor));
    }

    /// A checkpoint holds a round's replicas as they were before one interval. They can be read only once that
    /// interval's piece is known, so the round is gone through again, with no atoms, until it comes.
    void keep_round(archive& bytes) {
        if (!groups_.empty()) {
            archive inner;
            for (replica& group : groups_) {
                group.keep(inner);
            }
            inner(*windows_);
            waiting_ = {intervals_, inner.bytes()};
        }
        bytes(waiting_.interval, waiting_.replicas);
        waiting_ = groups_.empty() ? waiting_ : stored_round{};
    }

    void start_replicas(std::size_t walkers) {
        const thermal_start start(*line_.before, energies_, shares_);
        for (std::size_t r = 0; r < replicas_; ++r) {
            groups_.emplace_back(*now_, start, walkers, r % line_.strata(), control_.stream().child(rounds()).child(r));
        }
        windows_.emplace(splitting_, static_cast<double>(walkers_ * replicas_), 1 / static_cast<double>(walkers_));
    }

    void restore_replicas() {
        start_replicas(1); // any atoms will do, as they are replaced
        const stored_round stored = std::exchange(waiting_, {});
        archive bytes(stored.replicas);
        for (replica& group : groups_) {
            group.keep(bytes);
        }
        bytes(*windows_);
    }

    /// Whether it reached the end.
    bool run_round() {
        now_ = line_.before;
        now_->prepare(now_->interval);
        time_ = 0;
        intervals_ = next_point_ = 0;
        if (waiting_.replicas.empty()) {
            start_replicas(walkers_);
        }
        for (std::uint64_t n = 0; n < burn_in_; ++n) {
            if (!advance(now_->interval, {.follows_hops = line_.follows_hops})) {
                return false;
            }
        }
        std::ranges::for_each(groups_, &replica::begin_anew);
        add_point(0);
        if (!line_.walk([&](std::size_t index) { return run_stage(index); })) {
            return false;
        }
        for (std::size_t r = 0; r < groups_.size(); ++r) {
            groups_[r].finish(line_.follows_hops);
            end_.atoms.add(groups_[r], now_->trap, line_.followed_axes, true);
            end_.add(groups_[r].sums, r / line_.strata());
        }
        return true;
    }

    bool run_stage(std::size_t index) {
        timed_stage& stage = line_.stages[index];
        const double spacing = line_.duration / curve_points;
        for (std::size_t slice = 0; slice < stage.slices; ++slice) {
            const std::shared_ptr<piece> next = line_.piece_of(stage, slice);
            const double length = stage.time * (stage.edge(slice + 1) - stage.edge(slice));
            const double count = std::ceil(length / std::min(next->interval, std::max(spacing, next->step)));
            next->prepare(length / count);
            if (next != now_) {
                if (std::ranges::count(phase_jumps_, index) == 0 && phases_jump(*now_, *next)) {
                    phase_jumps_.push_back(index);
                }
                parallel_for(groups_.size(), control_.options().threads,
                             [&](std::size_t r) { groups_[r].pass_to(*next); });
                now_ = next;
            }
            const interval_rules rules{stage.given->imaged, line_.follows_hops, now_->trap.setup.terms().leak};
            for (std::uint64_t n = 1; static_cast<double>(n) <= count; ++n) {
                if (!advance(length / count, rules)) {
                    return false;
                }
                const double before = std::exchange(time_, time_ + length / count);
                const bool ends_stage =
                    static_cast<double>(n) == count && slice + 1 == stage.slices && stage.passes <= 20;
                if (ends_stage || std::floor(time_ / spacing + 1e-6) > std::floor(before / spacing + 1e-6)) {
                    add_point(index);
                }
            }
        }
        return true;
    }

    /// One interval. False at a limit.
    bool advance(double time, const interval_rules& rules) {
        if (groups_.empty() && intervals_ < waiting_.interval) {
            ++intervals_;
            return true;
        }
        if (groups_.empty()) {
            restore_replicas();
        }
        if (control_.is_at_limit()) {
            return false;
        }
        saved_->note_if_needed();
        double count = 0;
        for (const replica& group : groups_) {
            count += static_cast<double>(group.atoms.size());
        }
        control_.part_of_round(replicas_, count * time * now_->work, [&](std::size_t r) { groups_[r].advance(rules); });
        if (splitting_.bins > 0 && now_->trap.holds()) {
            weight_windows::weights held(windows_->size());
            for (const replica& group : groups_) {
                group.add_weights(*windows_, held);
            }
            const weight_windows::weights wanted = windows_->wanted(held);
            control_.part_of_round(replicas_, 0, [&](std::size_t r) { groups_[r].resample(*windows_, wanted); });
        }
        result_.run.simulated_atom_seconds += count * time * line_.scales().time.si();
        ++intervals_;
        return true;
    }

    void add_point(std::size_t index) {
        if (next_point_ == curve_.size()) {
            curve_.emplace_back().point = {.time_s = time_ * line_.scales().time.si(),
                                           .stage = index,
                                           .depth_uK = now_->trap.site.depth * in_uK(),
                                           .saturation = now_->saturation};
        }
        parallel_for(groups_.size(), control_.options().threads, [&](std::size_t r) { groups_[r].read(); });
        for (const replica& group : groups_) {
            curve_[next_point_].add(group, now_->trap, line_.followed_axes, false);
        }
        ++next_point_;
    }

    void conclude() {
        result_.run.rounds = control_.rounds();
        result_.run.work = control_.work();
        double edge = 0;
        for (const moment_tally& moment : curve_) {
            result_.curve.push_back(moment.result(in_uK()));
            edge = std::max(edge, moment.edge.result().value);
        }
        if (edge > 0.05) {
            result_.record.warnings.add(warning_kinds::grid_too_small,
                                        text("Up to ", std::round(100 * edge),
                                             "% of the atoms lie at the edge of the grid's sides, ",
                                             "so energy and loss may be far off: raise `quantum_motion.side_states`."));
        }
        for (const std::size_t index : phase_jumps_) {
            result_.record.warnings.add(warning_kinds::phases_jump,
                                        text("The beams' relative phases jump in ", line_.stages[index].name,
                                             ", where their beats do not all change by one factor."));
        }
        if (rounds() == 0) {
            leave_only_curves(time_ / line_.duration, result_);
            return;
        }
        bound_loss(!end_.has_escapes && line_.stages.back().halfway.holds(), result_);
        add_ranges(line_, result_);
        if (!result_.run.converged) {
            say_what_is_missing(worst_, result_);
        }
    }

    struct stored_round {
        std::uint64_t interval = 0;
        std::string replicas{};
    };

    const sequence* given_;
    timed_splitting splitting_;
    run_control control_;
    timeline line_;
    vec3<double> energies_;
    std::vector<double> shares_;
    std::size_t replicas_ = 0;
    std::size_t walkers_ = 0;   ///< in each
    std::uint64_t burn_in_ = 0; ///< in intervals

    std::shared_ptr<piece> now_;
    std::vector<replica> groups_;
    std::optional<weight_windows> windows_;
    double time_ = 0;
    std::uint64_t intervals_ = 0; ///< of this round so far
    std::size_t next_point_ = 0;
    std::optional<stretch> saved_;
    stored_round waiting_;

    std::vector<moment_tally> curve_;
    final_tally end_;
    std::vector<std::size_t> phase_jumps_; ///< the stages that have them
    shortfall worst_{};
    sequence_result result_;
};

} // namespace molasses::detail
