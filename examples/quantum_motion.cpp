// Quantum motion along z: sampled as on any number of axes, and the exact steady state beside it.

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{species::rb87};
    const auto trap = ideal_well{.depth = 408 * uK, .period = 397.5 * nm};
    const auto light = one_axis{.detuning = -4 * atom.linewidth(), .intensity = 10.8 * mW_per_cm2};

    const auto simulator = make_simulator(atom, trap, light, conditions{.axes = axes::z}, quantum_motion{});
    std::cout << site_lifetime(simulator, {.seed = 1}) << '\n';

    const auto exact = quantum_steady_state(atom, trap, light);
    std::cout << exact << "lowest level     " << exact.populations[0] << '\n';
}
