// An Rb87 gas microscope: a lattice, five molasses beams whose phases move, and a repumper in the same beams.
#include <cstdlib>
#include <iostream>
#include <molasses/molasses.hpp>

int main(int argc, char** argv) {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = hyperfine{species::rb87};
    const auto trap = lattice{.wavelength = 1064 * nm, .depth = 300 * uK};
    const auto five_beams = [](frequency detuning, intensity each) {
        const auto swing = [](frequency rate) {
            return dither{.frequency = rate, .amplitude = std::numbers::pi, .shape = waveform::triangle};
        };
        const auto along = [&](vec3<double> k, dither moving, std::optional<mirror> back) {
            return beam{.direction = k,
                        .polarization = polarization::circular(k, +1),
                        .detuning = detuning,
                        .intensity = each,
                        .dither = moving,
                        .retro = back};
        };
        return beam_list{
            .beams = {along({1, 0, 0}, {}, mirror{.quarter_wave_plate = true, .dither = swing(2 * kHz)}),
                      along({0, 1, 0}, swing(1 * kHz), mirror{.quarter_wave_plate = true, .dither = swing(4 * kHz)}),
                      along({0, 0, 1}, swing(7 * kHz), {})},
            .detuning_from = detuning_from::site};
    };
    const auto light = with_repumper{five_beams(-95 * MHz, 3.5 * mW_per_cm2), five_beams(0 * MHz, 0.2 * mW_per_cm2)};

    // A first answer shows in the progress report. Quantum motion then refines it, until the time limit at most.
    const duration limit = (argc > 1 ? std::strtod(argv[1], nullptr) : 1800) * seconds;
    const run_options options{.precision = 0.3, .time_limit = limit, .progress = progress_bar{progress_log::lines}};
    std::cout << site_lifetime(atom, trap, light, options);
}
