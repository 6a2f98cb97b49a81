// An Rb87 gas microscope: a lattice at 1064 nm, five molasses beams whose phases move, and a repumper in the same
// beams.

#include <iostream>
#include <molasses/molasses.hpp>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = hyperfine{species::rb87};
    const auto trap = lattice{.wavelength = 1064 * nm, .depth = 300 * uK};
    const auto five_beams = [](frequency detuning, intensity each) {
        const auto along = [&](vec3<double> k, frequency offset, std::optional<mirror> back) {
            return beam{k, polarization::circular(k, +1), detuning + offset, each, 0, {}, back};
        };
        const auto moving = [](frequency rate) { return mirror{1, true, 0, {rate, 3.14, waveform::triangle}}; };
        return beam_list{{along({1, 0, 0}, 0 * kHz, moving(2 * kHz)), along({0, 1, 0}, 1 * kHz, moving(3 * kHz)),
                          along({0, 0, 1}, 7 * kHz, {})},
                         detuning_from::site};
    };
    const auto light = with_repumper{five_beams(-95 * MHz, 3.5 * mW_per_cm2), five_beams(0 * MHz, 0.2 * mW_per_cm2)};

    std::cout << site_lifetime(atom, trap, light, {.precision = 0.3, .progress = progress_bar{}});
}
