#pragma once

// What a sample says of an atom with classical motion. It serves every model that has no `report` of its own.

#include <molasses/analysis/density_of_states.hpp>
#include <molasses/analysis/detail/ranges.hpp>
#include <molasses/splitter/sample.hpp>
#include <molasses/unraveling/motion_model.hpp>

namespace molasses::detail {

inline estimate fitted_temperature(const density_of_states& states, units::energy unit, estimate energy) {
    const units::energy t = states.temperature(energy.value * unit);
    if (!(t > units::energy{})) {
        return {};
    }
    const double heat_capacity = (states.mean_energy(1.01 * t) - states.mean_energy(0.99 * t)) / (0.02 * t);
    return {t / units::uK, energy.error * (unit / units::uK) / heat_capacity};
}

/// From <p^2> / M, which holds the zero-point motion. The axes' errors are taken to add, as they do if the axes share
/// their energy.
inline estimate kinetic_temperature(const lifetime_result& result, const flat_apparatus& setup) {
    estimate sum;
    for (const estimate& kinetic : result.kinetic_energy_uK) {
        sum = {sum.value + kinetic.value, sum.error + kinetic.error};
    }
    return oscillators::of(setup).temperature(2 * sum);
}

/// Whether the observations' `energy` is that in the dressed potential, which has a density of states.
template <class Model> bool is_dressed(const Model& model) {
    if constexpr (requires { model.is_wide(); }) {
        return !model.is_wide() && !model.setup().terms().trap.chop.chops();
    } else {
        return true;
    }
}

template <class Model>
estimate classical_temperature(const Model& model, estimate energy, const lifetime_result& result) {
    const auto& setup = model.setup();
    if (!setup.holds()) {
        return 2 * (setup.scales().energy / units::uK) / setup.moving_axes() * energy;
    }
    if constexpr (requires { density_of_states(setup); }) {
        if (is_dressed(model)) {
            return fitted_temperature(density_of_states(setup), setup.scales().energy, energy);
        }
    }
    return kinetic_temperature(result, setup);
}

/// In a harmonic well the action is 2K / omega, and the mean potential energy V equals K. Where the well flattens, V is
/// larger, and the action grows by V / K. Where the light's own wells hold the atom, V is less, and the action in the
/// bare trap is (K + V) / omega.
inline double action_over_harmonic(const sample& found) {
    double kinetic = 0;
    for (std::size_t a = 0; a < 3; ++a) {
        kinetic += found.values[observable::kinetic_energy + a].value;
    }
    const double potential = found.values[observable::energy].value - kinetic;
    return kinetic > 0 && potential > 0 ? std::max(potential, (kinetic + potential) / 2) / kinetic : 1;
}

inline void add_classical_figures(const flat_apparatus& setup, const sample& found, lifetime_result& result) {
    result.histogram_uK = {setup.scales().energy / units::uK * found.histogram.cell, found.histogram.shares};
    for (std::size_t a = 0; a < 3; ++a) {
        if (const double omega = mean_frequency(setup, a); omega > 0) {
            const estimate action =
                2 * action_over_harmonic(found) / omega * found.values[observable::kinetic_energy + a];
            result.axis_mean_quanta[a] = {std::max(action.value - 0.5, 0.0), action.error};
        }
        // A drift of a fiftieth of the thermal energy would have shown in the temperature.
        const auto [root, error] = found.drift[a];
        if (found.settled && std::abs(root) > 4 * error && root * root > 0.02 * found.energy.value) {
            result.record.warnings.add(warning_kinds::atom_drifts,
                                       text("The atom drifts along ", "xyz"[a], " at ", result.drift_m_per_s[a],
                                            " m/s. Its temperature and energy are those in the moving frame."),
                                       {{"velocity_m_per_s", result.drift_m_per_s[a].value}});
        }
    }
}

inline void review_step_bias(double decades, lifetime_result& result) {
    if (decades > std::max(result.log10_lifetime_s.error, result.lifetime_is_lower_bound ? 0.1 : 0.01)) {
        result.record.warnings.add(warning_kinds::long_step,
                                   text("The step may lengthen the lifetime by ", std::setprecision(1), decades,
                                        " decade, which its error leaves out. Half the step leaves a quarter of that."),
                                   {{"decades", decades}});
    }
}

template <class Model>
void report_classical(const Model& model, const sample& found, bool with_hops, lifetime_result& result) {
    if (found.settled && found.energy != estimate{}) { // a user's splitter may leave it out
        result.temperature_uK = classical_temperature(model, found.energy, result);
    }
    add_classical_figures(model.setup(), found, result);
    if (!with_hops || !found.settled) {
        return;
    }
    if constexpr (reviews_lifetime<Model>) {
        model.review_lifetime(result.log10_lifetime_s.value, result.record);
    }
    if constexpr (requires { model.step_bias(0.0); }) {
        review_step_bias(model.step_bias(result.log10_lifetime_s.value), result);
    }
}

} // namespace molasses::detail
