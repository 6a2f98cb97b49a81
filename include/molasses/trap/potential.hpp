#pragma once

#include <molasses/atom/closed_transition.hpp>
#include <molasses/atom/levels.hpp>
#include <molasses/core/detail/lane_by_lane.hpp>
#include <molasses/core/hooks.hpp>

#include <array>
#include <functional>

namespace molasses {

/// One or more of a trap's axes.
enum class axes : unsigned { x = 1, y = 2, xy = 3, z = 4, xz = 5, yz = 6, xyz = 7 };

/// `axis` is 0, 1 or 2.
[[nodiscard]] inline bool has_axis(axes some, std::size_t axis) {
    return (static_cast<unsigned>(some) >> axis & 1U) != 0;
}

/// Whether the trap light shifts the excited level.
enum class excited_level {
    shifted,  ///< by its scalar, vector and tensor polarizabilities
    unshifted ///< as in the paper
};

/// How one term of a potential varies in space.
template <number Real> struct profile {
    Real value = as<Real>(0); ///< multiplies the term's `level_shift`
    vec3<Real> gradient{};    ///< of the value, in k
};

/// The site around the origin, in kernel units.
struct site_shape {
    double depth = 0;          ///< the least energy with which an atom can leave, in hbar Gamma
    vec3<double> half_width{}; ///< of a box that holds the site, in 1 / k
};

/// A potential in kernel units: the sum over its terms of `profiles(r)[j].value * shifts()[j]`.
/// r is in 1 / k. As templates over `number` its functions run on SIMD. If they take only doubles, they are called for
/// each lane in turn.
template <class T>
concept potential_model = requires(const T trap, vec3<double> r) {
    { trap.shifts() } -> std::convertible_to<std::array<level_shift, T::terms>>;
    { trap.profiles(r) } -> std::same_as<std::array<profile<double>, T::terms>>;
};

/// A potential with a site at the origin. Given the position and each axis's kinetic energy in hbar Gamma,
/// `score` runs from 0 at rest in the centre to 1 where the atom has the energy to leave, and `escaped` says if it has
/// left.
template <class T>
concept well_model = potential_model<T> && requires(const T trap, vec3<double> r, vec3<double> kinetic) {
    { trap.site() } -> std::convertible_to<site_shape>;
    { trap.score(r, kinetic) } -> std::same_as<double>;
    { trap.escaped(r, kinetic) } -> std::same_as<bool>;
};

/// A potential: a model, or a description in laboratory units that `bind` turns into one for a given atom.
template <class T, class Levels = closed_transition<4>>
concept potential = potential_model<T> || requires(const T trap, const Levels atom) {
    { trap.bind(atom) } -> potential_model;
};

namespace detail {

/// Whether r lies beyond the site's box.
template <number Real> auto is_outside(const site_shape& site, const vec3<Real>& r) {
    const auto beyond = [&](std::size_t axis) { return math::abs(r[axis]) - as<Real>(site.half_width[axis]); };
    return math::max(beyond(0), math::max(beyond(1), beyond(2))) > as<Real>(0);
}

/// A lattice's atom has hopped once it is this many half-widths out, halfway down the next site's slope. In a wide well
/// the light's friction outweighs the atom's inertia, and many that pass the lip fall back (Kramers' recrossing).
inline constexpr double hop_reach = 1.5;

/// Those of the ground and the excited level at r.
template <potential_model Trap> std::pair<double, double> scalar_shifts(const Trap& trap, const vec3<double>& r) {
    const auto profiles = trap.profiles(r);
    const auto& shifts = trap.shifts();
    std::pair<double, double> sum;
    for (std::size_t j = 0; j != Trap::terms; ++j) {
        sum.first += profiles[j].value * shifts[j].ground;
        sum.second += profiles[j].value * shifts[j].excited;
    }
    return sum;
}

template <potential_model Trap> auto scalar_shifts_of(const Trap& trap) {
    return std::function([trap](const vec3<double>& r) { return scalar_shifts(trap, r); });
}

template <well_model Trap> auto score_function_of(const Trap& trap) {
    return std::function([trap](const vec3<double>& r, const vec3<double>& kinetic) { return trap.score(r, kinetic); });
}

// A potential's members on any number, also from one that takes only doubles.

template <potential_model Trap, number Real>
std::array<profile<Real>, Trap::terms> profiles_of(const Trap& trap, const vec3<Real>& r) {
    using result = std::array<profile<Real>, Trap::terms>;
    if constexpr (requires { result(trap.profiles(r)); }) {
        return trap.profiles(r);
    } else if constexpr (Trap::terms == 0) {
        return {};
    } else {
        return lane_by_lane<result, Real>([&](std::size_t lane) { return trap.profiles(in_lane(r, lane)); });
    }
}

template <well_model Trap, number Real>
Real score_of(const Trap& trap, const vec3<Real>& r, const vec3<Real>& kinetic) {
    if constexpr (requires { trap.score(r, kinetic); }) {
        return trap.score(r, kinetic);
    } else {
        return lane_by_lane<Real, Real>(
            [&](std::size_t lane) { return trap.score(in_lane(r, lane), in_lane(kinetic, lane)); });
    }
}

template <well_model Trap, number Real>
auto has_escaped(const Trap& trap, const vec3<Real>& r, const vec3<Real>& kinetic) {
    if constexpr (requires { trap.escaped(r, kinetic); }) {
        return trap.escaped(r, kinetic);
    } else {
        const auto gone = [&](std::size_t lane) {
            return trap.escaped(in_lane(r, lane), in_lane(kinetic, lane)) ? 1.0 : 0.0;
        };
        return lane_by_lane<Real, Real>(gone) > as<Real>(0);
    }
}

/// The same, but beyond recall if the well can tell that.
template <well_model Trap, number Real>
auto has_gone_for_good(const Trap& trap, const vec3<Real>& r, const vec3<Real>& kinetic) {
    if constexpr (requires { trap.gone_for_good(r, kinetic); }) {
        return trap.gone_for_good(r, kinetic);
    } else {
        return has_escaped(trap, r, kinetic);
    }
}

} // namespace detail
} // namespace molasses
