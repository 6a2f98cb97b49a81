#pragma once

// The beats, dithers and chops of a light. A sequence counts the phase of each, and hands that from stage to stage.

#include <molasses/light/light.hpp>

#include <functional>

namespace molasses {
namespace detail {

struct oscillator {
    enum class kind {
        drifting, ///< a beat or a dither, which no laboratory starts with its sequence
        chop,
        sealed ///< the period of a user's light, whose phase only the clock can move
    };

    std::array<std::size_t, 3> name{}; ///< its drive, its beam, and its place in that. It is the same in all stages.
    double frequency = 0;              ///< in Gamma
    kind is = kind::drifting;

    bool operator==(const oscillator&) const = default;
};

} // namespace detail

/// The radians by which an oscillator is to be ahead. A light model that wraps one of the library's passes it on to
/// that one's `shift_phases`.
using phase_leads = std::function<double(const detail::oscillator&)>;

namespace detail {

/// Asks `lead` once for each of the light's oscillators, and puts that one ahead.
template <class Light> void shift_phases(Light& light, const phase_leads& lead) {
    if constexpr (requires { light.shift_phases(lead); }) {
        light.shift_phases(lead);
    } else if (const double period = light.summary().period; period > 0) {
        lead({{}, 2 * std::numbers::pi / period, oscillator::kind::sealed});
    }
}

} // namespace detail
} // namespace molasses
