#pragma once

// The lattices of Table III. Each has Table I's depth, and the cooling detuning counts from the line at the site.

#include "table_one.hpp"

#include <array>
#include <string_view>

namespace paper {

struct named_lattice {
    std::string_view name;
    molasses::lattice trap;
};

inline std::array<named_lattice, 4> other_lattices() {
    const energy depth = 1.4 * hbar * linewidth;
    const auto excited = molasses::excited_level::unshifted;
    return {
        {{"+8000", {.detuning = 8000 * linewidth, .depth = depth, .excited = excited, .scattering = false}},
         {"-2000", {.detuning = -2000 * linewidth, .depth = depth, .excited = excited, .scattering = false}},
         {"+8200 at 680 nm",
          {.detuning = 8200 * linewidth, .depth = depth, .period = 680 * nm, .excited = excited, .scattering = false}},
         {"1064 nm", {.wavelength = 1064 * nm, .depth = depth, .excited = excited, .scattering = false}}}};
}

template <class Light> Light from_site(Light light) {
    light.detuning_from = molasses::detuning_from::site;
    return light;
}

} // namespace paper
