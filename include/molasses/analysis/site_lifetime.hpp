#pragma once

#include <molasses/analysis/density_of_states.hpp>
#include <molasses/analysis/detail/default_run.hpp>
#include <molasses/analysis/detail/exact_run.hpp>
#include <molasses/analysis/detail/run_atom.hpp>
#include <molasses/quantum/quantum_motion.hpp>
#include <molasses/quantum/rate_equations.hpp>
#include <molasses/splitter/direct.hpp>
#include <molasses/splitter/splitter.hpp>
#include <molasses/splitter/weighted_ensemble.hpp>
#include <molasses/unraveling/simulator.hpp>

namespace molasses {

/// What `site_lifetime` takes unless told otherwise.
using default_splitter = weighted_ensemble;

namespace detail {

/// False only where the type shows that there is no site.
template <class Simulator>
inline constexpr bool in_a_site =
    !requires(const Simulator model) { requires !std::decay_t<decltype(model.setup())>::has_site; };

/// A simulator whose model was named runs that.
template <class Simulator, class Splitter>
lifetime_result run_simulator(const Simulator& named, const Splitter& method, const run_options& options,
                              bool with_hops) {
    return run_atom(named, method, options, with_hops);
}

/// On SIMD lanes and under the library's splitters, the phase-space model is compiled once for all apparatus. A user's
/// splitter may ask a simulator for its apparatus's parts.
template <class Splitter, number Real, class Apparatus, class Integrator, class Unraveling>
auto compiled_once(const simulator<Real, Apparatus, Integrator, Unraveling>& quick) {
    using setup = std::conditional_t<std::same_as<Real, simd> && counts_strata<Splitter>, any_apparatus, Apparatus>;
    return simulator<Real, setup, Integrator, semiclassical>(quick.setup(), quick.its_integrator(),
                                                             quick.its_unraveling());
}

template <number Real, class Apparatus, class Integrator, class Splitter>
    requires(!std::same_as<Apparatus, any_apparatus>)
lifetime_result run_simulator(const simulator<Real, Apparatus, Integrator, semiclassical>& named,
                              const Splitter& method, const run_options& options, bool with_hops) {
    return run_atom(compiled_once<Splitter>(named), method, options, with_hops);
}

/// A user's splitter may serve only the question that it was given for.
template <class Model, class Splitter>
lifetime_result run_with(const Model& model, const Splitter& method, const run_options& options, bool with_hops,
                         bool as_asked) {
    return as_asked ? run_atom(model, method, options, with_hops)
                    : run_atom(model, direct{.walkers = 16}, options, false);
}

template <number Real, class Apparatus, class Integrator, class Splitter>
lifetime_result run_simulator(const simulator<Real, Apparatus, Integrator, automatic>& given, const Splitter& method,
                              const run_options& options, bool with_hops) {
    // Only the spins of Sr and Yb pay for compiling the models of narrow lines.
    constexpr std::size_t sublevels = Apparatus::levels::ground_states;
    constexpr bool has_rates =
        Apparatus::has_site && has_running_waves<typename Apparatus::light_type> && (sublevels <= 2 || sublevels == 10);
    model_choice choice = choose_model(given.setup(), options, with_hops);
    if (choice.rates && !has_rates) {
        choice = quick_choice("for this spin, give make_simulator the rate_equations");
    }
    const auto quick = compiled_once<Splitter>(given);
    const auto run = [&]([[maybe_unused]] model_kind model, const run_options& own, bool hops) {
        if constexpr (has_rates && sublevels <= 2) {
            if (model == model_kind::exact_solver) {
                return run_exact(quick.setup(), exact_options(own, hops, {}));
            }
        }
        if constexpr (has_rates) {
            if (model == model_kind::rate_equations) {
                return run_atom(rate_simulator(quick.setup()), method, own, hops);
            }
        }
        if constexpr (Apparatus::has_site) {
            if (model == model_kind::quantum_motion) {
                return run_with(site_simulator<Real>(with_lanes<Real>(given.setup()), {}), method, own, hops,
                                hops == with_hops);
            }
        }
        return run_atom(quick, method, own, hops);
    };
    return run_default(choice, run, options, with_hops);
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
        detail::require(simulator.setup().holds(), "trap", "none", "there, for a lifetime: call equilibrium instead");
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
