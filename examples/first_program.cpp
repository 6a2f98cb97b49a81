#include <iostream>
#include <molasses/molasses.hpp>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{species::rb87};
    const auto gamma = atom.linewidth();
    const auto trap = lattice{.wavelength = 794.96 * nm, .depth = 400 * uK};
    const auto light = alternating_1d{.detuning = -4 * gamma, .intensity = 10.8 * mW_per_cm2, .flash = 18 * us};

    const auto simulator = make_simulator(atom, trap, light);
    std::cout << site_lifetime(simulator, {.seed = 1, .precision = 0.2});
}
