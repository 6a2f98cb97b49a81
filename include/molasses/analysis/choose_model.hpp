#pragma once

// Picks the cheapest model of motion that is known to be right for an apparatus. docs/accuracy.md has the rule, and
// the error map that it follows from.

#include <molasses/analysis/site_lifetime.hpp>
#include <molasses/quantum/quantum_motion.hpp>
#include <molasses/simulator.hpp>

namespace molasses {

struct model_choice {
    bool quantum = false;  ///< `quantum_motion`, and else `wave_packet`
    std::string reason{};  ///< one line: which, and why
    std::string warning{}; ///< empty, unless no model is known to be right
    /// Guesses at a run's cost on a core of today, good to a factor of about three. The second is 0 for a free atom.
    double packet_cpu_seconds = 0;
    double quantum_cpu_seconds = 0;

    /// Puts the choice into a result.
    void note_in(equilibrium_result& result) const {
        result.model = reason;
        result.record.add("model", reason);
        if (!warning.empty()) {
            result.record.warnings.insert(result.record.warnings.begin(), warning);
        }
    }
};

namespace detail {

/// The time for which a run follows its walkers, all together. An atom forgets its energy in about fifty photons.
inline double walker_time(double walkers, double scattering_rate, double period, const run_options& options,
                          bool with_hops) {
    const double relaxation = 50 / std::max(scattering_rate, 1e-9);
    const double sampling =
        std::max(std::pow(0.02 / options.energy_precision, 2), with_hops ? std::pow(0.2 / options.precision, 2) : 0);
    return walkers * (with_hops ? 1 : 0.3) *
           (5 * relaxation + std::max(4 * relaxation * std::max(sampling, 1.0), period));
}

/// What a run of quantum motion would take, on the grid that an atom at a usual temperature needs.
struct quantum_forecast {
    double levels = 0; ///< the most that an axis binds
    double work = 0;   ///< in steps of one classical walker

    quantum_forecast(const site_model& site, const run_options& options, bool with_hops) {
        // Polarization gradients leave about 60 recoil energies, and no lattice holds an atom above a 20th of its
        // depth.
        const double thermal = std::min(30 / site.mass, site.shape.depth / 20);
        grid_sizes sizes;
        for (const std::size_t a : site.moving) {
            const double quanta = thermal / std::max(site.frequency[a], 1e-12);
            levels = std::max(levels, site.bound_states(a));
            sizes.side[a] = rounded_up(std::clamp(5 * quanta, 6.0, 1e6), 2);
            sizes.followed[a] =
                rounded_up(std::min(open_states(site, a), with_hops ? 1e6 : 32 + 12 * quanta), point_multiple);
        }
        const motion_plan plan(site, {}, false);
        const double walkers = 4 * static_cast<double>(std::max<std::size_t>(site.moving.size(), 2)) * 80;
        work = walker_time(walkers, plan.scattering_rate, site.terms.period / 2, options, with_hops) / plan.tick *
               grid_cost(site, plan, sizes, sizeof(float)).tick;
    }
};

/// `rate` is a guess at the scattering rate, and `packet_is_checked` says if the packet's own range holds.
inline model_choice choose_in_site(const site_model& site, double detuning, double rate, bool packet_is_checked,
                                   const run_options& options, bool with_hops) {
    model_choice choice;
    const auto brief = [](double x) { return text(std::setprecision(x < 100 ? 2 : 4), x < 100 ? x : std::round(x)); };
    // The area of phase space over which an atom's sublevels part between two photons, in hbar.
    const double parting = detuning * detuning / (2 * site.mass * std::max(rate, 1e-12));
    const auto holds = [&](std::size_t a) { return site.frequency[a] > 0 && site.bound_states(a) >= 2.5; };
    if (!std::all_of(site.moving.begin(), site.moving.end(), holds) || !(rate > 0)) {
        choice.reason = rate > 0 ? "wave packet: the well binds under three levels, too few for a grid"
                                 : "wave packet: no light reaches the atom";
        choice.warning = rate > 0 ? "No model is known to be right in so shallow a well." : "";
        return choice;
    }
    // The choice must not depend on the precision or the machine, so it goes by a run with the usual options.
    const quantum_forecast usual(site, {.precision = 0.2}, with_hops);
    constexpr double most_work = 2e11; // about four hours of one core
    choice.quantum_cpu_seconds = quantum_forecast(site, options, with_hops).work / (1e6 * lanes_of<simd>);
    if (packet_is_checked && parting < 0.3 && false) {
        choice.reason = "wave packet: sublevels stay together between photons";
    } else if (usual.work < most_work && usual.levels < 500 && (site.is_separable() || !with_hops)) {
        choice.quantum = true;
        choice.reason = text("quantum motion: the wave packet is not known to be right here, and the well's ",
                             brief(usual.levels), " levels on an axis fit a grid");
    } else {
        choice.reason = text("wave packet: quantum motion is out of reach in this well of ", brief(usual.levels),
                             " levels on an axis");
        choice.warning =
            text("No model is known to be right here. The wave packet is usually too hot, and its lifetime too short.");
    }
    return choice;
}

} // namespace detail

/// `with_lifetime` says whether the run is to find one, which takes a larger grid.
template <class Levels, class Trap, class Light>
[[nodiscard]] model_choice choose_model(const apparatus<Levels, Trap, Light>& setup, const run_options& options = {},
                                        bool with_lifetime = true) {
    detail::require_positive("precision", options.precision);
    detail::require_positive("energy_precision", options.energy_precision);
    // Two levels, with two thirds of the stretched transition's strength.
    const double saturation = 4 * setup.site_rabi_squared() / 3;
    const double detuning = setup.detuning_at({});
    const double rate = saturation / 2 / (1 + saturation + 4 * detuning * detuning);

    model_choice choice{.reason = "wave packet: a free atom has no levels to resolve"};
    if constexpr (well_model<Trap>) {
        choice = detail::choose_in_site(detail::site_model(setup), detuning, rate,
                                        detail::packet_warnings(setup).empty(), options, with_lifetime);
    }
    const double steps =
        detail::walker_time(1000, rate, 2 * setup.light().summary().period, options, with_lifetime && well_model<Trap>);
    choice.packet_cpu_seconds =
        steps * std::pow(Levels::ground_states / 5.0, repumped_levels<Levels> ? 4 : 1) / (4e5 * lanes_of<simd>);
    return choice;
}

namespace detail {

template <class Levels, class Trap, class Light, class Run>
auto run_chosen(const Levels& atom, const Trap& trap, const Light& light, const conditions& given,
                const run_options& options, bool with_lifetime, Run&& run) {
    const auto setup = make_apparatus(atom, trap, light, given);
    const model_choice choice = choose_model(setup, options, with_lifetime);
    auto result = [&] {
        if constexpr (decltype(setup)::has_site) {
            if (choice.quantum) {
                return run(quantum_motion{}.simulator_for<simd>(setup));
            }
        }
        return run(make_simulator(atom, trap, light, given, wave_packet{}));
    }();
    choice.note_in(result);
    return result;
}

} // namespace detail

/// The temperature, energy, scattering rate and site lifetime, from the model that `choose_model` picks.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] lifetime_result site_lifetime(const Levels& atom, const Trap& trap, const Light& light,
                                            const conditions& given, const run_options& options) {
    return detail::run_chosen(atom, trap, light, given, options, true,
                              [&](const auto& simulator) { return site_lifetime(simulator, options); });
}
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] lifetime_result site_lifetime(const Levels& atom, const Trap& trap, const Light& light,
                                            const run_options& options = {}) {
    return site_lifetime(atom, trap, light, conditions{}, options);
}

/// The same without the lifetime. It is quicker, and takes a free atom too.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] equilibrium_result equilibrium(const Levels& atom, const Trap& trap, const Light& light,
                                             const conditions& given, const run_options& options) {
    return detail::run_chosen(atom, trap, light, given, options, false,
                              [&](const auto& simulator) { return equilibrium(simulator, options); });
}
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] equilibrium_result equilibrium(const Levels& atom, const Trap& trap, const Light& light,
                                             const run_options& options = {}) {
    return equilibrium(atom, trap, light, conditions{}, options);
}

} // namespace molasses
