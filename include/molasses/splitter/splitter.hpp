#pragma once

#include <molasses/splitter/run_control.hpp>

namespace molasses {

/// How rare hops are sampled. `run` does its work through `control.round`, and draws its random numbers from
/// `control.stream()`. It is a template over the process.
template <class T, class Process>
concept splitter = process<Process> && requires(const T method, const Process walk, run_control control) {
    { method.run(walk, control) } -> std::same_as<sample>;
};

/// How a splitter samples a rare loss in a sequence, which has no steady state. Walkers are sorted into bins, and are
/// split and merged so that each bin holds about as many.
struct timed_splitting {
    int replicas = 8;       ///< independent groups of walkers
    std::size_t bins = 0;   ///< of equal width, from 0 to `top`. With none, no walker is split.
    double top = 1;         ///< where they end
    bool by_energy = false; ///< they are bins of an observation's `energy` over the barrier, and else of its `score`
};

/// A splitter that serves sequences too.
template <class T>
concept splits_in_time = requires(const T method) {
    { method.in_time() } -> std::convertible_to<timed_splitting>;
};

namespace detail {

/// Whether a splitter keeps a process's strata apart by itself, as the library's do. Any other gets one at a time.
template <class Splitter> inline constexpr bool counts_strata = false;

inline void describe_replicas(int replicas, record& out) {
    out.add("splitter.replicas", replicas);
    if (replicas < 8) {
        out.warnings.add(warning_kinds::few_samples,
                         "With fewer than 8 replicas the errors are rough, and can be several times too small.");
    }
}

/// A splitter that saw no hop may return the logarithm of 0. Three hops in the time that it followed are then the
/// bound.
inline void bound_unseen_hops(sample& found, const process_scales& scales, const run_control& control) {
    if (!is_finite(found.log10_hop_rate.value)) {
        const double time = std::max(control.simulated_time(), scales.tick);
        found.log10_hop_rate = {std::log10(3 * static_cast<double>(scales.strata) / time), 0};
        found.hop_rate_is_bound = true;
    }
}

/// To one digit.
inline double rounded_up_roughly(double x) {
    const double digit = std::pow(10.0, std::floor(std::log10(x)));
    return digit * std::ceil(x / digit);
}

/// Which criteria a run has not met, and how much longer it needs.
inline std::string what_is_missing(const sample& found, const run_control& control) {
    std::string all = found.missing;
    const auto add = [&](const std::string& cause) { all += (all.empty() ? "" : "; ") + cause; };
    const run_options& wanted = control.options();
    if (const double ratio = control.energy_ratio(found); ratio > 1) {
        add(text(std::setprecision(2), "the energy's error is ", 100 * ratio * wanted.energy_precision, "%, and not ",
                 100 * wanted.energy_precision, "%"));
    }
    if (control.hop_ratio(found) > 1) {
        add(found.hop_rate_is_bound ? "no hop was resolved"
                                    : text(std::setprecision(2), "the lifetime's error is ", found.log10_hop_rate.error,
                                           " decade, and not ", wanted.precision));
    }
    if (found.times_as_long > 1) {
        add(text("it needs ", found.hop_rate_is_bound ? "at least " : "about ",
                 found.times_as_long < 2 ? std::ceil(10 * found.times_as_long) / 10
                                         : rounded_up_roughly(found.times_as_long),
                 " times as long"));
    }
    return all.empty() ? "the splitter has not vouched for its errors" : all;
}

/// Ends a run, and adds the warnings that all splitters share.
inline sample conclude(sample found, const process_scales& scales, run_control& control) {
    control.finish();
    bound_unseen_hops(found, scales, control);
    found.missing = found.converged || !found.settled ? "" : what_is_missing(found, control);
    if (!found.converged && control.stopped()) {
        found.warnings.add(warning_kinds::not_converged,
                           text("The run did not converge: it was ended after ", control.rounds(),
                                " rounds, and its errors may be too small. To repeat it, give `options.rounds` = ",
                                control.rounds(), " as its only limit."),
                           {{"rounds", static_cast<double>(control.rounds())}});
    }
    if (!has_threads && control.options().threads > 1) {
        found.warnings.add(warning_kinds::no_effect, "This build has no OpenMP, so the run had one thread.");
    }
    if (!found.settled) {
        found.log10_hop_rate = unknown();
        found.converged = found.hop_rate_is_bound = false;
        return found;
    }
    if (control.wants_hop_rate() && found.hop_rate_is_bound) {
        found.warnings.add(warning_kinds::lower_bound,
                           "No hop was resolved, so the lifetime is a lower bound, at 95% confidence.");
    }
    if (scales.barrier > 0 && !found.hop_rate_is_bound &&
        std::pow(10.0, found.log10_hop_rate.value) * found.relaxation_time > 0.1) {
        found.warnings.add(
            warning_kinds::barely_held,
            "The atom leaves about as fast as it settles: the light heats it, or the well is "
            "too shallow. The results describe those that remain, and depend on where an atom counts as lost.");
    }
    return found;
}

} // namespace detail

/// Runs the splitter `method` on any process `walk`, within the limits of `control`.
template <process Process, splitter<Process> Splitter>
[[nodiscard]] sample sample_process(const Process& walk, const Splitter& method, run_control& control) {
    return detail::conclude(method.run(walk, control), walk.scales(), control);
}

/// The same under `options`.
template <process Process, splitter<Process> Splitter>
[[nodiscard]] sample sample_process(const Process& walk, const Splitter& method, const run_options& options = {}) {
    run_control control(options, walk.scales());
    return sample_process(walk, method, control);
}

} // namespace molasses
