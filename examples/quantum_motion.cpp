// Quantum motion along z: the exact steady state, and the same from quantum trajectories.

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{species::rb87};
    const auto trap = ideal_well{.depth = 408 * uK, .period = 397.5 * nm};
    const auto light = one_axis{.detuning = -4 * atom.linewidth(), .intensity = 10.8 * mW_per_cm2};

    const auto exact = quantum_steady_state(atom, trap, light);
    std::cout << exact << "lowest level     " << exact.populations[0] << "\n\n";

    // Trajectories also take more axes, and light that changes in time.
    std::cout << quantum_trajectories(atom, trap, light, {.axes = axes::z}, {.energy_precision = 0.04});
}
