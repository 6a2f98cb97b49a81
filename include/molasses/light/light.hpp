#pragma once

#include <molasses/atom/levels.hpp>
#include <molasses/core/hooks.hpp>

namespace molasses {

/// Where the cooling light's detuning counts from.
enum class detuning_from {
    free_atom, ///< the line of an atom outside the trap
    site       ///< the line as the trap's scalar shift moves it at the site's centre
};

/// The polarizations of two beams that meet head on. With u = k z + phase, the field along z is
enum class pair_polarization {
    sigma_plus_minus, ///< cos(u) x - sin(u) y
    lin_perp_lin      ///< cos(u) e_-1 - i sin(u) e_+1
};

/// The field as a Rabi frequency on the stretched transition, in Gamma. One beam gives
/// sqrt(s / 2) polarization exp(i k.r), with s = I / Isat, and H = -(Omega.D^+ + h.c.) / 2.
template <number Real> struct field_sample {
    vec3<amplitude<Real>> rabi = detail::thrice(amplitude<Real>{});                           ///< Cartesian
    vec3<vec3<amplitude<Real>>> gradient = detail::thrice(detail::thrice(amplitude<Real>{})); ///< [axis][component]
};

/// What does not depend on place or time, in kernel units.
struct light_summary {
    double detuning = 0;                                ///< laser minus atom, in Gamma
    detuning_from reference = detuning_from::free_atom; ///< which line the detuning counts from
    double period = 0;                    ///< after which the field repeats, in 1 / Gamma; 0 if it is steady
    double bandwidth = 0;                 ///< the fastest angular frequency at which the field changes, in Gamma
    bool repeats_each_wavelength = false; ///< along all of x, y and z
    bool is_chopped = false;              ///< some of it is off for part of the period
    double pulse = 0;                     ///< the shortest time for which a beam is on, in 1 / Gamma; 0 if it stays on
};

/// A field in kernel units. `field(r, t)` gets r in 1 / k, and t in 1 / Gamma within one period. As a template over
/// `number` it runs on SIMD. If it takes only doubles, it is called for each lane in turn.
template <class T>
concept light_model = requires(const T light, vec3<double> r, double t) {
    { light.summary() } -> std::convertible_to<light_summary>;
    { light.field(r, t) } -> std::same_as<field_sample<double>>;
};

/// A light model with a second frequency. `field` and `summary` are the cooling light's, but for a period and a
/// bandwidth that cover both. `repumper_field` takes the same time as `field`.
template <class T>
concept repumped_light = light_model<T> && requires(const T light, vec3<double> r, double t) {
    { light.repumper.summary() } -> std::convertible_to<light_summary>;
    { light.repumper_field(r, t) } -> std::same_as<field_sample<double>>;
};

/// A light field: a model, or a description in laboratory units that `bind` turns into one.
template <class T>
concept light_field = light_model<T> || requires(const T light, atomic_scales scales) {
    { light.bind(scales) } -> light_model;
};

namespace detail {

/// The n-th of `count` times that sample the light's period. Even ones could all fall where chopped light is off, and
/// the golden ratio keeps them out of step with it.
inline double survey_time(const light_summary& light, int n, int count) {
    return light.period * (light.is_chopped ? std::fmod(n * std::numbers::phi, 1.0) : (n % count + 0.5) / count);
}

/// 0 stands for light that stays on.
inline double shorter_pulse(double a, double b) {
    return a > 0 && b > 0 ? std::min(a, b) : std::max(a, b);
}

/// Checks and converts the two parameters that every light field has.
struct beam_strength {
    double detuning;
    double saturation;

    beam_strength(const std::string& owner, units::frequency lab_detuning, units::intensity lab_intensity,
                  const atomic_scales& scales)
        : detuning(lab_detuning / scales.frequency), saturation(lab_intensity / scales.intensity) {
        require_between(owner + ".detuning", lab_detuning, -1e4 * scales.frequency, 1e4 * scales.frequency);
        require_between(owner + ".intensity", lab_intensity, units::intensity{}, 1e8 * scales.intensity);
    }
};

inline void describe_light(record& out, std::string_view kind, units::frequency detuning, units::intensity intensity,
                           detuning_from reference) {
    out.add("light", kind);
    out.add("light.detuning", detuning);
    out.add("light.detuning_from", reference == detuning_from::site ? "site" : "free atom");
    out.add("light.intensity", intensity);
}

} // namespace detail
} // namespace molasses
