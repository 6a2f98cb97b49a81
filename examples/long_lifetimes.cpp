// Where does the background gas limit an image? A sweep over depth and detuning, at Table I's scattering rate.

#include <molasses/molasses.hpp>

#include <iomanip>
#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{species::rb87};
    const auto gamma = atom.linewidth();
    std::uint64_t seed = 0;
    const auto image = [&](energy depth, double detuning) {
        const lattice trap{.detuning = 2000 * gamma, .depth = depth, .excited = excited_level::unshifted};
        const alternating_1d light{.detuning = detuning * gamma,
                                   .intensity = (detuning * detuning + 0.25) / 16.25 * 10.8 * mW_per_cm2,
                                   .flash = 18 * us};
        return site_lifetime(make_simulator(atom, trap, light), weighted_ensemble{.replicas = 4},
                             {.seed = ++seed, .precision = 0.3, .energy_precision = 0.05, .progress = progress_bar{}});
    };

    const auto background = 100 * seconds;
    std::cout << "depth, detuning in Gamma: log10 lifetime (s); share lost in 1 s; photons in 1 s\n";
    for (const auto& point : sweep(image, evenly_spaced(600 * uK, 1400 * uK, 3), std::vector{-4.0, -6.0})) {
        const auto [depth, detuning] = point.parameters;
        std::cout << std::setw(4) << depth << ", " << detuning << ": ";
        if (!point.result) {
            std::cout << point.error << '\n';
            continue;
        }
        std::cout << point.result->log10_lifetime_s << "; " << share_lost(*point.result, background, 1 * seconds)
                  << "; " << photons_per_atom(*point.result, background, 1 * seconds) << '\n';
        for (const std::string& warning : point.result->record.warnings) {
            std::cout << "  warning: " << warning << '\n';
        }
    }
}
