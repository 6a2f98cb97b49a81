// Computes a lifetime that the exact solver knows, and offers bad input. The status is 0 if all is right.

#include <molasses/molasses.hpp>

#include <cstdlib>
#include <iostream>

std::string_view version_in_second_unit();

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const auto atom = closed_transition{spin<3, 2>, {43 * dalton, 780 * nm, 6 * MHz}};
    const energy unit = hbar * atom.linewidth();
    const ideal_well trap{1.4 * unit, 397.5 * nm};
    const one_axis light{-4 * atom.linewidth(), 9 * atom.saturation_intensity()};
    const auto found =
        site_lifetime(make_simulator(atom, trap, light, conditions{.axes = axes::z}, wave_packet{}),
                      weighted_ensemble{.replicas = 4, .walkers_per_bin = 4}, {.energy_precision = 0.03});
    std::cout << found;

    // From quantum_steady_state. The bounds are four standard errors, beyond the model's own 10%, 2% and 0.5 decade.
    const auto near = [](estimate sampled, double exact, double slack) {
        return std::abs(sampled.value - exact) < slack + 4 * sampled.error;
    };
    const bool right = found.run.converged && near(found.energy_uK, 42.48, 0.1 * 42.48) &&
                       near(found.scattering_rate_per_s, 2.5918e6, 0.02 * 2.5918e6) &&
                       near(found.log10_lifetime_s, -2.24, 0.5);

    int refused = 0;
    for (const char* text : {"nan", "inf", "-1"}) {
        try {
            static_cast<void>(make_apparatus(atom, ideal_well{std::strtod(text, nullptr) * unit, 400 * nm}, light));
        } catch (const bad_input& fault) {
            std::cout << fault.what() << '\n';
            ++refused;
        }
    }
    return right && refused == 3 && version_in_second_unit() == version ? 0 : 1;
}
