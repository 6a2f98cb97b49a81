#pragma once

#include <molasses/light/beams.hpp>

/// Two sigma+sigma- pairs in the plane, and one beam through the objective. All four relative phases move.
inline molasses::beam_list five_beams(molasses::units::frequency detuning, molasses::units::intensity each) {
    using namespace molasses;
    const auto swing = [](double kHz) {
        return dither{.frequency = kHz * units::kHz, .amplitude = std::numbers::pi, .shape = waveform::triangle};
    };
    const auto along = [&](const vec3<double>& k) {
        return beam{
            .direction = k, .polarization = polarization::circular(k, +1), .detuning = detuning, .intensity = each};
    };
    beam_list light{{along({1, 0, 0}), along({0, 1, 0}), along({0, 0, 1})}};
    light.beams[0].retro = mirror{.quarter_wave_plate = true, .phase = std::numbers::pi / 2, .dither = swing(2)};
    light.beams[1].retro = mirror{.quarter_wave_plate = true, .phase = std::numbers::pi / 2, .dither = swing(4)};
    light.beams[1].dither = swing(1);
    light.beams[2].dither = swing(7);
    return light;
}
