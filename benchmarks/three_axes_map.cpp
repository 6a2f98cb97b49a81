// The wave packet against quantum motion, with all three axes moving and all beams on. It prints one CSV row a case.
//
//     three_axes_map [first [last [seconds]]] > docs/data/three_axes_map.csv
//
// The cases are drawn at random from a fixed seed. With `seconds`, each model gets that long, and finds a lifetime too.
// The sides are held at six states, which keeps the hot cases affordable.

#include <molasses/molasses.hpp>

#include <iostream>
#include <string>

using namespace molasses;
using namespace molasses::units;

namespace {

constexpr int case_count = 32;
constexpr int first_near_case = 22;

struct setting {
    std::string species;
    std::string beams;
    double wavelength_nm = 0;
    double levels = 0;   ///< that an axis binds
    double detuning = 0; ///< in Gamma, from the line at the site's centre
    double rate = 0;     ///< roughly, in Gamma
    std::array<double, 6> phases{};
};

/// Most cases lie 8 to 25 Gamma from the line, as microscopes do. The last ten lie nearer, where the packet may hold.
setting draw(int index) {
    stream_source random(stream_id(3).child(static_cast<std::uint64_t>(index)));
    const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform()); };
    const auto n = static_cast<std::size_t>(index);
    const bool near = index >= first_near_case;
    setting s{.species = std::array{"Rb87", "Rb87", "Cs133", "Rb87", "Rb85"}.at(n % 5),
              .beams = std::array{"five circular", "six circular", "six linear"}.at(n % 3)};
    // At 1064 nm the excited level is anti-trapped. The others are blue of both D lines.
    const bool blue = near || n % 4 == 3;
    s.wavelength_nm = !blue ? 1064 : s.species == "Cs133" ? 810 : 752;
    s.levels = near ? between(20, 28) : between(26, 38);
    s.detuning = near ? -between(3.5, 7) : -between(8, 25);
    s.rate = near ? between(0.02, 0.06) : between(0.005, 0.025);
    for (double& phase : s.phases) {
        phase = 2 * std::numbers::pi * random.uniform();
    }
    return s;
}

/// Retro-reflected beams along x, y and z, whose relative phases all move. With five, z has no mirror.
template <class Levels> beam_list light_for(const Levels& atom, const setting& s) {
    const double count = s.beams.starts_with("five") ? 5 : 6;
    const double saturation = 3 * s.rate * (1 + 4 * s.detuning * s.detuning) / count;
    const auto swing = [](double rate) { return dither{rate * kHz, std::numbers::pi, waveform::triangle}; };
    beam_list light{.detuning_from = detuning_from::site};
    for (std::size_t a = 0; a < 3; ++a) {
        vec3<double> k{};
        k.at(a) = 1;
        beam one{k,
                 s.beams.ends_with("linear") ? polarization::linear(k, std::numbers::pi / 4)
                                             : polarization::circular(k, 1),
                 s.detuning * atom.linewidth(),
                 saturation * atom.saturation_intensity(),
                 s.phases.at(a),
                 a == 0 ? dither{} : swing(a == 1 ? 1 : 7)};
        if (a < 2 || count == 6) {
            one.retro = mirror{1, true, s.phases.at(3 + a), swing(std::array{2, 4, 3}.at(a))};
        }
        light.beams.push_back(one);
    }
    return light;
}

template <class Simulator> void print_run(const Simulator& simulator, double limit) {
    const run_options options{
        .precision = 0.2, .energy_precision = 0.05, .time_limit = (limit > 0 ? limit : 40) * seconds};
    const lifetime_result found =
        limit > 0 ? site_lifetime(simulator, options) : lifetime_result{equilibrium(simulator, options)};
    for (const estimate& x : {found.energy_uK, found.scattering_rate_per_s}) {
        std::cout << ',' << x.value << ',' << x.error;
    }
    const bool known = limit > 0 && !found.lifetime_is_lower_bound;
    std::cout << (known ? detail::text(',', found.log10_lifetime_s.value, ',', found.log10_lifetime_s.error) : ",,")
              << ',' << found.run.converged << ',' << found.run.cpu_seconds << ','
              << found.grid.edge_population[0].value << std::flush;
}

template <class Levels> void compare(const Levels& atom, const setting& s, double limit) {
    // A sine well holds (4 / pi) sqrt(depth M / 2) / k levels.
    const atomic_scales scales = atom.scales();
    const double k = atom.wavelength() / (s.wavelength_nm * nm);
    const energy depth = 2 * std::pow(s.levels * k * std::numbers::pi / 4, 2) / scales.mass * scales.energy;
    const lattice trap{.wavelength = s.wavelength_nm * nm, .depth = depth};
    const beam_list light = light_for(atom, s);
    std::cout << ',' << depth / uK << ',' << light.beams[0].intensity / scales.intensity << ',' << scales.mass << ','
              << std::sqrt(2 * (depth / scales.energy) / scales.mass) * k;
    print_run(make_simulator(atom, trap, light, quantum_motion{.side_states = 6}), limit);
    print_run(make_simulator(atom, trap, light, wave_packet{}), limit);
    std::cout << std::endl;
}

} // namespace

int main(int count, char** words) try {
    const int first = count > 1 ? std::stoi(words[1]) : 0;
    const int last = count > 2 ? std::stoi(words[2]) : case_count - 1;
    const double limit = count > 3 ? std::stod(words[3]) : 0;
    if (first < 0 || last < first || last >= case_count) {
        throw bad_input("the cases run from 0 to " + std::to_string(case_count - 1));
    }
    std::cout << "case,species,beams,wavelength_nm,detuning,depth_uK,saturation,mass,trap_frequency";
    for (const char* model : {"quantum", "packet"}) {
        for (const char* quantity : {"energy_uK", "rate_per_s", "log10_lifetime_s"}) {
            std::cout << ',' << model << '_' << quantity << ',' << model << '_' << quantity << "_error";
        }
        std::cout << ',' << model << "_converged," << model << "_cpu_seconds," << model << "_side_edge";
    }
    std::cout << '\n';
    for (int index = first; index <= last; ++index) {
        const setting s = draw(index);
        std::cout << index << ',' << s.species << ',' << s.beams << ',' << s.wavelength_nm << ',' << s.detuning;
        if (s.species == "Rb87") {
            compare(closed_transition{species::rb87}, s, limit);
        } else if (s.species == "Rb85") {
            compare(closed_transition{species::rb85}, s, limit);
        } else {
            compare(closed_transition{species::cs133}, s, limit);
        }
    }
} catch (const std::exception& error) {
    std::cerr << "three_axes_map [first [last [seconds]]]: " << error.what() << '\n';
    return 1;
}
