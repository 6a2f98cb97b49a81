#pragma once

// A light field as separate plane waves, for a model that adds their rates and not their fields.

#include <molasses/light/chop.hpp>
#include <molasses/light/detail/oscillators.hpp>

#include <vector>

namespace molasses::detail {

/// In kernel units.
struct running_wave {
    vec3<double> k{};
    vec3<std::complex<double>> rabi{};
    double beat = 0; ///< its detuning, less the light's
    chopper shutter{};
    double swing = 0; ///< the bandwidth of its dithers
};

/// Appends the two beams of a pair along `axis`. The field A exp(iu) + B exp(-iu) has the slope i (A - B) at u = 0.
inline void add_pair(std::vector<running_wave>& waves, const beam_pair& pair, std::size_t axis, double beat = 0,
                     const chopper& shutter = {}) {
    const pair_sample<double> field = pair.at(0.0);
    for (const double sign : {1, -1}) {
        running_wave& wave = waves.emplace_back(running_wave{.beat = beat, .shutter = shutter});
        wave.k.at(axis) = sign;
        for (std::size_t n = 0; n < 2; ++n) {
            wave.rabi.at((axis + 1 + n) % 3) = (to_std(field.rabi[n]) - sign * to_std(times_i(field.slope[n]))) / 2.0;
        }
    }
}

template <class Light>
concept has_running_waves = requires(const Light light) { light.running_waves(); };

} // namespace molasses::detail
