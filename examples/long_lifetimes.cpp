// Where does the background gas limit an image? A sweep over polarization and depth, further from resonance.

#include <molasses/molasses.hpp>

#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{species::rb87};
    const auto gamma = atom.linewidth();
    std::uint64_t seed = 0;
    const auto image = [&](pair_polarization polarization, energy depth) {
        const double phase = std::numbers::pi / 4;
        const lattice trap{.detuning = 8000 * gamma, .depth = depth, .excited = excited_level::unshifted};
        const alternating_1d light{.detuning = -8 * gamma,
                                   .intensity = 25 * mW_per_cm2,
                                   .flash = 36 * us,
                                   .polarization = polarization,
                                   .phases = {phase, phase, phase}};
        return site_lifetime(make_simulator(atom, trap, light, semiclassical{}),
                             weighted_ensemble{.replicas = 4, .walkers_per_bin = 4},
                             {.seed = ++seed, .precision = 0.4, .energy_precision = 0.05, .progress = progress_bar{}});
    };

    const auto background = 100 * seconds;
    const std::vector polarizations{pair_polarization::sigma_plus_minus, pair_polarization::lin_perp_lin};
    std::cout << "light, depth: log10 lifetime (s); share lost in 1 s; photons in 1 s\n";
    for (const auto& point : sweep(image, polarizations, evenly_spaced(800 * uK, 1400 * uK, 2))) {
        const auto [polarization, depth] = point.parameters;
        std::cout << (polarization == polarizations[0] ? "sigma+sigma-, " : "lin-perp-lin, ") << depth << ": ";
        if (!point.result) {
            std::cout << point.error << '\n';
            continue;
        }
        std::cout << point.result->log10_lifetime_s << "; " << share_lost(*point.result, background, 1 * seconds)
                  << "; " << photons_per_atom(*point.result, background, 1 * seconds) << std::endl;
        for (const std::string& warning : point.result->record.warnings) {
            std::cout << "  warning: " << warning << '\n';
        }
    }
}
