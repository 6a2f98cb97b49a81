#pragma once

#include <molasses/analysis/density_of_states.hpp>
#include <molasses/analysis/detail/default_run.hpp>
#include <molasses/analysis/detail/run_atom.hpp>
#include <molasses/core/results.hpp>
#include <molasses/splitter/direct.hpp>
#include <molasses/splitter/splitter.hpp>
#include <molasses/splitter/weighted_ensemble.hpp>
#include <molasses/unraveling/simulator.hpp>

namespace molasses {

/// What `site_lifetime` takes unless told otherwise.
using default_splitter = weighted_ensemble;

/// A process that follows an atom, as `make_simulator` gives. Its observations are in kernel units: the scattering
/// rate as the activity, and the values that `observable` names.
template <class T>
concept atom_process = process<T> && requires(const T simulator) { simulator.setup().scales(); };

namespace detail {

template <class Simulator>
inline constexpr bool in_a_site = std::decay_t<decltype(std::declval<Simulator>().setup())>::has_site;

/// A simulator whose model was named runs that.
template <class Simulator, class Splitter>
lifetime_result run_simulator(const Simulator& named, const Splitter& method, const run_options& options,
                              bool with_hops) {
    return run_atom(named, method, options, with_hops);
}

template <number Real, class Apparatus, class Integrator, class Splitter>
lifetime_result run_simulator(const simulator<Real, Apparatus, Integrator, automatic>& quick, const Splitter& method,
                              const run_options& options, bool with_hops) {
    const Apparatus& setup = quick.setup();
    model_choice choice = choose_model(setup, options, with_hops);
    const auto run = [&](const auto& model, const run_options& own, bool hops) {
        return hops == with_hops ? run_atom(model, method, own, hops)
                                 : run_atom(model, direct{.walkers = 16}, own, false);
    };
    // Only the spins of Sr and Yb pay for compiling the rate equations.
    constexpr std::size_t sublevels = Apparatus::levels::ground_states;
    if constexpr (Apparatus::has_site && has_running_waves<typename Apparatus::light_type> &&
                  (sublevels <= 2 || sublevels == 10)) {
        if (choice.rates) {
            return as_chosen(run_atom(rate_equations::simulator_for<Real>(setup), method, options, with_hops), choice);
        }
    } else if (choice.rates) {
        choice = quick_choice("for this spin, give make_simulator the rate_equations");
    }
    model_runner quantum;
    if constexpr (Apparatus::has_site) {
        quantum = [&](const run_options& own, bool hops) {
            return run(quantum_motion{}.simulator_for<Real>(setup), own, hops);
        };
    }
    const auto first = [&](const run_options& own, bool hops) { return run_atom(quick, method, own, hops); };
    return run_default(choice, first, quantum, options, with_hops);
}

} // namespace detail

/// The temperature, energy, scattering rate and site lifetime of the trapped atom that `simulator` follows, sampled by
/// the splitter `method` to the precisions of `options`.
template <atom_process Simulator, class Splitter = default_splitter>
    requires(!std::same_as<Splitter, run_options>)
[[nodiscard]] lifetime_result site_lifetime(const Simulator& simulator, const Splitter& method = {},
                                            const run_options& options = {}) {
    static_assert(detail::in_a_site<Simulator>, "A free atom has no site to leave: call equilibrium instead.");
    static_assert(splitter<Splitter, Simulator>,
                  "The second argument must be a splitter, such as weighted_ensemble. Your own needs a const member "
                  "run(process, control) that returns a sample.");
    if constexpr (splitter<Splitter, Simulator>) {
        return detail::run_simulator(simulator, method, options, true);
    } else {
        return {};
    }
}

/// The same with the default splitter.
template <atom_process Simulator>
[[nodiscard]] lifetime_result site_lifetime(const Simulator& simulator, const run_options& options) {
    return site_lifetime(simulator, default_splitter{}, options);
}

/// The same without the lifetime. It is quicker, and takes a free atom too.
template <atom_process Simulator, splitter<Simulator> Splitter>
[[nodiscard]] equilibrium_result equilibrium(const Simulator& simulator, const Splitter& method,
                                             const run_options& options = {}) {
    lifetime_result result = detail::run_simulator(simulator, method, options, false);
    return std::move(static_cast<equilibrium_result&>(result));
}

/// The same by direct simulation.
template <atom_process Simulator>
[[nodiscard]] equilibrium_result equilibrium(const Simulator& simulator, const run_options& options = {}) {
    return equilibrium(simulator, direct{.walkers = 16}, options);
}

} // namespace molasses
