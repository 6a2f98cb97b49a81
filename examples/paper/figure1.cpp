// Figure 1: the dressed potentials of an atom with J = 1/2 in lin-perp-lin light, alone and in the pinning lattice.
// The paper's figure is a sketch with no numbers, so these are Table I's. It is exact, and `full` only adds points.

#include "common.hpp"

#include <molasses/force/dressed_potentials.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/no_trap.hpp>

int main(int argc, char** argv) {
    using namespace molasses;
    using namespace molasses::units;

    return paper::run(argc, argv, [](const paper::setting& setting) {
        const atomic_scales scales = paper::atom.scales();
        const auto atom = model_atom(spin<1, 2>, scales.mass);
        const ideal_well well{.depth = 1.4 * scales.energy, .period = 397.5 * nm};
        auto out = setting.open("figure1.csv", "panel,z_nm,m_minus_hbar_gamma,m_plus_hbar_gamma");

        const auto draw = [&](char panel, const auto& trap, double phase) {
            const one_axis light{.detuning = paper::alternating.detuning,
                                 .intensity = paper::alternating.intensity,
                                 .polarization = pair_polarization::lin_perp_lin,
                                 .phase = phase};
            const int points = setting.full ? 200 : 40;
            for (int n = -points; n <= points; ++n) {
                const length z = 400 * nm * n / points;
                const auto levels = dressed_potentials(atom, trap, light, {0 * nm, 0 * nm, z});
                const std::size_t minus = levels[0].populations[0] > levels[1].populations[0] ? 0 : 1;
                out.row(panel, z / nm, levels[minus].energy_uK * uK / scales.energy,
                        levels[1 - minus].energy_uK * uK / scales.energy);
            }
        };
        draw('a', no_trap{}, 0);
        draw('b', well, 0);
        draw('c', well, std::numbers::pi / 4);
    });
}
