// Our side of quantum_qutip.py, as JSON. Units are hbar = Gamma = k = 1.

#include <molasses/light/one_axis.hpp>
#include <molasses/quantum/steady_state.hpp>
#include <molasses/trap/ideal_well.hpp>

#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = model_atom(spin<1, 2>, 100);
    const frequency linewidth = atom.linewidth();
    const energy unit = hbar * linewidth;
    const ideal_well trap{.depth = 12 * unit, .period = atom.wavelength() / 2, .excited_depth = 9 * unit};
    const one_axis light{.detuning = -1.5 * linewidth,
                         .intensity = 1.5 * atom.saturation_intensity(),
                         .polarization = pair_polarization::lin_perp_lin,
                         .phase = 0.6};

    const auto found = quantum_steady_state(atom, trap, light, {.axes = axes::z}, {.tolerance = 1e-6});
    std::cout.precision(10);
    std::cout << R"({"energy": )" << found.energy_uK.value * uK / unit << R"(, "rate": )"
              << found.scattering_rate_per_s.value / linewidth.si() << R"(, "lowest_level": )" << found.populations[0]
              << "}\n";
}
