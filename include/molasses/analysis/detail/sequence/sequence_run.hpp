#pragma once

// Takes replicas through a sequence, round after round, until the errors are small enough.

#include <molasses/analysis/detail/sequence/review.hpp>
#include <molasses/analysis/detail/sequence/tally.hpp>
#include <molasses/analysis/detail/sequence/thermal_start.hpp>
#include <molasses/detail/parallel.hpp>

#include <chrono>

namespace molasses::detail {

class sequence_run {
public:
    /// It refuses all that cannot run, and refers to its first two arguments. The last is as for `timeline`.
    sequence_run(const sequence& given, const run_options& options, bool may_refine = true)
        : given_(&given), options_(&options), line_(given, may_refine) {
        require_positive("precision", options.precision);
        require_positive("energy_precision", options.energy_precision);
        require_positive("time_limit", options.time_limit.value_or(units::seconds));
        require_positive("work_limit", options.work_limit.value_or(1));
        require_between("threads", options.threads, 0, 4096);
        require_between("sequence.walkers", given.walkers.value_or(1), 1, 65536);
        if (options.checkpoint != nullptr) {
            throw bad_input("a sequence keeps no checkpoint", "checkpoint");
        }
        energies_ = start_energies(given.start, line_.before->facts);
        shares_ = start_sublevels(given.start, line_.before->facts);
        vec3<double> quanta{};
        for (std::size_t a = 0; a < 3; ++a) {
            const double omega = line_.before->facts.frequency[a];
            quanta[a] = omega > 0 ? energies_[a] / omega - 0.5 : 0;
        }
        line_.plan(quanta);
        // A round takes a few seconds if it can.
        walkers_ = static_cast<std::size_t>(given.walkers.value_or(
            16 * static_cast<int>(std::clamp(1e7 / (16 * line_.work * static_cast<double>(replicas())), 1.0, 32.0))));
        require_memory(4e3 * static_cast<double>(walkers_ * replicas()), "the atoms", "lower `sequence.walkers`");
        result_.duration_s = line_.duration * line_.scales().time.si();
        result_.exposure_s = line_.exposure * line_.scales().time.si();
        result_.run.seed = options.seed;
        result_.record = sequence_notes(given, line_);
        result_.model = line_.choice.reason;
        result_.has_quantum_motion = !line_.followed_axes.empty();
    }

    /// Whether quantum motion was picked for it.
    [[nodiscard]] bool refines() const { return line_.choice.quantum; }

    /// Before a run it has the durations and the record.
    [[nodiscard]] const sequence_result& result() const { return result_; }
    /// Of one round, in classical steps.
    [[nodiscard]] double round_work() const { return line_.work * static_cast<double>((walkers_ + 48) * replicas()); }

    void run() {
        const std::clock_t began = std::clock();
        if (given_->start.steady) {
            find_steady_state();
        }
        while (!ended_ && !result_.run.converged &&
               options_->earlier_rounds + result_.run.rounds < options_->rounds.value_or(~std::uint64_t{0})) {
            if (!run_round()) {
                break;
            }
            ++result_.run.rounds;
            result_.atoms += walkers_ * replicas() / line_.strata();
            end_.fill(in_uK(), line_.follows_hops, result_);
            result_.run.converged = shortfall() <= 1;
        }
        conclude();
        result_.run.rounds += options_->earlier_rounds;
        result_.run.work = work_;
        result_.run.cpu_seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
        if (options_->progress) {
            options_->progress({"done", 1, seconds(), true});
        }
    }

private:
    static constexpr double curve_points = 200;

    [[nodiscard]] std::size_t replicas() const { return std::max<std::size_t>(8, 4 * line_.strata()); }
    [[nodiscard]] double in_uK() const { return line_.scales().energy / units::uK; }
    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    /// The atoms start at its temperatures, and then spend five relaxation times in its light.
    void find_steady_state() {
        run_options rough = *options_;
        rough.energy_precision = 0.05;
        rough.rounds.reset();
        rough.earlier_rounds = 0;
        rough.progress = nullptr;
        const equilibrium_result found = line_.before->steady_state(rough);
        ended_ = is_at_limit();
        if (!found.run.settled && !ended_) {
            throw bad_input("the light that the atoms start in has no steady state. " + why_unsettled(found.record),
                            "start.steady");
        }
        ended_ = ended_ || !found.run.settled;
        for (std::size_t a = 0; a < 3; ++a) {
            energies_[a] = std::max(energies_[a], 2 * found.kinetic_energy_uK[a].value / in_uK());
        }
        result_.run.relaxation_time_s = found.run.relaxation_time_s;
        burn_in_ = 5 * found.run.relaxation_time_s / line_.scales().time.si() + 10 * line_.before->facts.look;
    }

    /// Whether it reached the end.
    bool run_round() {
        const auto looks = static_cast<std::uint64_t>(std::ceil(burn_in_ / line_.before->facts.look));
        now_ = line_.before;
        now_->prepare(now_->facts.look);
        const thermal_start start(now_->facts, energies_, shares_);
        groups_.clear();
        for (std::size_t r = 0; r < replicas(); ++r) {
            groups_.emplace_back(*now_, start, walkers_, r % line_.strata(),
                                 stream_id(options_->seed).child(result_.run.rounds).child(r));
        }
        windows_.emplace(static_cast<double>(walkers_ * replicas()), 1 / static_cast<double>(walkers_));
        time_ = 0;
        for (std::uint64_t n = 0; n < looks && !ended_; ++n) {
            advance(now_->facts.look, false);
        }
        for (replica& group : groups_) {
            group.begin_anew();
            group.read(*now_);
        }
        next_point_ = 0;
        add_point(0);
        if (!line_.walk([&](std::size_t index) { return run_stage(index); })) {
            return false;
        }
        for (std::size_t r = 0; r < groups_.size(); ++r) {
            groups_[r].finish(now_->facts, line_.follows_hops);
            end_.atoms.add(groups_[r], now_->facts, line_.followed_axes, true);
            end_.add(groups_[r].books, r / line_.strata());
        }
        return true;
    }

    bool run_stage(std::size_t index) {
        timeline::leg& leg = line_.legs[index];
        const double spacing = line_.duration / curve_points;
        for (std::size_t slice = 0; slice < leg.slices; ++slice) {
            const std::shared_ptr<piece> next = line_.piece_of(leg, slice);
            const double length = leg.time * (leg.edge(slice + 1) - leg.edge(slice));
            const double looks = std::ceil(length / std::min(next->facts.look, std::max(spacing, next->facts.step)));
            next->prepare(length / looks);
            if (next != now_) {
                review_phases(now_->facts, next->facts, leg.name, result_.record);
                parallel_for(groups_.size(), options_->threads, [&](std::size_t r) { groups_[r].pass(*now_, *next); });
                now_ = next;
            }
            for (std::uint64_t n = 1; static_cast<double>(n) <= looks; ++n) {
                if (ended_) {
                    return false;
                }
                advance(length / looks, leg.given->imaged);
                const double before = std::exchange(time_, time_ + length / looks);
                const bool ends_stage = static_cast<double>(n) == looks && slice + 1 == leg.slices && leg.passes <= 20;
                if (ends_stage || std::floor(time_ / spacing + 1e-6) > std::floor(before / spacing + 1e-6)) {
                    add_point(index);
                }
            }
        }
        return true;
    }

    void advance(double time, bool imaged) {
        double count = 0;
        for (const replica& group : groups_) {
            count += static_cast<double>(group.atoms.size());
        }
        parallel_for(groups_.size(), options_->threads,
                     [&](std::size_t r) { groups_[r].advance(*now_, imaged, line_.follows_hops); });
        if (given_->split && now_->facts.holds()) {
            weight_windows::weights held{};
            for (const replica& group : groups_) {
                group.add_weights(held);
            }
            const weight_windows::weights wanted = windows_->wanted(held);
            parallel_for(groups_.size(), options_->threads, [&](std::size_t r) { groups_[r].resample(wanted); });
        }
        work_ += count * time * now_->facts.work;
        result_.run.simulated_atom_seconds += count * time * line_.scales().time.si();
        ended_ = is_at_limit();
        if (options_->progress && seconds() > reported_ + 0.05) {
            reported_ = seconds();
            const auto done = static_cast<double>(result_.run.rounds);
            const double wanted = done > 0 ? std::max(done + 1, done * shortfall()) : 1;
            options_->progress({"following the atoms", (done + time_ / line_.duration) / wanted, reported_});
        }
    }

    /// With no limit of any kind, the first round may end, and the others stop at the usual work.
    [[nodiscard]] bool is_at_limit() const {
        const bool unlimited = !options_->time_limit && !options_->rounds && !options_->work_limit;
        const double most_work = options_->work_limit.value_or(unlimited && result_.run.rounds > 0 ? 4e9 : 1e300);
        return work_ > most_work || (options_->time_limit && seconds() > options_->time_limit->si()) ||
               (options_->stop && options_->stop());
    }

    void add_point(std::size_t index) {
        if (next_point_ == curve_.size()) {
            curve_.emplace_back().point = {.time_s = time_ * line_.scales().time.si(),
                                           .stage = index,
                                           .depth_uK = now_->facts.site.depth * in_uK(),
                                           .saturation = now_->facts.saturation};
        }
        for (const replica& group : groups_) {
            curve_[next_point_].add(group, now_->facts, line_.followed_axes, false);
        }
        ++next_point_;
    }

    /// The factor by which the rounds must grow, and the figure that calls for it. A loss under 1e-9 is as good as
    /// none, and 3000 atoms bound it by 0.1%.
    [[nodiscard]] double shortfall() const { return worst_figure().first; }
    [[nodiscard]] std::pair<double, std::string_view> worst_figure() const {
        const auto over = [](estimate x, double share) {
            return x.value > 0 ? std::pow(x.error / x.value / share, 2) : 0;
        };
        estimate energy;
        for (const estimate own : result_.axis_energy_uK) {
            energy =
                is_finite(own.value) ? estimate{energy.value + own.value, std::hypot(energy.error, own.error)} : energy;
        }
        const estimate loss = result_.loss;
        const bool is_rare = loss.value + 2 * loss.error < 1e-9;
        const double for_loss = is_rare ? 3000 / static_cast<double>(result_.atoms) * (loss.value > 0 ? 0 : 1)
                                        : over(loss, std::numbers::ln10 * options_->precision);
        const double for_survival = std::pow(loss.error / (options_->energy_precision / 2), 2);
        const double for_energy = loss.value < 0.9 ? over(energy, options_->energy_precision) : 0;
        const estimate photons{std::max(result_.photons.value, 1.0), result_.photons.error};
        return std::max<std::pair<double, std::string_view>>(
            {{for_loss, "loss"},
             {for_survival, "survival"},
             {for_energy, "final energy"},
             {over(photons, options_->energy_precision), "number of photons"}});
    }

    /// The model's errors are those that it has in the steady state of the brightest stage.
    void add_ranges() {
        const double photons = std::max(result_.photons.value, 1.0);
        regime found{.rate = photons / line_.duration,
                     .decades = std::log10(photons / std::max(result_.loss.value, 1e-30))};
        for (const estimate& own : result_.axis_energy_uK) {
            found.energy += is_finite(own.value)
                                ? own.value / in_uK() / static_cast<double>(std::ranges::count(now_->facts.moves, true))
                                : 0;
        }
        const std::optional<model_error> known = line_.brightest().middle->error_in(found);
        if (!known) {
            return;
        }
        result_.photons = ranged(result_.photons, known->rate);
        for (estimate& own : result_.axis_energy_uK) {
            own = ranged(own, known->energy);
        }
        if (estimate& loss = result_.loss; !result_.loss_is_upper_bound && loss.value < 1) {
            const estimate lifetimes{-std::log1p(-loss.value),
                                     loss.error / (1 - loss.value)}; // that the sequence lasts
            const estimate span = ranged(lifetimes, {-known->lifetime.high, -known->lifetime.low});
            loss = with_range_of(loss, span, [](double x) { return -std::expm1(-x); });
            result_.survival = with_range_of(result_.survival, span, [](double x) { return std::exp(-x); });
        }
    }

    void conclude() {
        double edge = 0;
        for (const moment_tally& moment : curve_) {
            result_.curve.push_back(moment.result(in_uK()));
            edge = std::max(edge, moment.edge.result().value);
        }
        warning_list& warnings = result_.record.warnings;
        if (edge > 0.05) {
            warnings.add(warning_kinds::grid_too_small,
                         text("Up to ", std::round(100 * edge), "% of the atoms lie at the edge of the grid's sides, ",
                              "so energy and loss may be far off: raise `quantum_motion.side_states`."));
        }
        if (result_.run.rounds == 0) {
            result_.run.settled = false;
            result_.survival = result_.loss = result_.photons = result_.hopped = result_.returned = result_.gone =
                result_.hop_distance = unknown();
            result_.axis_energy_uK = result_.kinetic_energy_uK = result_.axis_mean_quanta = thrice(unknown());
            warnings.add(warning_kinds::ended_early,
                         text("The run was ended ", std::round(100 * time_ / line_.duration),
                              "% of the way through the sequence, so it has only the curves so far."),
                         {{"share_done", time_ / line_.duration}});
            return;
        }
        if (result_.loss.value == 0 && now_->facts.holds()) {
            result_.loss = {std::min(3 / static_cast<double>(result_.atoms), 1.0), 0};
            result_.loss_is_upper_bound = true;
        }
        // Rounding makes any wave leak by about a millionth in a second.
        if (const double floor = 1e-6 * result_.duration_s;
            !line_.followed_axes.empty() && result_.loss.value < 3 * floor) {
            result_.loss = {std::max(3 * floor, result_.loss.value + 2 * result_.loss.error), 0};
            result_.loss_is_upper_bound = true;
        }
        add_ranges();
        if (!result_.run.converged) {
            const auto [factor, figure] = worst_figure();
            result_.run.missing = text("the ", figure, " has too large an error; it needs about ",
                                       rounded_up_roughly(std::max(factor, 2.0)), " times as long");
            warnings.add(warning_kinds::not_converged,
                         text("The run did not converge: it was ended after ",
                              options_->earlier_rounds + result_.run.rounds,
                              " rounds, and its errors may be too small."),
                         {{"rounds", static_cast<double>(options_->earlier_rounds + result_.run.rounds)}});
        }
    }

    const sequence* given_;
    const run_options* options_;
    timeline line_;
    vec3<double> energies_{};
    std::vector<double> shares_;
    std::size_t walkers_ = 0;
    double burn_in_ = 0;

    std::shared_ptr<piece> now_;
    std::vector<replica> groups_;
    std::optional<weight_windows> windows_;
    double time_ = 0;
    std::vector<moment_tally> curve_;
    std::size_t next_point_ = 0;
    final_tally end_;
    sequence_result result_;

    double work_ = 0;
    bool ended_ = false;
    double reported_ = 0;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace molasses::detail
