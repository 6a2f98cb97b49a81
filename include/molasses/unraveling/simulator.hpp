#pragma once

// Makes a simulator of an atom, a trap, a light and any options.

#include <molasses/integrator/leapfrog.hpp>
#include <molasses/unraveling/classical_simulator.hpp>
#include <molasses/unraveling/mean_force.hpp>
#include <molasses/unraveling/semiclassical.hpp>
#include <molasses/unraveling/wave_packet.hpp>

namespace molasses {

/// Leaves the choice of the model to the library. Such a simulator's own steps are those of `semiclassical`.
/// `site_lifetime`, `equilibrium` and `run_sequence` run what `choose_model` picks for its apparatus.
struct automatic : semiclassical {};

/// What `make_simulator` and `stage` take unless told otherwise.
using default_integrator = leapfrog;
using default_unraveling = automatic;

namespace detail {

/// The first of the options that `Wanted` accepts, or else the fallback.
template <template <class> class Wanted, class Fallback> Fallback pick(const Fallback& fallback) {
    return fallback;
}
template <template <class> class Wanted, class Fallback, class First, class... Rest>
auto pick(const Fallback& fallback, const First& first, const Rest&... rest) {
    if constexpr (Wanted<First>::value) {
        static_assert(!(Wanted<Rest>::value || ...), "Give make_simulator at most one option of each kind.");
        return first;
    } else {
        return pick<Wanted>(fallback, rest...);
    }
}

template <class T> using is_conditions = std::is_same<T, conditions>;
template <class T> using is_integrator = std::bool_constant<integrator<T>>;
template <class T> using is_other = std::bool_constant<!integrator<T> && !is_conditions<T>::value>;

/// The concepts try an integrator and an unraveling on doubles, and on one atom. This tries them on what they will get.
template <number Real, class Apparatus, class Integrator, class Unraveling> constexpr bool check_step() {
    constexpr bool integrates = integrates_on<Integrator, Real>;
    static_assert(
        integrates,
        "This integrator takes only doubles: make advance a template over number, or call make_simulator<double>.");
    constexpr bool unravels =
        unravels_on<model_type<Unraveling, Apparatus>, typename hamiltonian<Apparatus, Real>::local>;
    static_assert(unravels,
                  "This unraveling does not take this atom or this number: make its members templates over both.");
    return integrates && unravels;
}

/// An unraveling that is a whole process, or makes one: it carries the motion too, and so takes no integrator.
template <class T, class Apparatus>
concept moves_the_atom = makes_simulator<T, Apparatus> || atom_process<model_type<T, Apparatus>>;

template <number Real, class Apparatus, class Integrator, class Unraveling>
auto simulator_of(const Apparatus& setup, [[maybe_unused]] const Integrator& method, const Unraveling& unravel) {
    if constexpr (makes_simulator<Unraveling, Apparatus>) {
        return unravel.template simulator_for<Real>(setup);
    } else if constexpr (moves_the_atom<Unraveling, Apparatus>) {
        return model_of(unravel, setup);
    } else if constexpr (check_step<Real, Apparatus, Integrator, Unraveling>()) {
        return simulator<Real, Apparatus, Integrator, Unraveling>(setup, method, unravel);
    }
}

} // namespace detail

/// Joins a `level_structure`, a `potential` and a `light_field` into a process. After the light come, in any order and
/// each optional, an integrator, an unraveling and `conditions`. `make_simulator<double>` runs the same source on one
/// trajectory at a time, in double precision.
template <number Real = simd, class Levels, class Trap, class Light, class... Options>
[[nodiscard]] auto make_simulator(const Levels& atom, const Trap& trap, const Light& light, const Options&... options) {
    if constexpr (detail::check_parts<Levels, Trap, Light>()) {
        auto setup = make_apparatus(atom, trap, light, detail::pick<detail::is_conditions>(conditions{}, options...));
        auto method = detail::pick<detail::is_integrator>(default_integrator{}, options...);
        auto unravel = detail::pick<detail::is_other>(default_unraveling{}, options...);
        constexpr bool fits = unraveling<decltype(unravel), decltype(setup)>;
        static_assert(fits, "An argument after the light is not conditions, nor an integrator (with step_length and "
                            "advance), nor an unraveling (with start, advance and packet_energy, or with a bind that "
                            "returns a motion_model).");
        static_assert(!detail::moves_the_atom<decltype(unravel), decltype(setup)> || !(integrator<Options> || ...),
                      "Quantum motion takes no integrator: give its step as quantum_motion{.step = ...}.");
        if constexpr (fits) {
            return detail::simulator_of<Real>(setup, method, unravel);
        }
    }
}

} // namespace molasses
