#pragma once

#include <molasses/quantum/detail/rates/rate_simulator.hpp>

namespace molasses {

/// Light on both lines of an atom such as Sr or Yb, which must be built on its `narrow_line`. Each is one of the
/// library's light fields, with its detuning from its own line.
template <light_field Cooling, light_field Imaging> struct with_imaging {
    Cooling cooling; ///< drives the narrow line
    Imaging imaging; ///< drives the broad line. Its photons are a result's scattering rate.
};

template <class Cooling, class Imaging> with_imaging(Cooling, Imaging) -> with_imaging<Cooling, Imaging>;

/// The unraveling for a narrow line, for `make_simulator`. An atom jumps between the vibrational levels of its ground
/// level's well and those of each excited sublevel's own well, on all moving axes. That holds sideband cooling and both
/// kinds of Sisyphus cooling. It needs a trap, a `closed_transition` and one of the library's lights, and takes no
/// integrator. docs/narrow-lines.md has the method and its measured errors.
struct rate_equations {
    /// What `make_simulator` returns for `setup`.
    template <number Real, class Apparatus>
    [[nodiscard]] static detail::rate_simulator simulator_for(const Apparatus& setup) {
        static_assert(Apparatus::has_site, "The rate equations need a trap with a site: a free atom has no levels.");
        static_assert(detail::has_running_waves<typename Apparatus::light_type>,
                      "The rate equations need a closed transition in one of the library's lights, such as beam_list.");
        return detail::rate_simulator(setup);
    }
};

/// The apparatus of two lines. A trap's `excited_polarizability` is that of the narrow line alone.
template <int TwiceF, class Trap, class Cooling, class Imaging>
[[nodiscard]] any_apparatus make_apparatus(const closed_transition<TwiceF>& atom, const Trap& trap,
                                           const with_imaging<Cooling, Imaging>& light, const conditions& given = {}) {
    const auto cooled = make_apparatus(atom, trap, light.cooling, given);
    static_assert(decltype(cooled)::has_site, "Two lines need a trap with a site: a free atom has no levels.");
    const closed_transition<TwiceF> broad = atom.imaging_line();
    try {
        return any_apparatus(cooled).with_imaging_line(
            make_apparatus(broad, trap, light.imaging, {.magnetic_field = given.magnetic_field}));
    } catch (const bad_input& fault) { // it is one of the imaging light, or of the trap as the broad line sees it
        throw bad_input(detail::text("in the imaging light, ", fault.what()),
                        fault.parameter.starts_with("trap") ? fault.parameter : "imaging_light." + fault.parameter,
                        fault.value, fault.allowed);
    }
}

/// Two lines take the `rate_equations`.
template <int TwiceF, class Trap, class Cooling, class Imaging>
[[nodiscard]] detail::rate_simulator make_simulator(const closed_transition<TwiceF>& atom, const Trap& trap,
                                                    const with_imaging<Cooling, Imaging>& light,
                                                    const conditions& given = {}) {
    return detail::rate_simulator(make_apparatus(atom, trap, light, given));
}

} // namespace molasses
