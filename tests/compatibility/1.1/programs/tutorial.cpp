// The listings of docs/tutorial-cpp.md. One axis moves, so that each takes seconds.

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <iostream>

using namespace molasses;
using namespace molasses::units;

int main() {
    const closed_transition atom{species::rb87};
    const ideal_well trap{.depth = 400 * uK, .period = 400 * nm};
    const one_axis light{.detuning = -4 * atom.linewidth(), .intensity = 10 * mW_per_cm2};
    const conditions along_z{.axes = axes::z};

    const lifetime_result result = site_lifetime(atom, trap, light, along_z, {.seed = 1, .precision = 0.2});
    std::cout << result << "one figure: " << result.energy_uK.value << '\n';

    const auto simulator = make_simulator(atom, trap, light, along_z, wave_packet{});
    std::cout << site_lifetime(simulator, weighted_ensemble{.replicas = 16}, {.precision = 0.2});
    std::cout << quantum_steady_state(atom, trap, light, along_z);

    const auto at = [&](frequency detuning) {
        return equilibrium(atom, trap, one_axis{detuning, light.intensity}, along_z, {.energy_precision = 0.05});
    };
    for (const auto& point : sweep(at, evenly_spaced(-35 * MHz, -20 * MHz, 3))) {
        std::cout << std::get<0>(point.parameters) << ": " << point.result.value().energy_uK << " uK\n";
    }

    std::cout << image_site(result, camera{.numerical_aperture = 0.68, .efficiency = 0.4});
    std::cout << average_force(atom, no_trap{}, light, constant_velocity{0.1 * m_per_s});

    const auto at_site = [&](const one_axis& there, const run_options& options) {
        return site_lifetime(atom, trap, there, along_z, options);
    };
    std::cout << average_over_sites(atom, light, random_sites(3), at_site, {.precision = 0.3});
}
