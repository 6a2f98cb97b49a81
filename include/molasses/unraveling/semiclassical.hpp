#pragma once

#include <molasses/unraveling/detail/phase_space/model.hpp>

namespace molasses {

/// The phase-space model, which is quick in any trap and light. A walker has a position, a momentum and the Wigner
/// matrix of its internal state, with the Langevin noise that the master equation dictates. Friction and diffusion are
/// right to second order in the recoil, and the energy includes the zero-point motion.
///
/// docs/models.md has the equations, and docs/accuracy.md the measured error, which is in each result's ranges.
struct semiclassical {
    /// Keeps the excited level even where it could be eliminated. This is a check, and 5 to 100 times slower.
    /// Without it, an atom that is started in an eliminated level decays at once, and with no recoil.
    bool keep_excited = false;

    /// The `unraveling_model` for `setup`.
    [[nodiscard]] detail::phase_space_model bind(const flat_apparatus& setup) const {
        return {detail::phase_space_setup(setup), keep_excited};
    }
};

} // namespace molasses
