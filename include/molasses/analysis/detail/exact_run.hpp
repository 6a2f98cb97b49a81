#pragma once

// The exact solver, under the options of a sampled run and with its kind of result.

#include <molasses/quantum/steady_state.hpp>

namespace molasses::detail {

inline steady_state_options exact_options(const run_options& options, bool with_hops, std::optional<int> states) {
    return {.tolerance = std::min(options.energy_precision, 0.5),
            .lifetime_tolerance = with_hops ? std::min(options.precision, 10.0) : 10,
            .max_states = states.value_or(steady_state_options{}.max_states),
            .stop = options.stop,
            .time_limit = options.time_limit,
            .progress = options.progress};
}

/// On a narrow line it has a temperature: that of a harmonic well with this mean vibrational number.
template <class Scalar = double>
lifetime_result run_exact(const flat_apparatus& setup, const steady_state_options& options) {
    const steady_state_result state = solve_steady_state<Scalar>(setup, options);
    lifetime_result result = state;
    if (setup.scales().is_narrow() && state.settled) {
        const double quantum = setup.trap_frequency(state.axis) * setup.scales().energy / units::uK;
        const auto temperature = [&](double quanta) { return quantum / std::log1p(1 / quanta); };
        const auto [quanta, error] = result.axis_mean_quanta.at(state.axis);
        result.temperature_uK = ranged({temperature(quanta), temperature(quanta + error) - temperature(quanta)}, {});
    }
    return result;
}

} // namespace molasses::detail
