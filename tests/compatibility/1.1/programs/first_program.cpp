// An Rb87 gas microscope: a lattice at 1064 nm, five molasses beams whose phases move, and a repumper in the same
// beams. It is the apparatus of scenarios/five_beams.toml. An argument limits the lifetime's run to so many seconds.

#include <cstdlib>
#include <iostream>
#include <molasses/molasses.hpp>

int main(int argc, char** argv) {
    using namespace molasses;
    using namespace molasses::units;
    const duration limit = (argc > 1 ? std::strtod(argv[1], nullptr) : 1800) * seconds;

    const auto atom = hyperfine{species::rb87};
    const auto trap = lattice{.wavelength = 1064 * nm, .depth = 300 * uK};
    const auto five_beams = [](frequency detuning, intensity each) {
        const auto swing = [](double rate) { return dither{rate * kHz, std::numbers::pi, waveform::triangle}; };
        const auto along = [&](vec3<double> k, dither moving, std::optional<mirror> back) {
            return beam{k, polarization::circular(k, +1), detuning, each, 0, moving, back};
        };
        return beam_list{{along({1, 0, 0}, {}, mirror{.quarter_wave_plate = true, .dither = swing(2)}),
                          along({0, 1, 0}, swing(1), mirror{.quarter_wave_plate = true, .dither = swing(4)}),
                          along({0, 0, 1}, swing(7), {})},
                         detuning_from::site};
    };
    const auto light = with_repumper{five_beams(-95 * MHz, 3.5 * mW_per_cm2), five_beams(0 * MHz, 0.2 * mW_per_cm2)};

    std::cout << equilibrium(atom, trap, light, {.energy_precision = 0.05}) << std::endl;
    std::cout << site_lifetime(atom, trap, light, {.precision = 0.3, .time_limit = limit, .progress = progress_bar{}});
}
