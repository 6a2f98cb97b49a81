#pragma once

#include <molasses/atom/levels.hpp>

#include <array>

namespace molasses {

/// An internal state: amplitudes of the sublevels, in the order of m along z.
template <level_structure Levels, number Real> struct spinor {
    std::array<amplitude<Real>, Levels::ground_states> ground{};
    std::array<amplitude<Real>, Levels::excited_states> excited{};

    /// The spinor whose every amplitude is `operation` of the arguments' amplitudes.
    template <class Operation, class... Spinors> static spinor map(Operation&& operation, const Spinors&... from) {
        spinor result;
        MOLASSES_UNROLL
        for (std::size_t g = 0; g < Levels::ground_states; ++g) {
            result.ground[g] = operation(from.ground[g]...);
        }
        MOLASSES_UNROLL
        for (std::size_t e = 0; e < Levels::excited_states; ++e) {
            result.excited[e] = operation(from.excited[e]...);
        }
        return result;
    }

    friend spinor operator*(Real factor, const spinor& a) {
        return map([&](amplitude<Real> x) { return factor * x; }, a);
    }
    friend Real norm(const spinor& a) { return population(a.ground) + population(a.excited); }
};

template <number Real, std::size_t Size> Real population(const std::array<amplitude<Real>, Size>& level) {
    Real real_parts = level[0].re * level[0].re;
    Real imaginary_parts = level[0].im * level[0].im;
    MOLASSES_UNROLL
    for (std::size_t i = 1; i < Size; ++i) {
        real_parts += level[i].re * level[i].re;
        imaginary_parts += level[i].im * level[i].im;
    }
    return real_parts + imaginary_parts;
}

/// Calls `visit(n, element)` for each element of the dipole operator, unrolled.
template <level_structure Levels, class Visit> void each_dipole(Visit&& visit) {
    MOLASSES_UNROLL
    for (std::size_t n = 0; n < Levels::dipole.size(); ++n) {
        visit(n, Levels::dipole[n]);
    }
}

/// D^-_q psi for q = -1, 0, 1: the ground state that each polarization of an emitted photon leaves.
template <level_structure Levels, number Real>
vec3<std::array<amplitude<Real>, Levels::ground_states>> lowered(const spinor<Levels, Real>& psi) {
    vec3<std::array<amplitude<Real>, Levels::ground_states>> result{};
    each_dipole<Levels>([&](std::size_t, const dipole_element& d) {
        result[d.component][d.ground] += as<Real>(d.strength) * psi.excited[d.excited];
    });
    return result;
}

} // namespace molasses
