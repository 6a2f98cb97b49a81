#pragma once

// Takes replicas through a sequence, round after round, until the errors are small enough. Its limits, its progress
// reports and its checkpoint are those of a steady state's run.

#include <molasses/analysis/detail/sequence/conclusion.hpp>
#include <molasses/analysis/detail/sequence/course.hpp>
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
        replicas_ = whole_strata(splitting.replicas, {.strata = line_.strata()});
        result_.duration_s = line_.duration * line_.scales().time.si();
        result_.exposure_s = line_.exposure * line_.scales().time.si();
        result_.run.seed = options.seed;
        result_.model = line_.choice.reason;
        result_.has_quantum_motion = !line_.followed_axes.empty();
        plan(line_.starts_on_grid() ? side_states_for(line_, energies_, line_.start().site.depth / basis_depth())
                                    : thrice(6.0));
        if (options.checkpoint != nullptr) {
            control_.identify(result_.record);
            control_.identify(further_notes(line_, shares_));
        }
    }

    /// Whether quantum motion was picked for it.
    [[nodiscard]] bool refines() const { return line_.choice.quantum && !has_no_model(); }
    [[nodiscard]] bool starts_in_lattice() const { return line_.start().is_lattice(); }

    /// Before a run it has the durations and the record.
    [[nodiscard]] const sequence_result& result() const { return result_; }
    /// Of one round, in classical steps.
    [[nodiscard]] double round_work() const { return line_.work * static_cast<double>((walkers_ + 48) * replicas_); }

    const sequence_result& run() {
        const std::clock_t began = std::clock();
        if (has_no_model()) {
            withhold(result_);
        } else {
            if (fit_sides() && (!given_->start.steady || find_steady_state())) {
                run_rounds();
            }
            conclude();
        }
        result_.run.cpu_seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
        control_.finish();
        return result_;
    }

private:
    static constexpr double curve_points = 200;

    [[nodiscard]] std::uint64_t rounds() const { return control_.rounds() - control_.options().earlier_rounds; }
    [[nodiscard]] double in_uK() const { return line_.scales().energy / units::uK; }

    [[nodiscard]] double basis_depth() const { return timed_stage::depth_of(line_.basis.deepest.value()); }
    [[nodiscard]] bool has_no_model() const {
        return !result_.model.empty() && has_unresolved_levels(result_.record.warnings);
    }

    void plan(const vec3<double>& side_states) {
        line_.plan(side_states);
        // A round takes a few seconds if it can.
        walkers_ = static_cast<std::size_t>(given_->walkers.value_or(
            16 * static_cast<int>(std::clamp(1e7 / (16 * line_.work * static_cast<double>(replicas_)), 1.0, 32.0))));
        require_memory(4e3 * static_cast<double>(walkers_ * replicas_), "the atoms", "lower `sequence.walkers`");
        result_.record = sequence_notes(*given_, line_);
        if (has_no_model()) {
            result_.record.warnings.add(
                warning_kinds::no_good_model,
                "A closed transition says next to nothing of this atom, so there are no figures. "
                "Name the model to have its rough ones, with their ranges.");
        }
    }

    /// The options of a run that only prepares this one.
    [[nodiscard]] run_options for_trial() const {
        run_options rough = control_.options().after(began_);
        rough.rounds.reset();
        rough.earlier_rounds = 0;
        rough.progress = nullptr;
        return rough;
    }

    /// On several axes, a few classical atoms show how many side states the grid needs. False at a limit.
    bool fit_sides() {
        if (line_.strata() == 1) {
            return true;
        }
        sequence few = *given_;
        few.walkers = 32;
        run_options once = for_trial();
        once.checkpoint = nullptr;
        once.work_limit.reset();
        once.rounds = 1;
        vec3<double> states = line_.basis.side_states;
        const sequence_result trial = sequence_run(few, {.replicas = 4}, once, quantum_stages::none).run();
        for (const sequence_point& point : trial.curve) {
            const auto energy = [&](std::size_t a) { return point.axis_energy_uK[a].value / in_uK(); };
            if (line_.stages[point.stage].is_on_grid && point.depth_uK > 0 && point.survival.value > 0.2) {
                const vec3<double> own =
                    side_states_for(line_, {energy(0), energy(1), energy(2)}, point.depth_uK / in_uK() / basis_depth());
                std::ranges::transform(states, own, states.begin(), [](double a, double b) { return std::max(a, b); });
            }
        }
        plan(states);
        return !control_.is_at_limit();
    }

    /// The atoms start at its temperatures, and then spend five relaxation times in its light. False at a limit.
    bool find_steady_state() {
        run_options rough = for_trial();
        rough.energy_precision = 0.05;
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
            [this](archive& bytes) { bytes(curve_, end_, result_.run.simulated_atom_seconds); },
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

    /// Unless atoms are split, the escape of a few from the start's hot tail, which weigh next to nothing, says nothing
    /// of the others.
    [[nodiscard]] bool may_miss_escapes() const {
        const double escaped = (end_.atoms.loss().value - result_.leaked.value) * static_cast<double>(result_.atoms);
        const bool sees_rare_ones = splitting_.bins > 0 || result_.has_quantum_motion;
        return line_.last_held && (!end_.has_escapes || (!sees_rare_ones && escaped < 0.3));
    }

    void take_stock() {
        const auto done = static_cast<double>(rounds());
        if (done == 0) {
            control_.expect_work("following the atoms", round_work());
            return;
        }
        result_.atoms = rounds() * walkers_ * replicas_ / line_.strata();
        end_.fill(in_uK(), line_.follows_hops, result_);
        worst_ = shortfall_of(result_, !may_miss_escapes(), control_.options());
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
        const double period = hamiltonian_clock::periods_of(line_.start().setup.terms()).whole;
        const double turns = period > 0 ? -static_cast<double>(burn_in_) * line_.before->interval / period : 0;
        for (std::size_t r = 0; r < replicas_; ++r) {
            groups_.emplace_back(*now_, start, walkers, r % line_.strata(), turns, line_.phases_drift,
                                 control_.stream().child(rounds()).child(r));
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
        intervals_ = next_point_ = held_passes_ = 0;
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
        if (!line_.last_held && now_->trap.holds()) {
            count_unbound();
        }
        course way(line_, held_, burn_in_ > 0);
        if (!line_.walk([&](std::size_t index) { return run_stage(way, index); })) {
            return false;
        }
        for (std::size_t r = 0; r < groups_.size(); ++r) {
            groups_[r].finish();
            end_.atoms.add(groups_[r], now_->trap, line_.followed_axes, true);
            end_.add(groups_[r].sums, r / line_.strata());
        }
        return true;
    }

    template <class Task> void in_each_replica(Task&& task) {
        parallel_for(groups_.size(), control_.options().threads, [&](std::size_t r) { task(groups_[r]); });
    }

    void count_unbound() {
        in_each_replica([&](replica& group) { group.count_unbound(now_->trap, line_.follows_hops); });
    }

    bool run_stage(course& way, std::size_t index) {
        timed_stage& stage = line_.stages[index];
        const bool is_released = !line_.last_held || held_passes_ == line_.stages[*line_.last_held].passes;
        const bool shows_end = stage.passes <= 20;
        if (!way.through(stage, [&](const leg& next) { return run_leg(next, index, is_released, shows_end); })) {
            return false;
        }
        const bool is_last_held = index == line_.last_held && ++held_passes_ == stage.passes;
        if (stage.changes() && (shows_end || is_last_held)) {
            enter(way.ending(stage));
        }
        if (shows_end) {
            add_point(index);
        }
        if (is_last_held) {
            count_unbound();
        }
        return true;
    }

    void enter(const leg& next) {
        const bool repeats = next.model->trap.setup.terms().period > 0 || next.model->trap.setup.terms().is_chopped;
        in_each_replica([&](replica& group) {
            if (next.model != now_) {
                group.pass_to(*next.model);
            }
            if (repeats) {
                group.set_phases(next.turns);
            }
        });
        now_ = next.model;
    }

    bool run_leg(const leg& next, std::size_t index, bool is_released, bool shows_end) {
        const double spacing = line_.duration / curve_points;
        // A wave's photons come a little late in the two half steps at an interval's ends.
        const double least = (next.model->is_on_grid && next.model->excited_levels != 0 ? 4 : 1) * next.model->step;
        const double count = std::ceil(next.length / std::min(next.model->interval, std::max(spacing, least)));
        next.model->prepare(next.length / count);
        enter(next);
        const interval_rules rules{line_.stages[index].given->imaged, line_.follows_hops, now_->trap.setup.terms().leak,
                                   is_released};
        for (std::uint64_t n = 1; static_cast<double>(n) <= count; ++n) {
            if (!advance(next.length / count, rules)) {
                return false;
            }
            const double before = std::exchange(time_, time_ + next.length / count);
            const bool is_shown_later = shows_end && next.ends_stage && static_cast<double>(n) == count;
            if (!is_shown_later && std::floor(time_ / spacing + 1e-6) > std::floor(before / spacing + 1e-6)) {
                add_point(index);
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
        if (splitting_.bins > 0 && now_->trap.holds() && !rules.is_released) {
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
        in_each_replica([](replica& group) { group.read(); });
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
            result_.record.warnings.add(
                warning_kinds::grid_too_small,
                text("Up to ", std::round(100 * edge), "% of the atoms lie at the edge of the grid's sides, ",
                     "and the ranges allow for it. For narrower ones, raise `quantum_motion.side_states`."),
                {{"excess", edge / edge_limit::side}});
        }
        if (rounds() == 0) {
            leave_only_curves(time_ / line_.duration, result_);
            return;
        }
        bound_loss(may_miss_escapes(), result_);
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
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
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
    std::uint64_t held_passes_ = 0; ///< through the last stage with a trap, in this round
    double held_ = 0;               ///< the size of the pieces that are kept
    std::optional<stretch> saved_;
    stored_round waiting_;

    std::vector<moment_tally> curve_;
    final_tally end_;
    shortfall worst_{};
    sequence_result result_;
};

} // namespace molasses::detail
