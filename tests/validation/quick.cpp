// One case for each model against an independent answer. ctest runs these.

#include "checks.hpp"

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>
#include <paper/table_one.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::within;

namespace {

// Rb87 along one axis. The known figures are from a separate program's master equation.
const ideal_well well{1.4 * hbar * paper::linewidth, 397.5 * nm};
const one_axis pair{-4 * paper::linewidth, 6.47 * paper::atom.saturation_intensity()};
const conditions along_z{.axes = axes::z};

/// Within three errors and the model's accuracy: shares of the energy and of the rate, and decades.
void check_known(const lifetime_result& found, double energy, double rate, double decades) {
    const auto near = [](estimate ours, double known, double accuracy) {
        return std::abs(ours.value - known) <= 3 * ours.error + accuracy;
    };
    const double known_rate = 0.049562 * paper::linewidth.si();
    INFO(found);
    CHECK(found.run.converged);
    CHECK(near(found.energy_uK, 26.87, energy * 26.87));
    CHECK(near(found.scattering_rate_per_s, known_rate, rate * known_rate));
    CHECK(near(found.log10_lifetime_s, -0.44, decades));
}

} // namespace

TEST_SUITE_BEGIN("quick");

TEST_CASE("the exact solver gives a separate program's answer") {
    check_known(quantum_steady_state(paper::atom, well, pair), 0.001, 0.001, 0.05);
}

TEST_CASE("quantum motion gives a separate program's answer") {
    check_known(site_lifetime(make_simulator(paper::atom, well, pair, along_z, quantum_motion{})), 0.04, 0.005, 0.15);
}

TEST_CASE("the wave packet gives a separate program's answer") {
    check_known(site_lifetime(make_simulator(paper::atom, well, pair, along_z, wave_packet{})), 0.18, 0.025, 0.1);
}

TEST_CASE("the semiclassical model gives a separate program's answer") {
    check_known(site_lifetime(make_simulator(paper::atom, well, pair, along_z, semiclassical{})), 0.08, 0.01, 0.6);
}

TEST_CASE("the mean force gives a separate program's answer for the paper's Table II") {
    // It found 7.8 uK per axis, 1.87e6 photons per second, and a log10 lifetime of 7.1, to a last digit or two.
    const auto found =
        site_lifetime(make_simulator(paper::atom, paper::trap, paper::alternating, mean_force{}), {.precision = 0.2});
    INFO(found);
    CHECK(found.run.converged);
    CHECK(sigmas_apart(found.energy_uK, {7.8, 0.1}) < 3);
    CHECK(found.scattering_rate_per_s.value == within(0.005, 1.87e6));
    CHECK(sigmas_apart(found.log10_lifetime_s, {7.1, 0.1}) < 3);
}

TEST_SUITE_END();
