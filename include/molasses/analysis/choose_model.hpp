#pragma once

// The questions, asked of an apparatus's parts. The library picks the model.

#include <molasses/analysis/site_lifetime.hpp>
#include <molasses/unraveling/simulator.hpp>

namespace molasses {

namespace detail {

template <class Levels, class Trap, class Light, class Run>
auto run_chosen(const Levels& atom, const Trap& trap, const Light& light, const conditions& given, Run&& run) {
    return run(make_simulator(atom, trap, light, given));
}

/// Only the rate equations take two lines.
template <class Levels, class Trap, class Cooling, class Imaging, class Run>
auto run_chosen(const Levels& atom, const Trap& trap, const with_imaging<Cooling, Imaging>& light,
                const conditions& given, Run&& run) {
    const rate_simulator rates = make_simulator(atom, trap, light, given);
    const auto found = run(rates);
    return decltype(found)(as_chosen(lifetime_result{found}, choose_model(rates.setup())));
}

} // namespace detail

/// The temperature, energy, scattering rate and site lifetime of `atom` in a `potential` and a `light_field`, from the
/// model that `choose_model` picks, to the precisions of `options`.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] lifetime_result site_lifetime(const Levels& atom, const Trap& trap, const Light& light,
                                            const conditions& given, const run_options& options) {
    return detail::run_chosen(atom, trap, light, given,
                              [&](const auto& simulator) { return site_lifetime(simulator, options); });
}
/// The same with all axes moving, and no magnetic field.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] lifetime_result site_lifetime(const Levels& atom, const Trap& trap, const Light& light,
                                            const run_options& options = {}) {
    return site_lifetime(atom, trap, light, conditions{}, options);
}

/// The same without the lifetime. It is quicker, and takes a free atom too.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] equilibrium_result equilibrium(const Levels& atom, const Trap& trap, const Light& light,
                                             const conditions& given, const run_options& options) {
    return detail::run_chosen(atom, trap, light, given,
                              [&](const auto& simulator) { return equilibrium(simulator, options); });
}
/// The same with all axes moving, and no magnetic field.
template <level_structure Levels, class Trap, class Light>
[[nodiscard]] equilibrium_result equilibrium(const Levels& atom, const Trap& trap, const Light& light,
                                             const run_options& options = {}) {
    return equilibrium(atom, trap, light, conditions{}, options);
}

} // namespace molasses
