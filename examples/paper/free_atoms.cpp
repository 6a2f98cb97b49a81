// What the paper says of free atoms: its checks against earlier work, and the best intensity without a lattice.

#include "lifetimes.hpp"

namespace {

using namespace molasses;
using namespace paper;

/// A run that would take longer has atoms that escape the cooling.
template <class Simulator> equilibrium_result settle(const setting& chosen, const Simulator& simulator) {
    return equilibrium(simulator,
                       {.energy_precision = chosen.full ? 0.03 : 0.1, .work_limit = chosen.full ? 6e8 : 2e8});
}

/// Both classical models, beside a known kB T.
template <class Atom, class Light>
void compare(const setting& chosen, csv& out, const std::string& name, const Atom& one, const Light& light, axes moving,
             energy known) {
    const auto row = [&](const char* model, const auto& unraveling) {
        const auto found =
            settle(chosen, make_simulator(one, no_trap{}, light, unraveling, conditions{.axes = moving}));
        out.row(name, model, known / uK, found.temperature_uK.value, found.temperature_uK.error, found.run.converged);
    };
    row("mean force", mean_force{});
    row("wave packet", wave_packet{});
}

/// The lin-perp-lin lattice along one axis, which Petsas, Grynberg and Courtois, and Jonsell and others, simulate.
/// The known values are from a band calculation as Castin and Dalibard's (Europhys. Lett. 14, 761).
void sisyphus(const setting& chosen, csv& out) {
    const auto one = model_atom(spin<1, 2>, 804.4);
    const energy recoil = hbar * one.linewidth() / (2 * 804.4);
    for (const auto& [depth, kinetic] : {std::pair{200.0, 41.5}, {400.0, 69.7}}) {
        for (const double detuning : {-5.0, -10.0}) { // the depth is (2 / 3) |detuning| s / (1 + 4 detuning^2)
            const double s = depth / (2 * 804.4) * 1.5 * (1 + 4 * detuning * detuning) / -detuning;
            const one_axis light{.detuning = detuning * one.linewidth(),
                                 .intensity = s * one.saturation_intensity(),
                                 .polarization = pair_polarization::lin_perp_lin};
            compare(chosen, out, detail::text("F = 1/2 in ", depth, " recoils at ", detuning, " Gamma"), one, light,
                    axes::z, 2 * kinetic * recoil);
        }
    }
}

/// Three lin-perp-lin pairs, which Javanainen simulates. The known values follow the slope that Salomon and others
/// measured in Cs (Europhys. Lett. 12, 683): kB T = 0.35 hbar Omega^2 / |detuning|, with Omega that of one beam.
void molasses_in_three_dimensions(const setting& chosen, csv& out) {
    for (const double saturation : {2.0, 4.0}) {
        const offset_3d light{.detuning = -5 * linewidth,
                              .intensity = saturation * atom.saturation_intensity(),
                              .offset = 5 * kHz,
                              .phases = random_phases(1),
                              .polarization = pair_polarization::lin_perp_lin};
        compare(chosen, out, detail::text("Rb87 in six beams of s = ", saturation, " at -5 Gamma"), atom, light,
                axes::xyz, 0.35 * saturation / 2 / 5 * hbar * linewidth);
    }
}

/// Figure 4's first two panels without the lattice.
void best_intensity(const setting& chosen) {
    csv out =
        chosen.open("free_intensity.csv", "cooling,intensity_mW_per_cm2,temperature_uK,temperature_error,converged");
    const auto scan = [&](const char* cooling, auto light) {
        const intensity usual = light.intensity;
        for (const double factor : {1.0, 0.6, 0.35, 0.2, 0.1}) {
            light.intensity = factor * usual;
            const auto found = settle(chosen, make_simulator(atom, no_trap{}, light, mean_force{}));
            out.row(cooling, light.intensity / mW_per_cm2, found.temperature_uK.value, found.temperature_uK.error,
                    found.run.converged);
        }
    };
    scan("alternating", alternating);
    scan("offset", offset());
}

} // namespace

int main(int argc, char** argv) {
    return run(argc, argv, [](const setting& chosen) {
        csv out = chosen.open("earlier_work.csv", "case,model,known_uK,temperature_uK,temperature_error,converged");
        sisyphus(chosen, out);
        molasses_in_three_dimensions(chosen, out);
        best_intensity(chosen);
    });
}
