// A sequence in C++: lower a tweezer, switch it off, and count the atoms that it catches again. Prints a CSV.

#include <molasses/molasses.hpp>

#include <iostream>

int main() {
    using namespace molasses;
    using namespace molasses::units;

    const closed_transition atom{species::rb87};
    const beam_list dark{};
    const conditions falling{.gravity = {-standard_gravity, {}, {}}};
    // A ramp is a function of the share of its stage that has passed.
    const auto lowered = [&](double share) {
        const tweezer trap{.wavelength = 850 * nm, .waist = 0.9 * um, .depth = (1 - share / 2) * mK};
        return make_apparatus(atom, trap, dark, falling);
    };
    const auto released = make_apparatus(atom, no_trap{}, dark, falling);

    std::cout << "flight_us,survival,error\n";
    for (const duration flight : evenly_spaced(10 * us, 60 * us, 6)) {
        const sequence shot{.start = {.temperature = 25 * uK},
                            .stages = {{500 * us, lowered}, {flight, released}, {50 * us, lowered(1)}}};
        const estimate survival = run_sequence(shot).survival;
        std::cout << flight / us << ',' << survival.value << ',' << survival.error << '\n';
    }
}
