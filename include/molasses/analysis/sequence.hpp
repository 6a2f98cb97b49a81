#pragma once

#include <molasses/analysis/detail/refinement.hpp>
#include <molasses/analysis/detail/sequence/sequence_run.hpp>

namespace molasses {

namespace detail {

/// A grid ends at its site's lips. So `classical` atoms tell what becomes of those that quantum motion has lost.
inline void divide_loss(const sequence_result& classical, sequence_result& found) {
    if (!classical.run.converged || classical.loss_is_upper_bound || !(classical.hopped.value >= 0)) {
        found.record.warnings.add(warning_kinds::hop_shares,
                                  "Hops are not told from losses: classical atoms gave too few of them.");
        return;
    }
    for (const auto fate : {&sequence_result::hopped, &sequence_result::returned, &sequence_result::gone}) {
        const estimate share = 1 / classical.loss.value * (classical.*fate);
        found.*fate = {share.value * found.loss.value,
                       std::hypot(share.value * found.loss.error, share.error * found.loss.value)};
    }
    found.hop_distance = classical.hop_distance;
    found.record.warnings.add(warning_kinds::hop_shares,
                              "The loss is from quantum motion. How it divides into hops, returns and atoms "
                              "that are gone is from the semiclassical model.");
}

/// Whether a run with quantum motion has a loss that is worth dividing.
inline bool has_loss_to_divide(const sequence_result& found) {
    return found.has_quantum_motion && found.run.converged && !found.loss_is_upper_bound && found.loss.value > 1e-9;
}

inline sequence_result run_once(const sequence& given, const run_options& options, bool may_refine) {
    sequence_run run(given, options, may_refine);
    run.run();
    return run.result();
}

} // namespace detail

/// Follows atoms through `given`, and adds more of them until the `options` are met. `precision` is that of log10 of
/// the loss. `energy_precision` is that of the final energy and of the photons, and half of it that of the survival.
/// Where the library picks quantum motion, the semiclassical model runs first, and a limit leaves the better of the
/// two.
template <std::same_as<sequence> Sequence = sequence> // a template, so that it is compiled only where it is used
[[nodiscard]] sequence_result run_sequence(const Sequence& given, const run_options& options = {}) {
    if (detail::sequence_run only(given, options); !only.refines()) {
        only.run();
        return only.result();
    }
    const detail::refinement limits(options);
    sequence_result first = detail::run_once(given, limits.first_options(true), false);
    first.model = "semiclassical: a first answer, for quantum motion to refine";
    const auto rest =
        limits.options_after(first.run, detail::text("loss             ", first.loss, detail::range_text(first.loss),
                                                     "\nphotons          ", first.photons, '\n'));
    if (!rest) {
        detail::refinement::leave_unrefined(first.run, first.record, std::nullopt);
        return first;
    }
    const sequence_result refined = detail::run_once(given, *rest, true);
    const auto width = [](const estimate& loss) { return loss.high.value_or(loss.value) - loss.low.value_or(0); };
    const bool says_more =
        refined.run.converged || !first.run.settled || (refined.run.settled && width(refined.loss) < width(first.loss));
    sequence_result best = says_more ? refined : first;
    if (!says_more) {
        detail::refinement::leave_unrefined(best.run, best.record, refined.run);
    } else if (detail::has_loss_to_divide(best) && detail::is_finite(first.hopped.value)) {
        detail::divide_loss(first, best);
    }
    detail::refinement::add_costs(best.run, first.run, refined.run);
    return best;
}

} // namespace molasses
