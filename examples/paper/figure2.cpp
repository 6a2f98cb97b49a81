// Figure 2: friction and energy loss of Rb87 along one axis, without and within the pinning lattice.

#include "common.hpp"

#include <molasses/force/force.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/trap/no_trap.hpp>

namespace {

using namespace molasses;
using namespace molasses::units;

struct cooling {
    std::string name;
    pair_polarization polarization;
    double phase_over_pi;
};

/// Velocities in Gamma / k, from `first` to `last`.
std::vector<double> span(double first, double last, int count) {
    std::vector<double> values(static_cast<std::size_t>(count));
    for (std::size_t n = 0; n < values.size(); ++n) {
        values[n] = first + (last - first) * static_cast<double>(n) / (count - 1);
    }
    return values;
}

void draw(const paper::setting& setting) {
    const atomic_scales scales = paper::atom.scales();
    auto out = setting.open("figure2.csv", "trap,light,phase_over_pi,path,velocity_gamma_over_k,energy_hbar_gamma,"
                                           "force_hbar_k_gamma,force_error,energy_loss_hbar_gamma2,"
                                           "excited_population,bound,converged");

    // A path of constant energy is named by its velocity at the bottom of the potential.
    const auto curve = [&](const auto& trap, const cooling& kind, bool dragged, const std::vector<double>& velocities) {
        const one_axis light{.detuning = paper::alternating.detuning,
                             .intensity = paper::alternating.intensity,
                             .polarization = kind.polarization,
                             .phase = kind.phase_over_pi * std::numbers::pi};
        for (const double velocity : velocities) {
            const double kinetic = scales.mass * velocity * velocity / 2;
            const force_result found = average_force(paper::atom, trap, light,
                                                     dragged ? imposed_path{constant_velocity{velocity * scales.speed}}
                                                             : constant_energy{kinetic * scales.energy});
            out.row(std::is_same_v<decltype(trap), const lattice&> ? "lattice" : "none", kind.name, kind.phase_over_pi,
                    dragged ? "velocity" : "energy", velocity, kinetic, found.force, found.force_error,
                    found.energy_loss_uK_per_s * (uK / scales.energy) * scales.time.si(), found.excited_population,
                    found.bound, found.converged);
        }
    };

    const cooling circular{"sigma+sigma-", pair_polarization::sigma_plus_minus, 0};
    const cooling circular_offset{circular.name, circular.polarization, 0.25};
    const cooling linear{"lin-perp-lin", pair_polarization::lin_perp_lin, 0};
    const cooling linear_offset{linear.name, linear.polarization, 0.25};
    const bool full = setting.full;

    for (const cooling& kind : {circular, linear}) {
        curve(no_trap{}, kind, false, full ? span(0.002, 0.03, 29) : span(0.01, 0.03, 3));
        curve(no_trap{}, kind, false, full ? span(0.035, 0.1, 14) : span(0.05, 0.1, 2));
        curve(paper::trap, kind, true, full ? span(0.04, 0.1, 4) : std::vector{0.1});
    }
    curve(no_trap{}, linear, true, full ? span(0.002, 0.03, 15) : span(0.01, 0.03, 3));
    curve(no_trap{}, linear, true, full ? span(0.04, 0.1, 7) : span(0.05, 0.1, 2));

    // The lips are near 0.058. Above them a path crosses 53 sites before it repeats, so those points cost the most.
    for (const cooling& kind : {circular, circular_offset, linear, linear_offset}) {
        curve(paper::trap, kind, false, full ? span(0.002, 0.054, 27) : span(0.01, 0.05, 5));
        curve(paper::trap, kind, false, full ? span(0.055, 0.064, 10) : std::vector<double>{});
        curve(paper::trap, kind, false, full ? span(0.07, 0.1, 4) : std::vector{0.1});
    }
}

} // namespace

int main(int argc, char** argv) {
    return paper::run(argc, argv, draw);
}
