#pragma once

// A trap's depth in the units that need the trap's own geometry: recoils, and trap frequencies.

#include <engine/scenario/tables.hpp>

namespace engine {

/// The atom's units, and the recoil energies of this beam.
[[nodiscard]] atom_units with_recoils(const trap_beam_geometry& beam, const scenario& given);

[[nodiscard]] molasses::units::energy depth_in(const entry& value, const trap_beam_geometry& beam,
                                               const scenario& given);

/// The depth U for which M omega^2 = U * curvature. The curvature is that of the intensity's profile, in 1 / m^2.
[[nodiscard]] molasses::units::energy depth_by_frequency(const entry& value, double curvature, const scenario& given);

/// Of sin^2(pi x / period), and of exp(-2 x^2 / waist^2).
[[nodiscard]] double wave_curvature(double period);
[[nodiscard]] double waist_curvature(molasses::units::length waist);

/// The excited level's keys, which the lattice and the tweezer share.
template <class Trap> void read_light_effects(const entry& table, Trap& trap) {
    const bool shifted = table.get("excited_shift", "true").truth();
    trap.excited = shifted ? molasses::excited_level::shifted : molasses::excited_level::unshifted;
    if (const auto given = table.find("excited_polarizability")) {
        if (!shifted) {
            given->refuse("it contradicts trap.excited_shift = false");
        }
        trap.excited_polarizability = polarizability_in(*given);
    }
    trap.scattering = !table.has("scattering") || table["scattering"].truth();
}

} // namespace engine
