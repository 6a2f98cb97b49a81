#include "checks.hpp"

#include <molasses/light/one_axis.hpp>
#include <molasses/quantum.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <paper/table_one.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::within;

namespace {

/// Rb87 along z in an ideal well of depth 1.4 hbar Gamma and period 397.5 nm. The answers come from a separate
/// NumPy program, with 55 to 70 box states, an absorber beyond the lips and five Gauss nodes for the recoil.
struct reference {
    pair_polarization polarization;
    double phase;
    double saturation;
    double detuning;
    double excited_depth;
    double rate; ///< in Gamma
    double energy_uK;
    double log10_lifetime_s;

    [[nodiscard]] ideal_well trap() const {
        return {1.4 * hbar * paper::linewidth, 397.5 * nm, excited_depth * hbar * paper::linewidth};
    }
    [[nodiscard]] one_axis light() const {
        return {detuning * paper::linewidth, saturation * paper::atom.saturation_intensity(), polarization, phase};
    }
};

constexpr auto sigma = pair_polarization::sigma_plus_minus;
constexpr auto linear = pair_polarization::lin_perp_lin;
constexpr std::array<reference, 9> references{{{sigma, 0, 6.47, -4, 0, 0.049562, 26.87, -0.44},
                                               {sigma, 0, 3.5, -4, 0, 0.027873, 36.00, -0.54},
                                               {sigma, 0, 14, -4, 0, 0.098335, 46.55, -2.15},
                                               {sigma, 0, 20, -8, 0, 0.039433, 30.82, -0.11},
                                               {sigma, 0, 6.47, -6, -0.9, 0.023276, 21.35, 0.30},
                                               {linear, 0.785398, 6.47, -4, 0, 0.056008, 19.53, 3.03},
                                               {linear, 0.785398, 1.5, -4, 0, 0.012784, 40.55, -0.27},
                                               {linear, 0.785398, 3, -8, 0, 0.0064233, 43.47, -0.27},
                                               {linear, 0.4, 6.47, -4, 0, 0.074412, 21.73, 2.25}}};

} // namespace

TEST_SUITE_BEGIN("quantum");

TEST_CASE("the one-axis solver matches the reference table") {
    for (const reference& row : references) {
        const auto found = quantum_steady_state(paper::atom, row.trap(), row.light());
        MESSAGE(found);
        CHECK(found.converged);
        CHECK(found.record.warnings.empty());
        CHECK(found.energy_uK.value == within(0.005, row.energy_uK));
        CHECK(found.scattering_rate_per_s.value == within(0.005, row.rate * paper::linewidth.si()));
        CHECK(std::abs(found.log10_lifetime_s.value - row.log10_lifetime_s) < 0.1);
    }
}

TEST_CASE("the one-axis solver tends to Lamb-Dicke theory") {
    const double mass = 804.38;
    const auto atom = model_atom(spin<0>, mass);
    const energy depth = 60 * hbar * atom.linewidth();
    const double omega = std::sqrt(2 * 60 / mass) * (atom.wavelength() / (795 * nm));
    const auto line = [](double detuning) { return 1 / (1 + 4 * detuning * detuning); };
    const double theory = (line(-0.5 - omega) + 0.4 * line(-0.5)) / (line(-0.5 + omega) - line(-0.5 - omega));
    // The theory leaves out saturation, which adds about s of the whole, and terms in eta^2 = 0.0016.
    for (const double s : {0.01, 0.001}) {
        const one_axis light{-0.5 * atom.linewidth(), s * atom.saturation_intensity()};
        const auto found = quantum_steady_state(atom, ideal_well{depth, 397.5 * nm, depth}, light);
        MESSAGE(found.mean_quanta(), " quanta; theory ", theory);
        CHECK(found.mean_quanta() == within(s + 0.005, theory));
    }
}

TEST_CASE("trajectories with two axes frozen return the one-axis solver's answer") {
    for (const reference& row : {references[0], references[5]}) {
        const auto found =
            quantum_trajectories(paper::atom, row.trap(), row.light(), {.axes = axes::z}, {.energy_precision = 0.015});
        MESSAGE(found);
        CHECK(found.run.converged);
        // Four standard errors, and what the default step may be off by.
        CHECK(found.energy_uK.value == within(4 * found.energy_uK.error / row.energy_uK + 0.01, row.energy_uK));
        const estimate rate = 1 / paper::linewidth.si() * found.scattering_rate_per_s;
        CHECK(rate.value == within(4 * rate.error / row.rate + 0.003, row.rate));
    }
}

TEST_CASE("trajectories under a splitter return the one-axis solver's lifetime") {
    const reference& row = references[2];
    const auto found = site_lifetime(make_quantum_simulator(paper::atom, row.trap(), row.light()),
                                     weighted_ensemble{.walkers_per_bin = 4}, {.energy_precision = 0.05});
    MESSAGE(found);
    CHECK(found.run.converged);
    CHECK(sigmas_apart(found.log10_lifetime_s, {row.log10_lifetime_s, 0.03}) < 4);
}

TEST_CASE("three axes give Table I's energy to 3%") {
    const auto found =
        quantum_trajectories(paper::atom, paper::trap, paper::alternating, {}, {.energy_precision = 0.03});
    MESSAGE(found, found.run.cpu_seconds, " CPU seconds");
    CHECK(found.run.converged);
    CHECK(found.energy_uK.error < 0.03 * found.energy_uK.value);
    CHECK(found.edge_population.value > 0);
    CHECK(found.edge_population.value < 0.01);
    // From a separate NumPy program of quantum trajectories, on 15 points along each axis.
    CHECK(sigmas_apart(found.energy_uK, {35.4, 0.9}) < 4);
}

TEST_SUITE_END();
