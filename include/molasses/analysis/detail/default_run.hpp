#pragma once

// The run for which no model is named. The quick model answers first. Where quantum motion is better it refines that
// answer, and a run that a limit cuts short has the better of the two.

#include <molasses/analysis/detail/ranges.hpp>
#include <molasses/analysis/detail/refinement.hpp>
#include <molasses/analysis/model_choice.hpp>

namespace molasses::detail {

/// Given the model, the options, and whether it is to find a lifetime.
using model_runner = std::function<lifetime_result(model_kind, const run_options&, bool)>;

/// Says in `result` why its model ran, and takes out what that model is too rough for.
inline lifetime_result as_chosen(lifetime_result result, const model_choice& choice) {
    result.model = choice.reason;
    result.record.add("model", choice.reason);
    if (!choice.warning.empty()) {
        result.record.warnings.add(warning_kinds::no_good_model, choice.warning);
    }
    withhold_rough_figures(result);
    return result;
}

/// Whether `refined` says more than `first`, of the lifetime or else of the energy.
inline bool says_more(const lifetime_result& refined, const lifetime_result& first, bool of_lifetime) {
    if (refined.run.converged || !first.run.settled || !refined.run.settled) {
        return refined.run.converged || !first.run.settled;
    }
    const auto vagueness = [&](const lifetime_result& one) {
        const estimate& x = of_lifetime ? one.log10_lifetime_s : one.energy_uK;
        return x.high.value_or(endless) - x.low.value_or(-endless);
    };
    return vagueness(refined) < vagueness(first);
}

/// The means of `refined`, with the lifetime of `first`.
inline lifetime_result with_means_of(const lifetime_result& refined, lifetime_result first) {
    const equilibrium_result old = std::exchange(static_cast<equilibrium_result&>(first), refined);
    if (!old.run.settled) {
        first.run.converged = false;
        first.run.missing = "the semiclassical model, which gives the lifetime, has not settled";
        return first;
    }
    first.model_error->lifetime = old.model_error->lifetime;
    first.run.converged = old.run.converged && refined.run.converged;
    first.run.missing = refined.run.converged ? old.run.missing : refined.run.missing;
    first.record.warnings.add_all(old.record.warnings);
    return first;
}

inline lifetime_result run_default(model_choice choice, const model_runner& run, const run_options& options,
                                   bool with_hops) {
    if (choice.model != model_kind::quantum_motion && !choice.quantum_means) {
        return as_chosen(run(choice.model, options, with_hops), choice);
    }
    const refinement limits(options);
    const lifetime_result first =
        run(model_kind::semiclassical, limits.first_options(choice.quantum || !with_hops), with_hops);
    lifetime_result best = as_chosen(first, quick_choice("a first answer, for quantum motion to refine"));
    std::ostringstream figures;
    print_means(figures, best);
    if (with_hops) {
        print_lifetime(figures, best);
    }
    const std::optional<run_options> rest = limits.options_after(first.run, figures.str());
    if (!rest) {
        refinement::leave_unrefined(best.run, best.record, std::nullopt);
        return best;
    }

    const auto& gas = options.background_lifetime;
    const bool gas_decides = gas && first.run.converged && first.log10_lifetime_s.low > std::log10(30 * gas->si());
    const bool refines_hops = with_hops && choice.quantum && !gas_decides;
    const lifetime_result refined = run(model_kind::quantum_motion, *rest, refines_hops);
    if (!says_more(refined, first, refines_hops)) {
        refinement::leave_unrefined(best.run, best.record, refined.run);
    } else if (with_hops && !refines_hops && refined.run.settled) {
        choice.reason +=
            choice.quantum ? "; the lifetime from the semiclassical model, as the gas ends it far sooner" : "";
        best = as_chosen(with_means_of(refined, first), choice);
    } else {
        best = as_chosen(refined, choice);
    }
    refinement::add_costs(best.run, first.run, refined.run);
    return best;
}

} // namespace molasses::detail
