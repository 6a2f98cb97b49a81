#pragma once

// The one way from an `atom_process` and a splitter to a `lifetime_result`.

#include <molasses/analysis/detail/classical_report.hpp>
#include <molasses/core/detail/omissions.hpp>
#include <molasses/splitter/detail/watched.hpp>
#include <molasses/splitter/splitter.hpp>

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

inline regime regime_of(const sample& found, int moving_axes, bool with_hops) {
    const double photons = std::log10(std::max(found.activity.value, 1e-30)) - found.log10_hop_rate.value;
    return {found.values[observable::energy].value / moving_axes, found.activity.value,
            with_hops ? std::max(photons, 0.0) : 0};
}

/// The share of the photons in the scattering rate after which the atom is dark.
inline double counted_leak(const flat_apparatus& setup) {
    return (setup.imaging_line() != nullptr ? *setup.imaging_line() : setup).terms().leak;
}

/// Adds what follows from the model's figures alone: their ranges, and the loss to dark levels.
inline void complete_result(const flat_apparatus& setup, const run_options& options, const sample& found,
                            std::optional<model_error> known, bool with_hops, lifetime_result& result) {
    record& notes = result.record;
    notes.add("precision", with_hops ? std::optional(options.precision) : std::nullopt);
    notes.add("energy_precision", options.energy_precision);
    notes.add("work_limit", options.work_limit);
    notes.warnings.add_all(found.warnings);
    if (!result.run.settled) {
        withhold(result);
    } else if (known) {
        const model_error of_motion = *known;
        known = of_motion + omitted_error(notes.warnings, regime_of(found, setup.moving_axes(), with_hops));
        add_ranges(*known, oscillators::of(setup), with_hops, result);
        result.model_error = has_unresolved_levels(notes.warnings) ? *known : of_motion;
    }
    const estimate first = counted_leak(setup) * result.scattering_rate_per_s;
    const estimate second = setup.terms().leak * result.cooling_rate_per_s;
    const estimate both{first.value + second.value, std::hypot(first.error, second.error)};
    add_leak(with_hops ? ranged(both, known.value_or(model_error{}).rate) : estimate{}, result);
}

template <class Model, class Splitter> record notes_of(const Model& model, const Splitter& method) {
    record notes = record_of(model);
    notes.describe(method);
    return notes;
}

/// The sample, and the model that gave it. One with a member `sample` may change during the run, as a grid grows.
template <class Model, class Splitter>
auto sample_model(const Model& model, const Splitter& method, run_control& control, [[maybe_unused]] bool with_hops) {
    if constexpr (requires { model.sample(method, control, with_hops); }) {
        return model.sample(method, control, with_hops);
    } else {
        return std::pair<const Model&, sample>(model, sample_process(model, method, control));
    }
}

inline lifetime_result ended_in_set_up(record notes, const run_options& options) {
    lifetime_result result;
    result.energy_uK = result.scattering_rate_per_s = result.dark_share = unknown();
    result.kinetic_energy_uK.fill(unknown());
    withhold(result);
    result.run.seed = options.seed;
    result.record = std::move(notes);
    result.record.warnings.add(warning_kinds::not_settled,
                               "The run was ended while it was being set up, so there are no figures.");
    return result;
}

template <atom_process Model, class Splitter>
lifetime_result run_atom(const Model& given, const Splitter& method, run_options options, bool with_hops) {
    const std::clock_t began = std::clock();
    const flat_apparatus& setup = given.setup();
    require_held_against_gravity(setup);
    if constexpr (requires { given.prepare(); }) {
        const auto started = std::chrono::steady_clock::now();
        if (!run_watched(
                options, [&] { given.prepare(); }, true)) {
            return ended_in_set_up(notes_of(given, method), options);
        }
        options = options.after(started);
    }
    run_control control(options, given.scales(), with_hops);
    control.identify(notes_of(given, method));
    const auto& gas = options.background_lifetime;
    control.set_other_losses(gas ? setup.scales().time / *gas : 0, counted_leak(setup));
    const auto run = sample_model(given, method, control, with_hops);
    const auto& model = run.first;
    const sample& found = run.second;

    lifetime_result result = result_of(found, control, setup.scales(), setup.moving_axes());
    result.record = notes_of(model, method);
    if constexpr (requires { model.report(found, with_hops, result); }) {
        model.report(found, with_hops, result);
    } else {
        report_classical(model, found, with_hops, result);
    }
    const auto known = found.settled ? error_of(model, regime_of(found, setup.moving_axes(), with_hops)) : std::nullopt;
    complete_result(setup, options, found, known, with_hops, result);
    result.run.cpu_seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
    return result;
}

} // namespace molasses::detail
