#pragma once

// Picks the model of motion whose measured error is least, among those that a run can afford. docs/models.md has the
// rule, and docs/accuracy.md the error maps that it follows from.

#include <molasses/analysis/detail/forecast.hpp>
#include <molasses/quantum/rate_equations.hpp>
#include <molasses/unraveling/semiclassical.hpp>

namespace molasses {

/// Which model of motion is best for an apparatus.
struct model_choice {
    bool quantum = false;  ///< `quantum_motion`, which refines a first answer from `semiclassical`
    std::string reason{};  ///< one line: which, and why
    std::string warning{}; ///< empty, unless no model is known to be right
    /// Guesses at a run's cost on a core of today, good to a factor of about three. The first is the classical model's,
    /// and the second is 0 without a well.
    double packet_cpu_seconds = 0;
    double quantum_cpu_seconds = 0;
    bool semiclassical = false; ///< it alone gives the lifetime
    bool rates = false;         ///< `rate_equations`, whatever the others say
    bool quantum_means = false; ///< beside `semiclassical`, quantum motion gives the energy and the rate
};

namespace detail {

inline constexpr const char* two_line_reason = "rate equations: two lines are driven";

inline model_choice quick_choice(const std::string& why) {
    return {.reason = "semiclassical: " + why, .semiclassical = true};
}

inline bool binds_three_levels(const site_model& site) {
    return std::ranges::all_of(site.moving,
                               [&](std::size_t a) { return site.frequency[a] > 0 && site.bound_states(a) >= 2.5; });
}

/// `is_dark` says that the light cools into a dark state.
inline model_choice choose_in_site(const site_model& site, bool is_dark, const run_options& options, bool with_hops) {
    if (!binds_three_levels(site)) {
        model_choice choice = quick_choice("the well binds under three levels, too few for a grid");
        choice.warning = "No model is known to be right in so shallow a well.";
        return choice;
    }
    // The choice must not depend on the precision or the machine, so it goes by a run with fixed options.
    const auto is_in_reach = [](const quantum_forecast& run) {
        constexpr double most_work = 2e11; // about four hours of one core
        return run.work({.precision = 0.2}) < most_work;
    };
    const quantum_forecast forecast(site, with_hops);
    const std::string well = text("a well of ", std::round(forecast.levels), " levels on an axis");
    const bool in_reach = is_in_reach(forecast) && forecast.levels < 500;

    model_choice choice{.quantum = true,
                        .reason = "quantum motion: it is the most accurate, and " + well + " fits a grid"};
    if (site.is_noisy) {
        choice = quick_choice("quantum motion cannot follow a trap that is noisy or chopped");
    } else if (site.terms.ground_size() == 1 && std::ranges::max(site.frequency) < 0.1 && !is_narrow(site.scales)) {
        choice = quick_choice("with no spin, Doppler cooling on a broad line leaves the atom many levels up");
    } else if (!in_reach || (with_hops && !site.is_separable())) {
        choice = quick_choice(in_reach ? "the trap's axes mix, so quantum motion would miss ways out"
                                       : "quantum motion would take many hours in " + well + ", in this light");
        if (const quantum_forecast means(site, false); is_dark && is_in_reach(means)) {
            choice.reason += "; energy and rate from quantum motion, as the atom is cold and dark";
            choice.quantum_means = true;
            choice.quantum_cpu_seconds = means.work(options) / grid_work_per_second;
            return choice;
        }
    }
    choice.quantum_cpu_seconds = forecast.work(options) / grid_work_per_second;
    return choice;
}

/// A narrow line's excited level has a well of its own, in which the atom stays for many oscillations. Quantum motion
/// keeps that level too, at a cost that pays only for the polarization gradients of a large spin.
inline model_choice choose_for_narrow_line(const site_model& site, model_choice usual) {
    const bool has_gradients = site.terms.ground_size() > 2 && site.terms.ground_size() != 10 && usual.quantum;
    if (site.is_noisy || has_gradients || !binds_three_levels(site)) {
        return usual;
    }
    usual.reason = "rate equations: the line is narrow, so the excited level needs a well of its own";
    usual.rates = true;
    usual.quantum_means = false;
    return usual;
}

/// `site` is empty for a free atom.
inline model_choice choose_for(const phase_space_setup& setup, const std::optional<site_model>& site, bool takes_rates,
                               const run_options& options, bool with_lifetime) {
    require_positive("precision", options.precision);
    require_positive("energy_precision", options.energy_precision);
    const phase_space_model quick(setup, false);
    const phase_space_plan& plan = quick.plan();
    model_choice choice =
        quick_choice(site ? "no cooling light reaches the atom" : "a free atom has no levels to resolve");
    if (site && plan.survey.is_lit(0)) {
        choice = choose_in_site(*site, has_dark_state(setup, plan), options, with_lifetime);
        if (setup.is_narrow && takes_rates) {
            choice = choose_for_narrow_line(*site, choice);
        }
    }
    const double share = plan.survey.total(0, &line_survey::central_share);
    const double step = *quick.wide_step({.slow = std::ranges::max(setup.frequency)});
    choice.packet_cpu_seconds = classical_seconds(quick.cost() / step, share / (1 + 2 * share), setup.terms.period,
                                                  options, with_lifetime && site);
    return choice;
}

} // namespace detail

/// The best model for `setup` that a run can afford. `options` affect only the guesses at the cost. `with_lifetime`
/// says whether the run is to find one, which takes a larger grid.
template <class Levels, class Trap, class Light>
[[nodiscard]] model_choice choose_model(const apparatus<Levels, Trap, Light>& setup, const run_options& options = {},
                                        bool with_lifetime = true) {
    std::optional<detail::site_model> site;
    if constexpr (well_model<Trap>) {
        site.emplace(setup);
    }
    return detail::choose_for(detail::phase_space_setup(setup), site, detail::has_running_waves<Light>, options,
                              with_lifetime);
}

} // namespace molasses
