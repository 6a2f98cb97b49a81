// Sets the wave packet beside exact quantum motion along one axis of a tweezer, and prints a CSV.
// Arguments: the cases to run, by default all.

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <iostream>

using namespace molasses;
using namespace molasses::units;

namespace {

struct axis_case {
    axes axis;
    double waist_um;
    double depth_uK;
    pair_polarization polarization;
    double detuning; ///< at the site, in linewidths
    double saturation;
    double phase;
};

constexpr auto circular = pair_polarization::sigma_plus_minus;
constexpr auto crossed = pair_polarization::lin_perp_lin;
constexpr std::array<axis_case, 7> cases{{{axes::z, 0.65, 2000, circular, -4, 5, 0},
                                          {axes::z, 0.65, 1000, crossed, -4, 2, 0.4},
                                          {axes::z, 0.8, 1000, crossed, -4, 2, 0.4},
                                          {axes::z, 0.8, 500, crossed, -4, 2, 0.4},
                                          {axes::z, 0.8, 500, circular, -4, 1, 0},
                                          {axes::x, 0.8, 500, circular, -4, 1, 0},
                                          {axes::x, 0.65, 70, circular, -4, 1, 0}}};

void compare(std::size_t index) {
    const axis_case& c = cases.at(index);
    const closed_transition atom{alkali<1>{species::rb87}}; // F = 1 keeps the exact solver to a minute
    // The light runs along the laboratory's z. For a radial case, the tweezer's x axis is turned onto it.
    const turned trap{
        tweezer{.wavelength = 850 * nm, .waist = c.waist_um * um, .depth = c.depth_uK * uK, .polarization = {0, 1, 0}},
        {0, 1, 0},
        c.axis == axes::x ? -std::numbers::pi / 2 : 0};
    const one_axis light{.detuning = c.detuning * atom.linewidth(),
                         .intensity = c.saturation * atom.saturation_intensity(),
                         .polarization = c.polarization,
                         .phase = c.phase,
                         .detuning_from = detuning_from::site};
    const conditions given{.axes = c.axis};
    const bool shallow = c.depth_uK < 200;
    const auto exact =
        quantum_steady_state(atom, trap, light, given, {.tolerance = 0.02, .max_states = shallow ? 140 : 100});
    const auto simulator = make_simulator(atom, trap, light, given, wave_packet{});
    const lifetime_result packet = shallow ? site_lifetime(simulator, {.precision = 0.05, .work_limit = 6e8})
                                           : lifetime_result{equilibrium(simulator, {.work_limit = 6e8})};

    const double frequency = simulator.setup().trap_frequency(c.axis == axes::x ? 0 : 2);
    std::cout << index << ',' << (c.axis == axes::x ? 'x' : 'z') << ',' << c.waist_um << ',' << c.depth_uK << ','
              << (c.polarization == crossed ? "lin-perp-lin" : "sigma+sigma-") << ',' << c.detuning << ','
              << c.saturation << ',' << c.phase << ',' << std::sqrt(0.5 / (atom.scales().mass * frequency)) << ','
              << exact.states << ',' << exact.converged << ',' << packet.run.converged;
    for (const estimate& e :
         {exact.energy_uK, packet.energy_uK, exact.scattering_rate_per_s, packet.scattering_rate_per_s}) {
        std::cout << ',' << e.value << ',' << e.error;
    }
    for (const estimate& e : {exact.log10_lifetime_s, packet.log10_lifetime_s}) {
        if (shallow && !exact.lifetime_is_lower_bound) {
            std::cout << ',' << e.value << ',' << e.error;
        } else {
            std::cout << ",,";
        }
    }
    std::cout << std::endl;
}

} // namespace

int main(int argc, char** argv) {
    const std::vector<std::string> chosen(argv + 1, argv + argc);
    std::cout << "case,axis,waist_um,depth_uK,polarization,detuning,saturation,phase,width,states,exact_converged,"
                 "packet_converged,exact_energy_uK,exact_energy_uK_error,packet_energy_uK,packet_energy_uK_error,"
                 "exact_rate_per_s,exact_rate_per_s_error,packet_rate_per_s,packet_rate_per_s_error,"
                 "exact_log10_lifetime_s,exact_log10_lifetime_s_error,packet_log10_lifetime_s,"
                 "packet_log10_lifetime_s_error\n";
    for (std::size_t n = 0; n < cases.size(); ++n) {
        if (chosen.empty() || std::count(chosen.begin(), chosen.end(), std::to_string(n)) > 0) {
            compare(n);
        }
    }
}
