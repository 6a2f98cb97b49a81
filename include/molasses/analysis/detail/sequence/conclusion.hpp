#pragma once

// What a sequence's figures still lack, their bounds and their ranges.

#include <molasses/analysis/detail/sequence/timeline.hpp>
#include <molasses/analysis/sequence_result.hpp>
#include <molasses/core/detail/omissions.hpp>

namespace molasses::detail {

struct shortfall {
    double factor;           ///< by which the rounds must grow
    std::string_view figure; ///< that calls for it

    friend bool operator<(const shortfall& a, const shortfall& b) { return a.factor < b.factor; }
};

/// A loss under 1e-9 is as good as none. Where no atom is seen to escape, 3000 atoms bound that by 0.1%, and fewer will
/// do beside a large leak.
inline shortfall shortfall_of(const sequence_result& found, bool has_escapes, const run_options& options) {
    const auto over = [](estimate x, double share) { return x.value > 0 ? std::pow(x.error / x.value / share, 2) : 0; };
    estimate energy;
    for (const estimate own : found.axis_energy_uK) {
        energy =
            is_finite(own.value) ? estimate{energy.value + own.value, std::hypot(energy.error, own.error)} : energy;
    }
    const estimate loss = found.loss;
    const bool is_rare = loss.value + 2 * loss.error < 1e-9;
    const double for_bound =
        has_escapes ? 0 : 3 / std::max(1e-3, found.leaked.value / 10) / static_cast<double>(found.atoms);
    const double for_loss = std::max(for_bound, is_rare ? 0 : over(loss, std::numbers::ln10 * options.precision));
    const estimate photons{std::max(found.photons.value, 1.0), found.photons.error};
    return std::max<shortfall>({{for_loss, "loss"},
                                {std::pow(loss.error / (options.energy_precision / 2), 2), "survival"},
                                {loss.value < 0.9 ? over(energy, options.energy_precision) : 0, "final energy"},
                                {over(photons, options.energy_precision), "number of photons"}});
}

/// For escapes that were too rare to see. They lie anywhere between 0 and their bound.
inline void bound_loss(bool may_have_escapes, sequence_result& found) {
    if (const double bound = 3 / static_cast<double>(found.atoms); may_have_escapes && bound < found.leaked.value / 4) {
        found.loss.error = found.survival.error = std::hypot(found.loss.error, bound / 2);
    } else if (may_have_escapes) {
        found.loss = {std::min(found.loss.value + 2 * found.loss.error + bound, 1.0), 0};
        found.loss_is_upper_bound = true;
    }
    // Rounding makes any wave leak by about a millionth in a second.
    if (const double floor = 1e-6 * found.duration_s; found.has_quantum_motion && found.loss.value < 3 * floor) {
        found.loss = {std::max(3 * floor, found.loss.value + 2 * found.loss.error), 0};
        found.loss_is_upper_bound = true;
    }
}

/// The model's errors are those that it has in the steady state of the brightest stage.
inline void add_ranges(const timeline& line, sequence_result& found) {
    const double photons = std::max(found.photons.value, 1.0);
    const double by_hops = std::max(found.loss.value - found.leaked.value, 1e-30);
    regime own{.rate = photons / line.duration, .decades = std::log10(photons / by_hops)};
    for (const estimate& energy : found.axis_energy_uK) {
        const double in_uK = line.scales().energy / units::uK;
        own.energy += is_finite(energy.value) ? energy.value / in_uK / line.start().setup.moving_axes() : 0;
    }
    std::optional<model_error> known = line.brightest().middle->error_in(own);
    if (!known) {
        return;
    }
    known = *known + omitted_error(found.record.warnings, own);
    found.photons = ranged(found.photons, known->rate);
    for (estimate& energy : found.axis_energy_uK) {
        energy = ranged(energy, known->energy);
    }
    if (estimate& loss = found.loss; !found.loss_is_upper_bound && loss.value > 0 && loss.value < 1) {
        // The leak has the error of the rate, and the hops that of the lifetime.
        const double leak = std::min(found.leaked.value / loss.value, 1.0);
        const auto mixed = [&](double of_leak, double of_hops) {
            return std::log10(leak * std::pow(10.0, of_leak) + (1 - leak) * std::pow(10.0, of_hops));
        };
        const estimate lifetimes{-std::log1p(-loss.value), loss.error / (1 - loss.value)}; // that the sequence lasts
        const estimate span = ranged(
            lifetimes, {mixed(known->rate.low, -known->lifetime.high), mixed(known->rate.high, -known->lifetime.low)});
        loss = with_range_of(loss, span, [](double x) { return -std::expm1(-x); });
        found.survival = with_range_of(found.survival, span, [](double x) { return std::exp(-x); });
    }
}

inline void withhold(sequence_result& found) {
    found.run.settled = false;
    found.survival = found.loss = found.leaked = found.photons = found.hopped = found.returned = found.gone =
        found.hop_distance = unknown();
    found.axis_energy_uK = found.kinetic_energy_uK = found.axis_mean_quanta = thrice(unknown());
}

/// For a run that was ended before any atom had come to the end.
inline void leave_only_curves(double share_done, sequence_result& found) {
    withhold(found);
    found.record.warnings.add(warning_kinds::ended_early,
                              text("The run was ended ", std::round(100 * share_done),
                                   "% of the way through the sequence, so it has only the curves so far."),
                              {{"share_done", share_done}});
}

inline void say_what_is_missing(const shortfall& worst, sequence_result& found) {
    const auto [factor, figure] = worst;
    found.run.missing = text("the ", figure, " has too large an error; it needs about ",
                             rounded_up_roughly(std::max(factor, 2.0)), " times as long");
    found.record.warnings.add(warning_kinds::not_converged,
                              text("The run did not converge: it was ended after ", found.run.rounds,
                                   " rounds, and its errors may be too small."),
                              {{"rounds", static_cast<double>(found.run.rounds)}});
}

} // namespace molasses::detail
