// Table II's alternating cooling, under each choice that the paper leaves unsaid.

#include "lifetimes.hpp"

#include <molasses/integrator/paper_rk3.hpp>

#include <boost/math/tools/minima.hpp>

namespace {

using namespace molasses;
using namespace paper;

/// The temperature that fits the logarithms of the populations best, in the cells that hold `least` or more.
double fit_logarithms(const energy_histogram& histogram, const density_of_states& states, double least) {
    const auto misfit = [&](double t) {
        const auto above = [&](std::size_t n) {
            return states.thermal_share_above(static_cast<double>(n) * histogram.cell * uK, t * uK);
        };
        double sum = 0;
        for (std::size_t n = 0; histogram.shares.at(n) >= least; ++n) {
            sum += std::pow(std::log(histogram.shares[n] / (above(n) - above(n + 1))), 2);
        }
        return sum;
    };
    return boost::math::tools::brent_find_minima(misfit, 5.0, 15.0, 10).first;
}

void compare_fits(const setting& chosen, const lifetime_result& split, const density_of_states& states) {
    csv out = chosen.open("table2_fits.csv", "fit,temperature_uK");
    out.row("the mean energy through the density of states", split.temperature_uK.value);
    out.row("the energy per axis", split.energy_uK.value);
    double mean = 0;
    for (const lifetime_point& point : split.points) {
        mean += point.population * point.energy_uK;
    }
    out.row("the mean of HMCME's points", states.temperature(mean * uK) / uK);
    out.row("the logarithms of populations above 1e-3", fit_logarithms(split.histogram_uK, states, 1e-3));
    out.row("the logarithms of populations above 1e-6", fit_logarithms(split.histogram_uK, states, 1e-6));
}

void compare_choices(const setting& chosen) {
    csv out = chosen.open("table2_choices.csv", "choice," + result_columns);
    std::uint64_t seed = 0;
    const auto measure = [&](const char* choice, const auto& simulator, const auto& splitter) {
        lifetime_result found = site_lifetime(simulator, splitter, options(chosen, ++seed, 0.15));
        write(out, found, choice);
        return found;
    };
    const auto simulate = [](const lattice& pinning, const alternating_1d& light) {
        return make_simulator(atom, pinning, light, mean_force{});
    };
    const auto usual = simulate(trap, alternating);
    measure("none", usual, weighted_ensemble{});
    compare_fits(chosen, measure("HMCME", usual, hmcme{}), density_of_states(usual.setup()));
    measure("HMCME with 50 start states", usual, hmcme{.start_states = 50});
    for (std::uint64_t set = 1; set <= (chosen.full ? 4U : 1U); ++set) {
        alternating_1d light = alternating;
        std::copy_n(random_phases(set).begin(), 3, light.phases.begin());
        measure("random phases", simulate(trap, light), weighted_ensemble{});
    }
    lattice parallel = trap;
    parallel.x.polarization = polarization::z;
    measure("two lattice beams polarized alike", simulate(parallel, alternating), weighted_ensemble{});
    const ideal_well scalar{.depth = 1.4 * hbar * linewidth, .period = 397.5 * nm};
    measure("no tensor shift", make_simulator(atom, scalar, alternating, mean_force{}), weighted_ensemble{});
    measure("its integrator", make_simulator(atom, trap, alternating, mean_force{}, paper_rk3{}), weighted_ensemble{});
}

} // namespace

int main(int argc, char** argv) {
    return run(argc, argv, compare_choices);
}
