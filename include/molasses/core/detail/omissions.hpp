#pragma once

// What an apparatus or a grid leaves out widens a result's ranges. Each omission is known by its warning.
// docs/accuracy.md says where these sizes come from.

#include <molasses/core/model_error.hpp>
#include <molasses/core/warning_kinds.hpp>

namespace molasses::detail {

/// In Gamma. Light drives hyperfine levels that are nearer than this as one, and no transition between them is closed.
inline constexpr double least_resolved_gap = 10;

inline error_range operator+(error_range a, error_range b) {
    return {a.low + b.low, a.high + b.high};
}
inline model_error operator+(const model_error& a, const model_error& b) {
    return {a.energy + b.energy, a.rate + b.rate, a.lifetime + b.lifetime};
}

/// A closed transition of such an atom as Li, Na or K, which says next to nothing of the real one.
inline bool has_unresolved_levels(const warning_list& warnings) {
    const warning* const found = warnings.find(warning_kinds::closed_transition_unfit);
    return found != nullptr && found->field("gap_gamma") < least_resolved_gap;
}

/// The lifetime is about two decades of photons, times an exponential of the depth over the energy.
inline model_error with_lifetime_of(error_range energy, error_range rate, const regime& found) {
    const double exponent = std::max(found.decades - 2, 0.0);
    return {energy,
            rate,
            {exponent * (std::pow(10.0, -energy.high) - 1) - rate.high,
             exponent * (std::pow(10.0, -energy.low) - 1) - rate.low}};
}

inline model_error omitted_error(const warning_list& warnings, const regime& found) {
    const auto factors = error_range::of_factors;
    const auto largest = [&](warning_kind kind, std::string_view field) {
        double most = 0;
        for (const warning& one : warnings) {
            most = std::max(most, one.is(kind) ? one.field(field).value_or(0) : 0);
        }
        return most;
    };
    const auto share_of = [&](double rate) { return std::min(rate / std::max(found.rate, 1e-30), 1.0); };
    const auto either_way = [&](double share) { return factors(1 / (1 + share), 1 + share); };

    const double far = share_of(largest(warning_kinds::far_scattering, "rate_gamma"));
    const double other = 2 * share_of(largest(warning_kinds::trap_scattering, "rate_gamma")) +
                         2 * std::min(largest(warning_kinds::strong_field, "mixing"), 1.0);
    const double edge = 0.05 * std::min(largest(warning_kinds::grid_too_small, "excess"), 10.0);
    model_error sum = with_lifetime_of(either_way(other + edge) + factors(1, 1 + 2 * far),
                                       either_way(other) + factors(1, 1 + far), found);
    if (has_unresolved_levels(warnings)) {
        return sum + model_error{factors(0.25, 4), factors(0.4, 2.5), {-3, 3}};
    }
    return warnings.find(warning_kinds::closed_transition_unfit) == nullptr
               ? sum
               : sum + with_lifetime_of(factors(0.7, 1), factors(1, 1.3), found);
}

} // namespace molasses::detail
