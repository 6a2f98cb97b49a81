#pragma once

// Table II: both coolings, the offset one over many sets of phases, and the worst set again.

#include "lifetimes.hpp"

namespace paper {

template <class Unraveling>
void table2(const setting& chosen, const std::string& file, const Unraveling& model, std::uint64_t sets) {
    csv out = chosen.open(file, "cooling,phase_set," + result_columns);
    const auto run = [&](const auto& light, std::uint64_t seed, double precision) {
        return site_lifetime(molasses::make_simulator(atom, trap, light, model), options(chosen, seed, precision));
    };
    write(out, run(alternating, 0, 0.07), "alternating", 0);

    std::uint64_t worst = 1;
    double shortest = 0;
    for (std::uint64_t set = 1; set <= sets; ++set) {
        const auto result = run(offset(set), set, 0.4);
        write(out, result, "offset", set);
        if (set == 1 || result.log10_lifetime_s.value < shortest) {
            worst = set;
            shortest = result.log10_lifetime_s.value;
        }
    }
    // A new seed, because the worst of many runs is also an unlucky one.
    write(out, run(offset(worst), sets + 1, 0.1), "worst", worst);
}

} // namespace paper
