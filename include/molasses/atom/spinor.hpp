#pragma once

#include <molasses/atom/levels.hpp>

#include <array>

namespace molasses {

namespace detail {

/// Calls `visit(n)` for n from 0 to Count - 1, unrolled if the atom is small.
template <class Levels, std::size_t Count, class Visit> void each_index(Visit&& visit) {
    detail::repeat<Count, !repumped_levels<Levels>>(visit);
}
template <class Levels, class Visit> void each_ground(Visit&& visit) {
    each_index<Levels, Levels::ground_states>(visit);
}
template <class Levels, class Visit> void each_excited(Visit&& visit) {
    each_index<Levels, Levels::excited_states>(visit);
}

/// Calls `visit(n, element)` for each element of the dipole operator.
template <level_structure Levels, class Visit> void each_dipole(Visit&& visit) {
    each_index<Levels, Levels::dipole.size()>([&](std::size_t n) { visit(n, Levels::dipole[n]); });
}

} // namespace detail

/// An internal state: amplitudes of the sublevels, in the order of m along z.
template <level_structure Levels, number Real> struct spinor {
    std::array<amplitude<Real>, Levels::ground_states> ground;
    std::array<amplitude<Real>, Levels::excited_states> excited;

    /// All amplitudes are zero.
    spinor() {
        assign([] { return amplitude<Real>{}; });
    }
    explicit spinor(detail::unset /*tag*/) {}

    /// Sets every amplitude to `operation` of the arguments' amplitudes. An argument may be this spinor.
    template <class Operation, class... Spinors> void assign(Operation&& operation, const Spinors&... from) {
        detail::each_ground<Levels>([&](std::size_t g) { ground[g] = operation(from.ground[g]...); });
        detail::each_excited<Levels>([&](std::size_t e) { excited[e] = operation(from.excited[e]...); });
    }

    spinor& operator*=(Real factor) {
        assign([&](amplitude<Real> x) { return factor * x; }, *this);
        return *this;
    }
    friend spinor operator*(Real factor, const spinor& a) {
        spinor result(detail::unset{});
        result.assign([&](amplitude<Real> x) { return factor * x; }, a);
        return result;
    }
    friend Real norm(const spinor& a) { return population(a.ground) + population(a.excited); }
};

/// The sum of |amplitude|^2 over `level`.
template <number Real, std::size_t Size> Real population(const std::array<amplitude<Real>, Size>& level) {
    Real real_parts = level[0].re * level[0].re;
    Real imaginary_parts = level[0].im * level[0].im;
    detail::repeat<Size - 1, Size <= 12>([&](std::size_t i) {
        real_parts += level[i + 1].re * level[i + 1].re;
        imaginary_parts += level[i + 1].im * level[i + 1].im;
    });
    return real_parts + imaginary_parts;
}

/// <a|b>
template <level_structure Levels, number Real>
amplitude<Real> inner(const spinor<Levels, Real>& a, const spinor<Levels, Real>& b) {
    // Four sums side by side, so that none waits for its last term.
    amplitude<Real> with_re{};
    amplitude<Real> with_im{};
    const auto add = [&](amplitude<Real> x, amplitude<Real> y) {
        with_re += x.re * y;
        with_im += x.im * y;
    };
    detail::each_ground<Levels>([&](std::size_t g) { add(a.ground[g], b.ground[g]); });
    detail::each_excited<Levels>([&](std::size_t e) { add(a.excited[e], b.excited[e]); });
    return with_re - times_i(with_im);
}

namespace detail {

/// The population of each ground level.
template <level_structure Levels, number Real>
std::array<Real, ground_levels_of<Levels>>
level_populations(const std::array<amplitude<Real>, Levels::ground_states>& ground) {
    std::array<Real, ground_levels_of<Levels>> sums{};
    each_ground<Levels>([&](std::size_t g) { sums[ground_level_of<Levels>(g)] += norm(ground[g]); });
    return sums;
}

template <level_structure Levels, number Real>
std::array<Real, excited_levels_of<Levels>>
excited_populations(const std::array<amplitude<Real>, Levels::excited_states>& excited) {
    if constexpr (repumped_levels<Levels>) {
        std::array<Real, excited_levels_of<Levels>> sums{};
        each_excited<Levels>([&](std::size_t e) { sums[Levels::excited_level[e]] += norm(excited[e]); });
        return sums;
    } else {
        return {population(excited)};
    }
}

/// As `molasses::lowered`, with `strength(n)` for the n-th dipole element.
template <level_structure Levels, number Real, class Strength>
vec3<std::array<amplitude<Real>, Levels::ground_states>> lowered_by(const spinor<Levels, Real>& psi,
                                                                    Strength&& strength) {
    vec3<std::array<amplitude<Real>, Levels::ground_states>> result;
    each_ground<Levels>([&](std::size_t g) { result[0][g] = result[1][g] = result[2][g] = amplitude<Real>{}; });
    each_dipole<Levels>([&](std::size_t n, const dipole_element& d) {
        result[d.component][d.ground] += strength(n) * psi.excited[d.excited];
    });
    return result;
}

} // namespace detail

/// D^-_q psi for q = -1, 0, 1: the ground state that each polarization of an emitted photon leaves.
template <level_structure Levels, number Real>
vec3<std::array<amplitude<Real>, Levels::ground_states>> lowered(const spinor<Levels, Real>& psi) {
    return detail::lowered_by(psi, [](std::size_t n) { return as<Real>(Levels::dipole[n].strength); });
}

} // namespace molasses
