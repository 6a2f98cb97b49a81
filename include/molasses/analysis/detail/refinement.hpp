#pragma once

#include <molasses/core/results.hpp>
#include <molasses/splitter/run_options.hpp>

#include <chrono>

namespace molasses::detail {

/// Shares the limits and the progress reports of one call between a first run and a run that refines it.
class refinement {
public:
    /// It refers to `options`, and what it hands out refers to it.
    explicit refinement(const run_options& options) : options_(&options) {}

    /// The options, with no last progress report. `finish` gives that, unless a second run does.
    [[nodiscard]] run_options unfinished() const {
        run_options own = *options_;
        own.progress = [this](const run_progress& now) {
            if (!now.finished) {
                report(now);
            }
        };
        return own;
    }
    void finish() const { report({.stage = "done", .fraction = 1, .seconds = seconds(), .finished = true}); }

    /// A figure that will be refined need be no finer than the quick model's own error, and gets about a minute.
    [[nodiscard]] run_options first_options(bool all_is_refined) const {
        run_options own = unfinished();
        own.energy_precision = std::max(own.energy_precision, 0.05);
        if (all_is_refined) {
            constexpr double most_work = 6e8;
            own.precision = std::max(own.precision, 0.3);
            own.work_limit = std::min(own.work_limit.value_or(most_work), most_work);
        }
        return own;
    }

    /// What is left after the `first` run, whose `figures` are shown. Empty if a limit has been reached.
    [[nodiscard]] std::optional<run_options> options_after(const run_report& first, const std::string& figures) const {
        run_options rest = *options_;
        rest.earlier_rounds = first.rounds;
        const double spent = seconds();
        if (rest.time_limit) {
            rest.time_limit = *rest.time_limit - spent * units::seconds;
        }
        if (rest.work_limit) {
            *rest.work_limit -= first.work;
        }
        if (rest.time_limit.value_or(units::ms) < units::ms || rest.work_limit.value_or(1) < 1 ||
            (rest.rounds && first.rounds >= *rest.rounds) || (rest.stop && rest.stop())) {
            finish();
            return std::nullopt;
        }
        report({.stage = "refining",
                .seconds = spent,
                .foreseen = false,
                .first_answer = first.settled ? figures : std::string()});
        rest.progress = [this, spent](run_progress now) {
            now.seconds += spent;
            report(now);
        };
        return rest;
    }

    /// Marks the first run's figures as those that the call ends with. `refined` is empty if it had no time to begin.
    static void leave_unrefined(run_report& first, record& notes, const std::optional<run_report>& refined) {
        const std::string why = !refined ? "quantum motion, which refines these figures, had not begun"
                                         : "quantum motion was cut short before it had better figures" +
                                               (refined->missing.empty() ? "" : ": " + refined->missing);
        if (first.converged) {
            notes.warnings.add(warning_kinds::not_converged,
                               text("The run did not converge: it was ended after ", refined.value_or(first).rounds,
                                    " rounds, with the quick model's figures."),
                               {{"rounds", static_cast<double>(refined.value_or(first).rounds)}});
        }
        if (first.settled) {
            first.missing += (first.missing.empty() ? "" : "; ") + why;
        }
        first.converged = false;
    }

    static void add_costs(run_report& whole, const run_report& first, const run_report& refined) {
        whole.rounds = refined.rounds;
        whole.work = first.work + refined.work;
        whole.cpu_seconds = first.cpu_seconds + refined.cpu_seconds;
        whole.simulated_atom_seconds = first.simulated_atom_seconds + refined.simulated_atom_seconds;
    }

private:
    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    void report(const run_progress& now) const {
        if (options_->progress) {
            options_->progress(now);
        }
    }

    const run_options* options_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace molasses::detail
