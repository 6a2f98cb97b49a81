#pragma once

// What is done to a result after its model has filled it in.

#include <molasses/core/result_types.hpp>

#include <numbers>

namespace molasses::detail {

/// Adds the loss to dark levels to a lifetime that so far has the hops alone.
inline void add_leak(estimate rate, lifetime_result& result) {
    if (!(rate.value > 0) || !result.run.settled) {
        return;
    }
    result.leak_rate_per_s = rate;
    const estimate alone = result.log10_lifetime_s;
    estimate hops{std::pow(10.0, -alone.value)};
    hops.error = hops.value * std::numbers::ln10 * alone.error;
    if (result.lifetime_is_lower_bound && hops.value < rate.value / 4) { // they lie anywhere between 0 and their bound
        hops = {hops.value / 2, hops.value / 2};
        result.lifetime_is_lower_bound = false;
        std::erase_if(result.record.warnings, [](const warning& one) { return one.is(warning_kinds::lower_bound); });
    }
    const double sum = hops.value + rate.value;
    const auto with_leak = [](double lifetime, double leak) { return -std::log10(std::pow(10.0, -lifetime) + leak); };
    estimate& both =
        result.log10_lifetime_s = {-std::log10(sum), std::hypot(hops.error, rate.error) / sum / std::numbers::ln10};
    both.error = result.lifetime_is_lower_bound ? 0 : both.error;
    if (alone.low && rate.low && result.model_error) {
        both.low = with_leak(*alone.low, *rate.high);
        both.high = with_leak(alone.high.value_or(endless), *rate.low);
        error_range& own = result.model_error->lifetime;
        own = {with_leak(own.low - std::log10(hops.value), rate.value) - both.value,
               with_leak(own.high - std::log10(hops.value), rate.value) - both.value};
    }
    if (rate.value > 0.1 * sum) {
        result.record.warnings.add(
            warning_kinds::leak,
            text("A leak to dark levels makes ", std::round(100 * rate.value / sum),
                 "% of the loss. The error leaves out that of the leak itself: 10% for Sr's own, and a factor of about "
                 "two for Yb's and for the trap's pumping from 3P1. With repumpers, choose `dark_levels::repumped`."),
            {{"share", rate.value / sum}});
    }
}

/// Takes out what only a steady state has.
inline void withhold(lifetime_result& result) {
    result.run.settled = result.run.converged = result.lifetime_is_lower_bound = false;
    result.temperature_uK = result.log10_lifetime_s = unknown();
    result.axis_log10_lifetime_s.fill(unknown());
    result.axis_lifetime_is_lower_bound = {};
    if (!is_finite(result.energy_uK.value)) { // it was stopped before its first sample
        result.axis_mean_quanta.fill(unknown());
        result.grid.axis_energy_uK.fill(unknown());
    }
}

} // namespace molasses::detail
