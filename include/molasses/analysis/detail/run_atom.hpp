#pragma once

// The one way from a simulator and a splitter to a `lifetime_result`, whatever the model of motion.

#include <molasses/analysis/density_of_states.hpp>
#include <molasses/analysis/detail/grid_findings.hpp>
#include <molasses/analysis/detail/ranges.hpp>
#include <molasses/quantum/quantum_motion.hpp>
#include <molasses/quantum/rate_equations.hpp>

#include <ctime>

namespace molasses::detail {

/// What every model finds alike, in laboratory units.
inline lifetime_result result_of(const sample& found, const run_control& control, const atomic_scales& scales,
                                 int moving_axes) {
    const double in_uK = scales.energy / units::uK;
    const double in_s = scales.time / units::seconds;
    const auto lifetime = [&](estimate log10_rate) {
        return estimate{std::log10(in_s) - log10_rate.value, log10_rate.error};
    };
    lifetime_result result;
    result.energy_uK = in_uK / moving_axes * found.values[observable::energy];
    result.scattering_rate_per_s = 1 / in_s * found.activity;
    result.dark_share = found.values[observable::dark_share];
    result.log10_lifetime_s = lifetime(found.log10_hop_rate);
    result.lifetime_is_lower_bound = found.hop_rate_is_bound;
    for (std::size_t a = 0; a < 3; ++a) {
        result.kinetic_energy_uK[a] = in_uK * found.values[observable::kinetic_energy + a];
        result.drift_m_per_s[a] = std::sqrt(2 / scales.mass) * scales.speed.si() * found.drift[a];
        // No axis loses atoms faster than all together.
        const bool bound = found.hop_rate_is_bound || found.exit_rate_is_bound[a];
        result.axis_lifetime_is_lower_bound[a] = bound;
        result.axis_log10_lifetime_s[a] =
            lifetime(bound ? estimate{found.log10_hop_rate.value, 0} : found.log10_exit_rates[a]);
    }
    for (const energy_point& p : found.points) {
        result.points.push_back(
            {in_uK * p.energy, p.population, p.up_rate / in_s, p.down_rate / in_s, p.hop_rate / in_s});
    }
    result.run = {.seed = control.options().seed,
                  .rounds = control.rounds(),
                  .converged = found.converged,
                  .relaxation_time_s = in_s * found.relaxation_time,
                  .simulated_atom_seconds = in_s * control.simulated_time(),
                  .settled = found.settled,
                  .missing = found.missing,
                  .work = control.work()};
    return result;
}

template <class Apparatus> estimate fitted_temperature(const Apparatus& setup, estimate energy) {
    const units::energy unit = setup.scales().energy;
    if constexpr (Apparatus::has_site) {
        const density_of_states states(setup);
        const units::energy t = states.temperature(energy.value * unit);
        if (t > units::energy{}) {
            const double heat_capacity = (states.mean_energy(1.01 * t) - states.mean_energy(0.99 * t)) / (0.02 * t);
            return {t / units::uK, energy.error * (unit / units::uK) / heat_capacity};
        }
        return {};
    } else {
        return 2 * (unit / units::uK) / setup.moving_axes() * energy;
    }
}

/// From <p^2> / M, which holds the zero-point motion. The axes' errors are taken to add, as they do if the axes share
/// their energy.
inline estimate kinetic_temperature(const lifetime_result& result, const oscillators& axes) {
    estimate sum;
    for (const estimate& kinetic : result.kinetic_energy_uK) {
        sum = {sum.value + kinetic.value, sum.error + kinetic.error};
    }
    return axes.temperature(2 * sum);
}

/// In uK.
template <class Apparatus> oscillators oscillators_of(const Apparatus& setup) {
    oscillators axes;
    for (std::size_t a = 0; a < 3; ++a) {
        if (setup.moves(a)) {
            axes.quanta.push_back(std::sqrt(setup.trap_chop().duty) * setup.trap_frequency(a) *
                                  (setup.scales().energy / units::uK));
        }
    }
    return axes;
}

inline regime regime_of(const sample& found, int moving_axes, bool with_hops) {
    const double photons = std::log10(std::max(found.activity.value, 1e-30)) - found.log10_hop_rate.value;
    return {found.values[observable::energy].value / moving_axes, found.activity.value,
            with_hops ? std::max(photons, 0.0) : 0};
}

/// `leak` is the share of the photons after which the atom is dark.
inline void name_other_losses(run_control& control, const atomic_scales& scales, double leak) {
    const auto& gas = control.options().background_lifetime;
    control.set_other_losses(gas ? scales.time / *gas : 0, leak);
}

template <class Simulator> bool is_wide_in_site(const Simulator& simulator) {
    if constexpr (requires { simulator.is_wide(); }) {
        return (simulator.is_wide() || simulator.setup().trap_chop().chops()) && simulator.scales().barrier > 0;
    } else {
        return false;
    }
}

/// A drift of a fiftieth of the thermal energy would have shown in the temperature.
inline void review_drift(const sample& found, lifetime_result& result) {
    for (std::size_t a = 0; found.settled && a < 3; ++a) {
        const auto [root, error] = found.drift[a];
        if (std::abs(root) > 4 * error && root * root > 0.02 * found.energy.value) {
            result.record.warnings.add(warning_kinds::atom_drifts,
                                       text("The atom drifts along ", "xyz"[a], " at ", result.drift_m_per_s[a],
                                            " m/s. Its temperature and energy are those in the moving frame."),
                                       {{"velocity_m_per_s", result.drift_m_per_s[a].value}});
        }
    }
}

/// A model's sample, and what it alone makes of it.
struct model_run {
    lifetime_result result;
    warning_list warnings; ///< the sample's
    std::optional<model_error> error;
    oscillators axes;
    double leak = 0;         ///< the share of the counted photons after which the atom is dark
    double cooling_leak = 0; ///< and of the cooling light's, where those are counted apart
};

template <class T>
concept knows_step_bias = requires(const T simulator) { simulator.step_bias(0.0); };

/// Classical motion.
template <class Simulator, class Splitter>
model_run run_model(const Simulator& simulator, const Splitter& method, const run_options& options, bool with_hops) {
    run_control control(options, simulator.scales(), with_hops);
    record notes = record_of(simulator);
    notes.describe(method);
    control.identify(notes);
    const auto& setup = simulator.setup();
    double leak = 0;
    if constexpr (requires { setup.atom().leak(); }) {
        leak = setup.terms().leak;
    }
    name_other_losses(control, setup.scales(), leak);
    const sample found = sample_process(simulator, method, control);

    const oscillators axes = oscillators_of(setup);
    lifetime_result result = result_of(found, control, setup.scales(), setup.moving_axes());
    if (found.settled && found.energy != estimate{}) { // a user's splitter may leave it out
        result.temperature_uK =
            is_wide_in_site(simulator) ? kinetic_temperature(result, axes) : fitted_temperature(setup, found.energy);
    }
    result.histogram_uK = {setup.scales().energy / units::uK * found.histogram.cell, found.histogram.shares};
    for (std::size_t a = 0; a < 3; ++a) { // the action of an orbit is twice its mean kinetic energy over omega
        if (const double omega = setup.moves(a) ? setup.trap_frequency(a) : 0; omega > 0) {
            const estimate action = 2 / omega * found.values[observable::kinetic_energy + a];
            result.axis_mean_quanta[a] = {std::max(action.value - 0.5, 0.0), action.error};
        }
    }
    result.record = notes;
    review_drift(found, result);
    if constexpr (reviews_lifetime<Simulator>) {
        if (with_hops && found.settled) {
            simulator.review_lifetime(result.log10_lifetime_s.value, result.record);
        }
    }
    if constexpr (knows_step_bias<Simulator>) {
        const auto [lifetime, error] = result.log10_lifetime_s;
        if (with_hops && found.settled &&
            simulator.step_bias(lifetime) > std::max(error, found.hop_rate_is_bound ? 0.1 : 0.01)) {
            result.record.warnings.add(
                warning_kinds::long_step,
                text("The step may lengthen the lifetime by ", std::setprecision(1), simulator.step_bias(lifetime),
                     " decade, which its error leaves out. Half the step leaves a quarter of that."),
                {{"decades", simulator.step_bias(lifetime)}});
        }
    }
    std::optional<model_error> known;
    if constexpr (knows_its_error<Simulator>) {
        known = found.settled ? simulator.error_in(regime_of(found, setup.moving_axes(), with_hops)) : std::nullopt;
    }
    return {result, found.warnings, known, axes, leak};
}

/// The grid on which a run begins.
template <number Real> grid_process<Real> first_grid(const site_simulator<Real>& simulator, bool with_hops) {
    const grid_sizes sizes = simulator.request(with_hops).first_sizes(simulator.site());
    return sizes == simulator.sizes() ? static_cast<const grid_process<Real>&>(simulator)
                                      : grid_process<Real>(simulator.site(), simulator.plan(), sizes);
}

/// Quantum motion.
template <number Real, class Splitter>
model_run run_grids(const site_simulator<Real>& simulator, const Splitter& method, const run_options& options,
                    bool with_hops) {
    const grid_request request = simulator.request(with_hops);
    const atomic_scales& scales = simulator.site().scales;
    const grid_process<Real> first = first_grid(simulator, with_hops);
    run_control control(options, first.scales(), request.with_hops);
    control.identify(record_of(simulator));
    control.identify(record_of(method));
    name_other_losses(control, scales, simulator.site().terms.leak);
    const auto [process, found] = sample_on_grids(first, request, method, control);
    lifetime_result result = result_of(found, control, scales, static_cast<int>(process.site().moving.size()));
    result.record = simulator.apparatus_record();
    result.record.describe(process);
    if (!found.extras.empty()) { // a user's splitter may keep none
        add_grid_findings(process, found, scales.energy / units::uK, result);
    }
    result.record.describe(method);
    oscillators axes;
    for (const std::size_t a : simulator.site().moving) {
        axes.quanta.push_back(simulator.site().frequency[a] * (scales.energy / units::uK));
    }
    return {result, found.warnings, quantum_motion_error(), axes, simulator.site().terms.leak};
}

template <class Simulator, class Splitter>
    requires std::derived_from<Simulator, site_simulator<typename Simulator::real>>
model_run run_model(const Simulator& simulator, const Splitter& method, const run_options& options, bool with_hops) {
    return run_grids(simulator, method, options, with_hops);
}

/// The rate equations.
template <class Splitter>
model_run run_model(const rate_simulator& simulator, const Splitter& method, const run_options& options,
                    bool with_hops) {
    run_control control(options, simulator.scales(), with_hops);
    record notes = record_of(simulator);
    notes.describe(method);
    control.identify(notes);
    const atomic_scales scales = simulator.setup().scales();
    name_other_losses(control, scales, 0); // its process knows of the leak
    const sample found = sample_process(simulator, method, control);

    const rate_table& rates = simulator.rates();
    const double in_uK = scales.energy / units::uK;
    lifetime_result result = result_of(found, control, scales, static_cast<int>(rates.moving.size()));
    result.record = notes;
    result.histogram_uK = {in_uK * found.histogram.cell, found.histogram.shares};
    if (found.extras.empty()) { // it was stopped before its first sample, or a user's splitter keeps none
        return {result, found.warnings, {}, {}};
    }
    std::vector<std::vector<double>> energies;
    oscillators axes;
    for (std::size_t i = 0; i < rates.moving.size(); ++i) {
        const std::size_t a = rates.moving[i];
        result.axis_mean_quanta[a] = found.extras[rate_observable::quanta + a];
        result.grid.axis_energy_uK[a] = in_uK * found.extras[rate_observable::axis_energy + a];
        std::ranges::transform(rates.axes[i].ground, std::back_inserter(energies.emplace_back()),
                               &axis_ladders::level::energy);
        axes.quanta.push_back(2 * in_uK * energies.back().front());
    }
    result.temperature_uK = in_uK * level_temperature(energies, found.values[observable::energy]);
    limit_temperature(found, result);
    simulator.review(found, with_hops, result.record);
    const auto [cooling, imaging] = simulator.leaks();
    if (!imaging) {
        return {result, found.warnings, simulator.error(), axes, cooling};
    }
    result.cooling_rate_per_s = 1 / scales.time.si() * found.extras[rate_observable::cooling_rate];
    return {result, found.warnings, simulator.error(), axes, *imaging, cooling};
}

template <class Simulator, class Splitter>
lifetime_result run_atom(const Simulator& simulator, const Splitter& method, const run_options& options,
                         bool with_hops) {
    const std::clock_t began = std::clock();
    auto [result, warnings, known, axes, leak, cooling_leak] = run_model(simulator, method, options, with_hops);
    result.run.cpu_seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
    record& notes = result.record;
    notes.add("precision", with_hops ? std::optional(options.precision) : std::nullopt);
    notes.add("energy_precision", options.energy_precision);
    notes.add("work_limit", options.work_limit);
    notes.warnings.add_all(warnings);
    if (!result.run.settled) {
        withhold(result);
    } else if (known) {
        add_ranges(*known, axes, with_hops, result);
    }
    const estimate first = leak * result.scattering_rate_per_s;
    const estimate second = cooling_leak * result.cooling_rate_per_s;
    const estimate both{first.value + second.value, std::hypot(first.error, second.error)};
    add_leak(with_hops ? ranged(both, known.value_or(model_error{}).rate) : estimate{}, result);
    return result;
}

} // namespace molasses::detail
