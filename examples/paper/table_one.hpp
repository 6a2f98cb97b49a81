#pragma once

// The apparatus of Table I in Shotter, arXiv:1011.5426.

#include <molasses/atom/closed_transition.hpp>
#include <molasses/light/alternating_1d.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/trap/lattice.hpp>

namespace paper {

using namespace molasses::units;

inline const molasses::closed_transition atom{molasses::species::rb87};
inline const frequency linewidth = atom.linewidth();

/// As in the paper, it neither shifts the excited level nor scatters.
inline const molasses::lattice trap{.detuning = 2000 * linewidth,
                                    .intensity = 3.0e4 * mW_per_cm2,
                                    .excited = molasses::excited_level::unshifted,
                                    .scattering = false};

inline const molasses::alternating_1d alternating{
    .detuning = -4 * linewidth, .intensity = 10.8 * mW_per_cm2, .flash = 18 * us};

/// The paper does not give its phases. Each `set` is one drawn at random.
inline molasses::offset_3d offset(std::uint64_t set = 1) {
    return {.detuning = -4 * linewidth,
            .intensity = 1.81 * mW_per_cm2,
            .offset = 6.1 * kHz,
            .phases = molasses::random_phases(set)};
}

} // namespace paper
