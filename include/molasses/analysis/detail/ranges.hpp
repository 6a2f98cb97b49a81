#pragma once

// Gives a result's main figures their ranges, and takes out those for which the model is too rough.

#include <molasses/core/results.hpp>
#include <molasses/detail/boundary.hpp>
#include <molasses/unraveling/motion_model.hpp>

namespace molasses::detail {

/// The thermal energy of harmonic axes, the sum of (quantum / 2) coth(quantum / 2 kT), and its inverse.
struct oscillators {
    std::vector<double> quanta; ///< hbar omega of each, in uK; 0 for a free axis

    static oscillators of(const flat_apparatus& setup) {
        oscillators axes;
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                axes.quanta.push_back(mean_frequency(setup, a) * (setup.scales().energy / units::uK));
            }
        }
        return axes;
    }

    [[nodiscard]] double energy(double temperature) const {
        double sum = 0;
        for (const double quantum : quanta) {
            sum += quantum > 0 ? quantum / 2 / std::tanh(quantum / 2 / std::max(temperature, 1e-3 * quantum))
                               : temperature;
        }
        return sum;
    }

    /// It is 0 at the zero-point energy and below.
    [[nodiscard]] double temperature(double total) const {
        if (!(total > energy(0))) {
            return 0;
        }
        return boundary([&](double t) { return energy(t) < total; }, 0, 2 * total, 40).second;
    }

    [[nodiscard]] estimate temperature(estimate total) const {
        return {temperature(total.value),
                (temperature(total.value + total.error) - temperature(total.value - total.error)) / 2};
    }
};

/// Near the zero-point energy, a small error in the energy is a large one in the temperature.
inline void add_ranges(const model_error& known, const oscillators& axes, bool with_hops, lifetime_result& result) {
    result.energy_uK = ranged(result.energy_uK, known.energy);
    result.scattering_rate_per_s = ranged(result.scattering_rate_per_s, known.rate);
    result.cooling_rate_per_s = ranged(result.cooling_rate_per_s, known.rate);
    estimate& temperature = result.temperature_uK;
    const double thermal = axes.energy(temperature.value);
    const estimate energy{thermal, axes.energy(temperature.value + temperature.error) - thermal};
    temperature =
        with_range_of(temperature, ranged(energy, known.energy), [&](double x) { return axes.temperature(x); });
    if (!with_hops) {
        return;
    }
    result.log10_lifetime_s = ranged_lifetime(result.log10_lifetime_s, known.lifetime, result.lifetime_is_lower_bound);
    for (std::size_t a = 0; a < 3; ++a) {
        estimate& own = result.axis_log10_lifetime_s[a];
        own = ranged_lifetime(own, known.lifetime, result.axis_lifetime_is_lower_bound[a]);
    }
}

/// Unless a model is named, a figure is given only where the model is good to 30%, or to 1.5 decades in the lifetime.
/// A lifetime that is rougher becomes a lower bound, unless the model may be wrong altogether.
inline void withhold_rough_figures(lifetime_result& result) {
    if (!result.model_error || !result.run.settled) {
        return;
    }
    const auto [energy, rate, lifetime] = *result.model_error;
    const auto is_rough = [](error_range range) { return range.low < std::log10(0.7) || range.high > std::log10(1.3); };
    std::string lacking;
    const auto lacks = [&](const std::string& figure) { lacking += (lacking.empty() ? "" : ", ") + figure; };
    if (is_rough(energy)) {
        lacks("no temperature or energy");
        result.temperature_uK = result.energy_uK = unknown();
        result.kinetic_energy_uK = result.axis_mean_quanta = result.grid.axis_energy_uK = thrice(unknown());
    }
    if (is_rough(rate)) {
        lacks("no scattering rate");
        result.scattering_rate_per_s = unknown();
    }
    if (result.log10_lifetime_s.low && lifetime.low < -1.5 && is_rough(energy)) {
        lacks("no lifetime");
        result.log10_lifetime_s = unknown();
        result.axis_log10_lifetime_s = thrice(unknown());
        result.lifetime_is_lower_bound = false;
        result.axis_lifetime_is_lower_bound = {};
    } else if (result.log10_lifetime_s.low && std::max(-lifetime.low, lifetime.high) > 1.5 &&
               !result.lifetime_is_lower_bound) {
        lacks("only a lower bound on the lifetime");
        const auto bound = [](estimate& x) { x = {x.low.value_or(x.value), 0, x.low}; };
        bound(result.log10_lifetime_s);
        std::ranges::for_each(result.axis_log10_lifetime_s, bound);
        result.lifetime_is_lower_bound = true;
        result.axis_lifetime_is_lower_bound = thrice(true);
    }
    if (!lacking.empty()) {
        result.record.warnings.add(warning_kinds::no_good_model,
                                   "No model is good to 30%, and to 1.5 decades in the lifetime, here. So there is " +
                                       lacking + ". Name the model to have its rough figures, with their ranges.");
    }
}

} // namespace molasses::detail
