#pragma once

// The library's traps with `factor` times the intensity, as the sites of an array have them.

#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/no_trap.hpp>
#include <molasses/trap/open_lattice.hpp>
#include <molasses/trap/tweezer.hpp>

namespace molasses {
namespace detail {

template <class... Value> void scale_given(double factor, std::optional<Value>&... values) {
    ((values = values ? std::optional(factor * *values) : values), ...);
}

} // namespace detail

[[nodiscard]] inline lattice scaled_trap(lattice trap, double factor) {
    detail::scale_given(factor, trap.depth, trap.intensity);
    for (lattice_axis* axis : {&trap.x, &trap.y, &trap.z}) {
        detail::scale_given(factor, axis->depth, axis->intensity);
    }
    return trap;
}

[[nodiscard]] inline open_lattice scaled_trap(open_lattice trap, double factor) {
    trap.waves = scaled_trap(trap.waves, factor);
    if (trap.sheet) {
        detail::scale_given(factor, trap.sheet->depth, trap.sheet->intensity);
    }
    return trap;
}

[[nodiscard]] inline tweezer scaled_trap(tweezer trap, double factor) {
    detail::scale_given(factor, trap.depth, trap.power);
    return trap;
}

[[nodiscard]] inline ideal_well scaled_trap(const ideal_well& trap, double factor) {
    return {factor * trap.depth, trap.period, factor * trap.excited_depth};
}

[[nodiscard]] inline no_trap scaled_trap(no_trap trap, double /*factor*/) {
    return trap;
}

} // namespace molasses
