#pragma once

#include <molasses/analysis/detail/refinement.hpp>
#include <molasses/analysis/detail/sequence/sequence_run.hpp>

namespace molasses {

namespace detail {

/// A grid ends at its site's lips. So `classical` atoms tell what becomes of those that quantum motion has lost.
inline void divide_loss(const sequence_result& classical, sequence_result& found) {
    if (!classical.run.converged || classical.loss_is_upper_bound || !(classical.hopped.value >= 0) ||
        !(classical.loss.value > classical.leaked.value)) {
        found.record.warnings.add(warning_kinds::hop_shares,
                                  "Hops are not told from losses: classical atoms gave too few of them.");
        return;
    }
    const double left = found.loss.value - found.leaked.value;
    found.gone = found.loss;
    found.gone.low = found.gone.high = std::nullopt;
    for (const auto fate : {&sequence_result::hopped, &sequence_result::returned}) {
        const estimate share = 1 / (classical.loss.value - classical.leaked.value) * (classical.*fate);
        found.*fate = {share.value * left, std::hypot(share.value * found.loss.error, share.error * left)};
        found.gone.value = std::max(found.gone.value - share.value * left, 0.0);
    }
    found.gone.error = std::hypot(found.gone.value / found.loss.value * found.loss.error,
                                  classical.gone.error / classical.loss.value * left);
    found.hop_distance = classical.hop_distance;
    found.record.warnings.add(warning_kinds::hop_shares,
                              "The loss is from quantum motion. How it divides into hops, returns and atoms "
                              "that are gone is from the semiclassical model.");
}

/// Whether a run with quantum motion has a loss that is worth dividing.
inline bool has_loss_to_divide(const sequence_result& found) {
    return found.has_quantum_motion && found.run.converged && !found.loss_is_upper_bound && found.loss.value > 1e-9;
}

/// Sets a run up within the limits of `options`, and calls `use` with it.
template <class Use>
sequence_result with_run(const sequence& given, const timed_splitting& splitting, const run_options& options,
                         quantum_stages quantum, Use&& use) {
    std::optional<sequence_run> run;
    if (run_watched(
            options, [&] { run.emplace(given, splitting, options, quantum); }, true)) {
        return use(*run);
    }
    sequence_result nothing{.run = {.seed = options.seed}};
    leave_only_curves(0, nothing);
    return nothing;
}

inline sequence_result run_once(const sequence& given, const timed_splitting& splitting, const run_options& options,
                                quantum_stages quantum) {
    return with_run(given, splitting, options, quantum, [](sequence_run& run) { return run.run(); });
}

/// For stages that name quantum motion in a lattice. A second, rough run divides their loss.
inline sequence_result run_and_divide(const sequence& given, const timed_splitting& splitting,
                                      const run_options& options) {
    const refinement limits(options);
    sequence_result found = run_once(given, splitting, limits.unfinished(), quantum_stages::named);
    if (!has_loss_to_divide(found)) {
        limits.finish();
    } else if (std::optional<run_options> rough = limits.options_after(found.run, "")) {
        rough->precision = std::max(options.precision, 0.15);
        rough->energy_precision = 0.1;
        const sequence_result classical = run_once(given, splitting, *rough, quantum_stages::none);
        divide_loss(classical, found);
        refinement::add_costs(found.run, run_report(found.run), classical.run);
    }
    return found;
}

inline sequence_result run_refined(const sequence& given, const timed_splitting& splitting,
                                   const run_options& options) {
    const refinement limits(options);
    sequence_result first = run_once(given, splitting, limits.first_options(true), quantum_stages::named);
    first.model = "semiclassical: a first answer, for quantum motion to refine";
    const auto rest = limits.options_after(first.run, text("loss             ", first.loss, range_text(first.loss),
                                                           "\nphotons          ", first.photons, '\n'));
    if (!rest) {
        refinement::leave_unrefined(first.run, first.record, std::nullopt);
        return first;
    }
    const sequence_result refined = run_once(given, splitting, *rest, quantum_stages::named_or_chosen);
    const auto width = [](const estimate& loss) { return loss.high.value_or(loss.value) - loss.low.value_or(0); };
    const bool says_more =
        refined.run.converged || !first.run.settled || (refined.run.settled && width(refined.loss) < width(first.loss));
    sequence_result best = says_more ? refined : first;
    if (!says_more) {
        refinement::leave_unrefined(best.run, best.record, refined.run);
    } else if (has_loss_to_divide(best) && is_finite(first.hopped.value)) {
        divide_loss(first, best);
    }
    refinement::add_costs(best.run, first.run, refined.run);
    return best;
}

inline timed_splitting usual_splitting(const sequence& given) {
    return given.split ? default_splitter{}.in_time() : direct{}.in_time();
}

inline sequence_result follow(const sequence& given, const timed_splitting& splitting, const run_options& options) {
    const auto began = std::chrono::steady_clock::now();
    return with_run(given, splitting, options, quantum_stages::named_or_chosen, [&](sequence_run& only) {
        if (only.refines()) {
            return run_refined(given, splitting, options.after(began));
        }
        return only.result().has_quantum_motion && only.starts_in_lattice()
                   ? run_and_divide(given, splitting, options.after(began))
                   : only.run();
    });
}

} // namespace detail

/// Follows atoms through `given`, and adds more of them until the `options` are met. `precision` is that of log10 of
/// the loss. `energy_precision` is that of the final energy and of the photons, and half of it that of the survival.
/// Where the library picks quantum motion, the semiclassical model runs first, and a limit leaves the better of the
/// two.
[[nodiscard]] inline sequence_result run_sequence(const sequence& given, const run_options& options = {}) {
    return detail::follow(given, detail::usual_splitting(given), options);
}

/// The same with the splitter `method`.
template <class Splitter>
    requires(!std::same_as<Splitter, run_options>)
[[nodiscard]] sequence_result run_sequence(const sequence& given, const Splitter& method,
                                           const run_options& options = {}) {
    static_assert(splits_in_time<Splitter>,
                  "This splitter serves only steady states: for a sequence it needs a const member in_time().");
    if constexpr (splits_in_time<Splitter>) {
        return detail::follow(given, method.in_time(), options);
    } else {
        return {};
    }
}

/// What is known of a sequence before it runs.
struct sequence_forecast {
    sequence_result result{};     ///< it has only the durations, the model and the record
    bool is_refined = false;      ///< quantum motion will refine a first answer
    double round_cpu_seconds = 0; ///< a guess, for a core of today
};

/// Throws the `bad_input` that `run_sequence` would.
template <splits_in_time Splitter = default_splitter>
[[nodiscard]] sequence_forecast check_sequence(const sequence& given, const Splitter& method = {},
                                               const run_options& options = {}) {
    const detail::sequence_run run(given, method.in_time(), options, detail::quantum_stages::named_or_chosen);
    return {run.result(), run.refines(), run.round_work() / (3e5 * lanes_of<simd>)};
}

} // namespace molasses
