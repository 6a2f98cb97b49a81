// Runs one model on the cases of map_cases.hpp, and prints a CSV row for each. model_map.py sums the rows up.
//
//     model_map quantum|semiclassical|packet SECONDS [SEED [STEP]] -- CASE...
//
// SECONDS is the most CPU time for a case. STEP multiplies a classical model's own step.

#include "map_cases.hpp"

#include <ctime>
#include <iostream>

namespace {

using namespace maps;

lifetime_result run(const setting& s, const std::string& model, const run_options& options, double step) {
    lifetime_result found;
    with_parts(s, [&](const auto& atom, const auto& trap, const auto& light, const conditions& given) {
        const auto answer = [&](const auto& simulator) {
            return s.with_lifetime ? site_lifetime(simulator, options)
                                   : lifetime_result{equilibrium(simulator, options)};
        };
        const auto classical = [&](const auto& unraveling) {
            const double usual = make_simulator(atom, trap, light, given, unraveling).step_length();
            return answer(make_simulator(atom, trap, light, given, unraveling, leapfrog{step * usual}));
        };
        found = model == "quantum"  ? answer(make_simulator(atom, trap, light, given, grid_for(s)))
                : model == "packet" ? classical(wave_packet{})
                                    : classical(semiclassical{});
    });
    return found;
}

void print(const estimate& x, bool is_known) {
    for (const std::optional<double> part : {std::optional(x.value), std::optional(x.error), x.low, x.high}) {
        std::cout << ','
                  << (is_known && part && detail::is_finite(*part) ? detail::text(std::setprecision(5), *part) : "");
    }
}

} // namespace

int main(int count, char** words) try {
    const std::vector<std::string> all(words + 1, words + count);
    const auto cases = std::ranges::find(all, "--");
    const std::vector<std::string> given(all.begin(), cases);
    if (cases == all.end() || given.size() < 2 ||
        (given[0] != "quantum" && given[0] != "semiclassical" && given[0] != "packet")) {
        throw bad_input("name a model, its time, and cases from 0 to " + std::to_string(case_count - 1));
    }
    const bool is_quantum = given[0] == "quantum";
    const double limit = std::stod(given[1]);
    run_options options{.seed = given.size() > 2 ? std::stoul(given[2]) : 1,
                        .precision = is_quantum ? 0.1 : 0.08,
                        .energy_precision = is_quantum ? 0.02 : 0.015,
                        .threads = 1};
    std::cout << "case,family,species,line,beams,axes,levels,detuning,saturation,field_mG,model";
    for (const char* figure : {"temperature_uK", "energy_uK", "rate_per_s", "log10_lifetime_s"}) {
        std::cout << ',' << figure << ',' << figure << "_error," << figure << "_low," << figure << "_high";
    }
    std::cout << ",lower_bound,settled,converged,cpu_seconds\n";
    std::for_each(cases + 1, all.end(), [&](const std::string& index) {
        detail::require_between("case", std::stoi(index), 0, case_count - 1);
        const setting s = case_at(std::stoi(index));
        options.stop = [limit, start = std::clock()] {
            return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC > limit;
        };
        const lifetime_result found = run(s, given[0], options, given.size() > 3 ? std::stod(given[3]) : 1);
        std::cout << std::setprecision(4) << index << ',' << s.family << ',' << s.species << ',' << s.line << ','
                  << s.beams << ',' << std::popcount(static_cast<unsigned>(s.moving)) << ',' << s.levels << ','
                  << s.detuning << ',' << s.saturation << ',' << s.field << ',' << given[0];
        print(found.temperature_uK, true);
        print(found.energy_uK, true);
        print(found.scattering_rate_per_s, true);
        print(found.log10_lifetime_s, s.with_lifetime);
        std::cout << ',' << found.lifetime_is_lower_bound << ',' << found.run.settled << ',' << found.run.converged
                  << ',' << found.run.cpu_seconds << std::endl;
    });
} catch (const std::exception& error) {
    std::cerr << "model_map quantum|semiclassical|packet SECONDS [SEED [STEP]] -- CASE...: " << error.what() << '\n';
    return 1;
}
