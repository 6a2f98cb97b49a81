#pragma once

// Picks the model of motion whose measured error is least, among those that a run can afford. docs/models.md has the
// rule, and docs/accuracy.md the error maps that it follows from.

#include <molasses/analysis/detail/choice_table.hpp>

namespace molasses {

namespace detail {

inline model_choice quick_choice(const std::string& why) {
    return {.reason = "semiclassical: " + why, .semiclassical = true};
}

} // namespace detail

/// The best model for `setup` that a run can afford. `options` affect only the guesses at the cost. `with_lifetime`
/// says whether the run is to find one, which takes a larger grid.
[[nodiscard]] inline model_choice choose_model(const flat_apparatus& setup, const run_options& options = {},
                                               bool with_lifetime = true) {
    detail::require_positive("precision", options.precision);
    detail::require_positive("energy_precision", options.energy_precision);
    const detail::choice_case given(setup, with_lifetime);
    const std::vector<detail::choice_row> table = detail::choice_table(given);
    const detail::choice_row& best = *std::ranges::find_if(table, &detail::choice_row::applies);
    const detail::choice_row& in_time = *std::ranges::find_if(
        table, [](const detail::choice_row& row) { return row.applies && !detail::is_steady_only(row.model); });
    return {.quantum = in_time.model == model_kind::quantum_motion,
            .reason = detail::text(detail::words_for(best.model), ": ", best.reason),
            .warning = best.warning,
            .packet_cpu_seconds = given.classical_seconds(options),
            .quantum_cpu_seconds = given.quantum_seconds(options, best.quantum_means),
            .semiclassical = in_time.model == model_kind::semiclassical,
            .rates = detail::is_steady_only(best.model),
            .quantum_means = best.quantum_means,
            .model = best.model};
}

} // namespace molasses
