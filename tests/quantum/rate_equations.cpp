#include "checks.hpp"

#include <molasses/analysis/choose_model.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/trap/ideal_well.hpp>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

const closed_transition strontium{species::sr88, narrow_line};
const closed_transition ytterbium{species::yb174, narrow_line};
const conditions along_z{.axes = axes::z};
const run_options to_a_percent{.energy_precision = 0.01};

/// That of benchmarks/narrow_line_qutip.py.
ideal_well shallow_well(double depth_ratio) {
    return {50 * uK, 500 * nm, depth_ratio * 50 * uK};
}

beam_list one_beam(const closed_transition<0>& atom, frequency detuning, double saturation, chop shutter = {}) {
    return {{{{0, 0, 1}, {1, 0, 0}, detuning, saturation * atom.saturation_intensity(), 0, {}, {}, shutter}}};
}

/// To four errors, and the share that the model is known to be off by.
void is_near(estimate found, double expected, double share) {
    INFO("found ", found, ", expected ", expected);
    CHECK(found.error < 0.1 * expected);
    CHECK(std::abs(found.value - expected) <= 4 * found.error + share * expected);
}

} // namespace

TEST_CASE("the levels and amplitudes of harmonic wells are the textbook's") {
    const detail::line_grid grid(30, 30);
    const auto well = [&](double omega) {
        std::vector<double> potential(grid.points);
        for (std::size_t i = 0; i < grid.points; ++i) {
            potential[i] = std::pow(omega * grid.x(i), 2) / 2;
        }
        return detail::well_levels(grid, potential, 1, 1, 200);
    };
    const detail::well_levels ground = well(1);
    REQUIRE(ground.energies.size() == 200);
    CHECK(ground.energies[0] == within(1e-6, 0.5));
    CHECK(ground.energies[150] == within(1e-5, 150.5));

    std::vector<int> centres(200);
    std::iota(centres.begin(), centres.end(), 0);
    const auto probability = [](const detail::amplitude_row& row, int level) {
        return std::norm(detail::at_level(row.amplitudes, level - row.first));
    };
    // A kick makes a coherent state, and leaves level 2 with the amplitude exp(-eta^2 / 2) L_2(eta^2).
    const detail::franck_condon kick(grid, ground, ground, 0.8, centres);
    const double eta2 = 0.32;
    CHECK(probability(kick.up[0], 3) == within(1e-4, std::exp(-eta2) * std::pow(eta2, 3) / 6));
    CHECK(probability(kick.down[2], 2) == within(1e-4, std::exp(-eta2) * std::pow(1 - 2 * eta2 + eta2 * eta2 / 2, 2)));
    // A sudden change of frequency leaves the lowest level with 2 sqrt(w w') / (w + w').
    centres.assign(200, 0);
    const detail::franck_condon squeeze(grid, ground, well(1.5), 0, centres);
    CHECK(probability(squeeze.up[0], 0) == within(1e-5, 2 * std::sqrt(1.5) / 2.5));
}

TEST_CASE("three beams cool three axes to the sideband limit") {
    // Stenholm, Rev. Mod. Phys. 58, 699: n = A+ / (A- - A+), with A+- = P(detuning -+ omega) + alpha P(detuning). The
    // three dipoles together have alpha = 2/5 + 2/5 + 1/5. The terms left out are of order eta^2 n, and 2% at most.
    const ideal_well trap{mK, 400 * nm, mK};
    const frequency detuning = -380 * kHz;
    const intensity weak = 0.02 * ytterbium.saturation_intensity();
    const beam_list light{{{{1, 0, 0}, {0, 1, 0}, detuning, weak},
                           {{0, 1, 0}, {0, 0, 1}, detuning, weak},
                           {{0, 0, 1}, {1, 0, 0}, detuning, weak}}};
    const auto setup = make_apparatus(ytterbium, trap, light);
    const double omega = setup.trap_frequency(0);
    const auto line = [&](double shift) { return 1 / (1 + 4 * std::pow(setup.detuning() + shift, 2)); };
    const double limit = (line(-omega) + line(0)) / (line(omega) - line(-omega));

    const auto found = equilibrium(rate_equations::simulator_for<simd>(setup), {.energy_precision = 0.004});
    for (const estimate quanta : found.axis_mean_quanta) {
        is_near(quanta, limit, 0.02);
    }
    CHECK(choose_model(setup).rates);
}

TEST_CASE("in weak light the rate equations have QuTiP's steady state") {
    // By by_qutip in benchmarks/narrow_line_qutip.py. The excited well of Yb counts only through the interference.
    const auto run = [](const closed_transition<0>& atom, double ratio, frequency detuning, double saturation) {
        return equilibrium(
            make_simulator(atom, shallow_well(ratio), one_beam(atom, detuning, saturation), along_z, rate_equations{}),
            to_a_percent);
    };
    const auto attractive = run(strontium, 1.22, -20 * kHz, 0.1);
    is_near(attractive.energy_uK, 9.196, 0.01);
    is_near(attractive.scattering_rate_per_s, 23.005, 0.01);
    is_near(run(strontium, 0.69, -200 * kHz, 1).energy_uK, 3.0563, 0.01);
    is_near(run(ytterbium, 2, -120 * kHz, 0.02).energy_uK, 3.935, 0.01);
    const estimate in_strong_light = run(ytterbium, 1, -120 * kHz, 3).energy_uK;
    CHECK(*in_strong_light.low < 0.55 * in_strong_light.value);
}

TEST_CASE("two lines have QuTiP's steady state, and the imaging line's leak sets the lifetime") {
    const closed_transition broad{species::sr88, broad_line};
    const with_imaging light{one_beam(strontium, -93 * kHz, 20), one_beam(broad, -broad.linewidth(), 2e-4)};
    const auto found = equilibrium(strontium, shallow_well(1), light, along_z, to_a_percent);
    is_near(found.energy_uK, 2.6412, 0.02);
    is_near(found.scattering_rate_per_s, 3686.3, 0.01);
    CHECK(found.cooling_rate_per_s.value > 0);

    const auto held = site_lifetime(strontium, ideal_well{200 * uK, 1000 * nm, 200 * uK}, light, along_z, {});
    const double leak = held.scattering_rate_per_s.value * 5.3e3 * 0.177 / broad.linewidth().si();
    CHECK(held.run.converged);
    CHECK_FALSE(held.lifetime_is_lower_bound);
    CHECK(held.leak_rate_per_s.value == within(1e-6, leak));
    CHECK(std::pow(10.0, -held.log10_lifetime_s.value) == within(0.02, leak));
    CHECK(warns(held, "dark levels"));
}

TEST_CASE("chopped light scatters in proportion to its duty, and extra heating adds its quanta") {
    const ideal_well trap{mK, 400 * nm, mK};
    const auto run = [&](chop shutter, heating_rate heating) {
        const conditions given{.axes = axes::z, .extra_heating = heating};
        return equilibrium(
            make_simulator(ytterbium, trap, one_beam(ytterbium, -380 * kHz, 0.02, shutter), given, rate_equations{}),
            {.energy_precision = 0.003});
    };
    const auto steady = run({}, {});
    is_near(run({.frequency = kHz, .duty = 0.3}, {}).scattering_rate_per_s, 0.3 * steady.scattering_rate_per_s.value,
            0.03);

    // The cooling rate is eta^2 (s Gamma / 2) (P(detuning + omega) - P(detuning - omega)), to order eta^2 n.
    const auto setup = make_apparatus(ytterbium, trap, one_beam(ytterbium, -380 * kHz, 0.02));
    const double omega = setup.trap_frequency(2);
    const auto line = [&](double shift) { return 1 / (1 + 4 * std::pow(setup.detuning() + shift, 2)); };
    const double cooling =
        0.01 * (line(omega) - line(-omega)) / (2 * setup.mass() * omega) * ytterbium.linewidth().si();
    is_near(run({}, 1 * uK_per_ms).energy_uK, steady.energy_uK.value + 1e3 / cooling, 0.03);
}

TEST_CASE("a pair of beams is two running waves of one beam's strength") {
    for (const auto polarization : {pair_polarization::sigma_plus_minus, pair_polarization::lin_perp_lin}) {
        const auto light = one_axis{-MHz, 3 * strontium.saturation_intensity(), polarization}.bind(strontium.scales());
        const std::vector<detail::running_wave> waves = light.running_waves();
        REQUIRE(waves.size() == 2);
        CHECK(std::norm(waves[0].rabi[0]) + std::norm(waves[0].rabi[1]) == within(1e-12, 1.5));
        const auto field = light.field(vec3<double>{0, 0, 0.7}, 0.0).rabi;
        for (std::size_t a = 0; a < 2; ++a) {
            const auto part = [&](const detail::running_wave& w) { return w.rabi[a] * std::polar(1.0, 0.7 * w.k[2]); };
            CHECK(std::abs(part(waves[0]) + part(waves[1]) - to_std(field[a])) < 1e-12);
        }
    }
}

TEST_CASE("the rate equations refuse what they cannot follow") {
    const auto in = [](const ideal_well& trap, const conditions& given) {
        return make_simulator(strontium, trap, one_beam(strontium, -93 * kHz, 1), given, rate_equations{});
    };
    refuses([&] { return in(shallow_well(-1), along_z); }, {"excited sublevel's well", "-1"});
    refuses([&] { return in(shallow_well(1), {.trap_chop = {500 * kHz}}); }, {"trap_chop", "quantum motion"});
    refuses([&] { return in({0.1 * uK, 500 * nm, 0.1 * uK}, along_z); }, {"number of states"});
}
