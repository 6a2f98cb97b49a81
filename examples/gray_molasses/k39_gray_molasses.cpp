// K39 in a 1064 nm lattice under gray molasses on D1, through the Raman resonance. It prints a CSV for plot.py.

#include <iostream>
#include <molasses/molasses.hpp>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const hyperfine atom{species::k39, d1_line};
    const auto gamma = atom.linewidth();
    const lattice trap{.wavelength = 1064 * nm, .depth = 300 * uK};
    const offset_3d cooling{.detuning = 4 * gamma,
                            .intensity = 3 * atom.saturation_intensity(),
                            .offset = 10 * kHz,
                            .phases = random_phases(1),
                            .detuning_from = detuning_from::site};

    std::cout << "raman_detuning_Gamma,energy_uK,energy_error,scattering_rate_per_s,rate_error,dark_share\n";
    for (const double raman : {-1.0, -0.6, -0.3, -0.15, -0.075, 0.0, 0.075, 0.15, 0.3, 0.6}) {
        offset_3d repumper = cooling; // a sideband on the same beams
        repumper.detuning = cooling.detuning + raman * gamma;
        repumper.intensity = cooling.intensity / 3;

        const auto simulator = make_simulator(atom, trap, with_repumper{cooling, repumper}, semiclassical{});
        const auto found = equilibrium(simulator, {.seed = 1, .energy_precision = 0.05});
        std::cout << raman << ',' << found.energy_uK.value << ',' << found.energy_uK.error << ','
                  << found.scattering_rate_per_s.value << ',' << found.scattering_rate_per_s.error << ','
                  << found.dark_share.value << '\n';
        std::cerr << "Raman detuning " << raman << " Gamma\n" << found;
    }
}
