// Quantum motion along one axis against the steady state, which samples nothing. It prints one CSV row a case.
//
//     quantum_one_axis [first [last]] > docs/data/quantum_one_axis.csv
//
// The first nine are the cases that a separate program has checked the steady state on. Each gets a minute at most.
// Detunings count from the line at the site's centre.

#include <molasses/molasses.hpp>
#include <molasses/quantum/steady_state.hpp>

#include <iostream>

using namespace molasses;
using namespace molasses::units;

namespace {

/// In hbar = Gamma = k = 1.
struct setting {
    std::string_view atom;
    double depth;
    double excited_depth;
    double period_nm; ///< of an ideal well. With no excited depth and 532 nm, it is the real lattice at 1064 nm.
    double detuning;
    double saturation;
    std::optional<double> linear_phase; ///< of lin-perp-lin light; with none it is sigma+sigma-
    double field_gauss = 0;             ///< across the beams
    double repumper_detuning = 0;
    double repumper_saturation = 0;
};

constexpr double quarter = std::numbers::pi / 4;
constexpr std::array<setting, 20> cases{{{"Rb87", 1.4, 0, 397.5, -4, 6.47, {}},
                                         {"Rb87", 1.4, 0, 397.5, -4, 3.5, {}},
                                         {"Rb87", 1.4, 0, 397.5, -4, 14, {}},
                                         {"Rb87", 1.4, 0, 397.5, -8, 20, {}},
                                         {"Rb87", 1.4, -0.9, 397.5, -6, 6.47, {}},
                                         {"Rb87", 1.4, 0, 397.5, -4, 6.47, quarter},
                                         {"Rb87", 1.4, 0, 397.5, -4, 1.5, quarter},
                                         {"Rb87", 1.4, 0, 397.5, -8, 3, quarter},
                                         {"Rb87", 1.4, 0, 397.5, -4, 6.47, 0.4},
                                         {"Rb87", 1.1, -1.8, 532, -14, 10, quarter},
                                         {"Rb87", 0.9, -1.5, 532, -22, 25, {}},
                                         {"Rb87", 0.9, 0, 532, -12, 8, 0.3},
                                         {"Rb87", 1.1, 0.5, 420, -10, 12, 0.6, 0.15},
                                         {"Cs133", 0.5, -0.5, 450, -12, 10, 0.7},
                                         {"F = 0", 1.4, 1.4, 397.5, -3, 2, {}},
                                         {"F = 0", 3, 3, 397.5, -0.7, 0.3, {}},
                                         {"Rb87 hyperfine", 0.9, -1.5, 532, -15.6, 8, 0.6, 0, 0, 0.3},
                                         {"Rb87 hyperfine", 1.0, 0.4, 420, -8, 8, {}, 0, -3, 1},
                                         {"K39 gray", 1.5, 1.5, 532, 5, 8, 0.5, 0, 5, 1.5},
                                         {"K39 gray", 1.2, 0.6, 532, 8, 15, {}, 0, 8, 2}}};

template <class Levels, class Trap> void compare(const Levels& atom, const Trap& trap, const setting& s) {
    const auto pair = [&](double detuning, double saturation) {
        return one_axis{detuning * atom.linewidth(), saturation * atom.saturation_intensity(),
                        s.linear_phase ? pair_polarization::lin_perp_lin : pair_polarization::sigma_plus_minus,
                        s.linear_phase.value_or(0), detuning_from::site};
    };
    const auto light = [&] {
        if constexpr (repumped_levels<Levels>) {
            return with_repumper{pair(s.detuning, s.saturation), pair(s.repumper_detuning, s.repumper_saturation)};
        } else {
            return pair(s.detuning, s.saturation);
        }
    }();
    const conditions given{.axes = axes::z, .magnetic_field = {s.field_gauss * gauss, {}, {}}};
    const lifetime_result exact =
        quantum_steady_state(atom, trap, light, given, {.tolerance = 0.01, .lifetime_tolerance = 0.1});
    const lifetime_result sampled =
        site_lifetime(make_simulator(atom, trap, light, given, quantum_motion{}),
                      {.precision = 0.08, .energy_precision = 0.015, .time_limit = 60 * seconds});
    for (const lifetime_result& found : {exact, sampled}) {
        for (const estimate& x : {found.energy_uK, found.scattering_rate_per_s, found.log10_lifetime_s}) {
            std::cout << ',' << x.value << ',' << x.error;
        }
    }
    std::cout << ',' << sampled.run.converged << ',' << sampled.run.cpu_seconds << std::endl;
}

template <class Levels> void compare_in_well(const Levels& atom, const setting& s) {
    const energy unit = atom.scales().energy;
    compare(atom, ideal_well{s.depth * unit, s.period_nm * nm, s.excited_depth * unit}, s);
}

void run(const setting& s) {
    const closed_transition rubidium{species::rb87};
    if (s.atom == "Rb87" && s.period_nm == 532 && s.excited_depth == 0) {
        compare(rubidium, lattice{.wavelength = 1064 * nm, .depth = s.depth * rubidium.scales().energy}, s);
    } else if (s.atom == "Rb87") {
        compare_in_well(rubidium, s);
    } else if (s.atom == "Cs133") {
        compare_in_well(closed_transition{species::cs133}, s);
    } else if (s.atom == "F = 0") {
        compare_in_well(model_atom(spin<0>, 804), s);
    } else if (s.atom == "K39 gray") {
        compare_in_well(hyperfine{species::k39, d1_line}, s);
    } else {
        compare_in_well(hyperfine{species::rb87}, s);
    }
}

} // namespace

int main(int count, char** words) try {
    const std::size_t first = count > 1 ? std::stoul(words[1]) : 0;
    const std::size_t last = count > 2 ? std::stoul(words[2]) : cases.size() - 1;
    std::cout << "case,atom,detuning,saturation";
    for (const char* solver : {"exact", "sampled"}) {
        for (const char* quantity : {"energy_uK", "rate_per_s", "log10_lifetime_s"}) {
            std::cout << ',' << solver << '_' << quantity << ',' << solver << '_' << quantity << "_error";
        }
    }
    std::cout << ",converged,cpu_seconds\n";
    for (std::size_t n = first; n <= last; ++n) {
        const setting& s = cases.at(n);
        std::cout << n << ',' << s.atom << ',' << s.detuning << ',' << s.saturation;
        run(s);
    }
} catch (const std::exception& error) {
    std::cerr << "quantum_one_axis [first [last]]: " << error.what() << '\n';
    return 1;
}
