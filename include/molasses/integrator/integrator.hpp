#pragma once

#include <molasses/core/number.hpp>
#include <molasses/core/record.hpp>

#include <algorithm>
#include <optional>

namespace molasses {

/// Position and momentum, in 1 / k and hbar k.
template <number Real> struct motion {
    vec3<Real> r{}; ///< from the site's centre
    vec3<Real> p{}; ///< M dr/dt
};

/// What an integrator asks of the internal state: to advance by `length`, with the atom at one place.
struct internal_step {
    double length = 0; ///< in 1 / Gamma
    double centre = 0; ///< the time since the start of the integrator's step
    /// A Cayley step stands for the time dt |sigma|^2, not dt. If this is set, later steps make up the rest.
    bool keep_time = true;
};

/// What an internal step does to the motion.
template <number Real> struct push {
    vec3<Real> force = detail::thrice(as<Real>(0)); ///< the mean over the step, in hbar k Gamma
    vec3<Real> kick = detail::thrice(as<Real>(0));  ///< a jump in momentum, in hbar k
    vec3<Real> shift = detail::thrice(as<Real>(0)); ///< a jump in position, in 1 / k
};

/// The fastest rates in an apparatus, in Gamma. They limit the step.
struct time_scales {
    double optical = 0;     ///< detuning, Rabi frequency and linewidth together, anywhere on the way to a hop
    double slow = 0;        ///< trap oscillation, precession of the ground level, or change of the light
    double light_shift = 0; ///< of the ground level by the cooling light, or its damping if that is larger
    double scattering = 0;  ///< of the cooling light, as if by two levels
    /// In 1 / Gamma, from an unraveling that need not resolve these rates. An integrator may take it, or less.
    std::optional<double> allowed_step{};
    bool is_transient = false; ///< the light comes in short pulses, so that a step must follow the optical phase
};

namespace detail {

/// Stands for what an integrator drives: `advance(r, step)` moves the internal state and returns its push.
template <number Real> struct example_system {
    double inverse_mass = 1;
    static push<Real> advance(const vec3<Real>& /*r*/, const internal_step& /*step*/) { return {}; }
};

template <class T, class Real>
concept integrates_on =
    requires(const T method, motion<Real> atom, example_system<Real> system) { method.advance(atom, system, 1.0); };

/// The step that was asked for, if it is no longer than `limit`, or else `usual`.
inline double checked_step(std::string_view name, std::optional<double> asked, double usual, double limit) {
    if (asked) {
        require(is_finite(*asked) && *asked >= 1e-3 * usual && *asked <= limit, name, text(*asked, " / Gamma"),
                text("from ", 1e-3 * usual, " to ", limit, " / Gamma for this detuning, intensity and trap"));
    }
    return asked.value_or(usual);
}

} // namespace detail

/// How one step is taken. `step_length(fastest)` is in 1 / Gamma. `advance(atom, system, h)` moves the `motion` by the
/// time h, and is a template over `number`.
template <class T>
concept integrator = detail::integrates_on<T, double> && requires(const T method, time_scales scales) {
    { method.step_length(scales) } -> std::convertible_to<double>;
};

} // namespace molasses
