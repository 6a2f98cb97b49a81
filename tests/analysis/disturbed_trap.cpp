// A trap's noise, its chop and its own photons, in each model that takes them.

#include "checks.hpp"

#include <molasses/molasses.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::within;

namespace {

const closed_transition atom{species::rb87};
const double mass_kg = species::rb87.mass.si();
const beam_list dark{};

/// Within four errors, and a share for what the expected value leaves out.
void near(estimate found, double expected, double share) {
    INFO("found ", found, ", expected ", expected);
    CHECK(std::abs(found.value - expected) <= 4 * found.error + share * std::abs(expected));
    CHECK(found.error < 0.1 * std::abs(expected));
}

/// The energy that an atom in the lowest state gains along z.
estimate gain_uK(const stage& wait, int atoms) {
    const sequence_result found = run_sequence({{}, {wait}, false, atoms}, {.rounds = 1});
    const estimate first = found.curve.front().axis_energy_uK[2];
    return {found.axis_energy_uK[2].value - first.value, std::hypot(found.axis_energy_uK[2].error, first.error)};
}

lattice near_resonant(frequency detuning) {
    return {.detuning = detuning, .depth = 1500 * uK, .excited = excited_level::unshifted};
}

double rate_per_s(const flat_apparatus& setup, double trap_photons::*which) {
    return setup.terms().statics[3].shift.photons.*which / setup.scales().time.si();
}

} // namespace

TEST_CASE("a wave is heated by the trap's noise at the rates of Savard, O'Hara and Thomas") {
    const ideal_well trap{1 * mK, 400 * nm};
    const double omega = std::numbers::pi / 400e-9 * std::sqrt(2 * mK.si() / mass_kg);
    const duration time = 20 * us;
    const auto gain = [&](const conditions& given) {
        return gain_uK({time, make_apparatus(atom, trap, dark, given), quantum_motion{}}, 128);
    };
    const double quantum_uK = si::hbar * omega / uK.si();
    const double density = 4 * quantum_uK * uK.si() / (mass_kg * std::pow(omega, 4) * time.si()); // for one quantum
    // A sine well's mean square force is 4% below a parabola's here.
    near(gain({.axes = axes::z, .pointing_noise = {length{}, length{}, length::from_si(std::sqrt(density))}}),
         quantum_uK, 0.08);
    near(gain({.axes = axes::z, .intensity_noise = 2 / (omega * omega * time.si())}), quantum_uK / 2 * std::expm1(0.5),
         0.08);
}

TEST_CASE("both quantum solvers take the trap's noise alike, and faint noise changes no choice") {
    const ideal_well trap{200 * uK, 400 * nm};
    const one_axis light{-4 * atom.linewidth(), 2 * atom.saturation_intensity()};
    const conditions noisy{.axes = axes::z, .intensity_noise = 1e-8, .pointing_noise = {length{}, length{}, 3e-3 * nm}};
    const steady_state_options rough{.tolerance = 0.02, .lifetime_tolerance = 1, .max_states = 24};
    const double exact = quantum_steady_state(atom, trap, light, noisy, rough).energy_uK.value;
    CHECK(exact > 1.25 * quantum_steady_state(atom, trap, light, {.axes = axes::z}, rough).energy_uK.value);
    near(site_lifetime(make_simulator(atom, trap, light, noisy, quantum_motion{}), {.precision = 1}).energy_uK, exact,
         0.04);
    CHECK(choose_model(make_apparatus(atom, trap, light, {.axes = axes::z, .intensity_noise = 1e-20})).quantum);
}

TEST_CASE("a wave in a chopped trap follows Hill's equation") {
    const ideal_well trap{6 * mK, 400 * nm};
    const double omega = std::numbers::pi / 400e-9 * std::sqrt(2 * 6 * mK.si() / mass_kg);
    const double duty = 0.6;
    const double period = 2 * std::numbers::pi / (3 * omega);
    const auto setup = [&](const chop& shutter) {
        return make_apparatus(atom, trap, dark, {.axes = axes::z, .trap_chop = shutter});
    };
    const sequence chopped{
        {.setting = stage{us, setup({}), quantum_motion{}}},
        {{3 * period * seconds, setup({2 * std::numbers::pi / period * rad_per_s, duty}), quantum_motion{}},
         {ns, setup({}), quantum_motion{}}},
        false,
        1};
    // The map of (x, v / omega) over one period: a turn while the trap is on, and a drift while it is off.
    const double angle = omega * duty * period;
    Eigen::Matrix2d turn;
    turn << std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle);
    Eigen::Matrix2d drift;
    drift << 1, omega * (1 - duty) * period, 0, 1;
    const Eigen::Matrix2d map = drift * turn * drift * turn * drift * turn;
    const sequence_result found = run_sequence(chopped, {.rounds = 1});
    CHECK(map.squaredNorm() / 2 > 1.1);
    CHECK(found.axis_energy_uK[2].value / found.curve[0].axis_energy_uK[2].value ==
          within(0.02, map.squaredNorm() / 2));
}

TEST_CASE_TEMPLATE("a lattice's own photons heat as Gordon and Ashkin say, on a node and on an antinode", Model,
                   semiclassical, quantum_motion) {
    for (const double sign : {1, -1}) {
        const auto setup = make_apparatus(atom, near_resonant(sign * 12 * GHz), dark, {.axes = axes::z});
        const double recoil_uK = std::pow(si::hbar * 2 * std::numbers::pi / 795e-9, 2) / (2 * mass_kg) / uK.si();
        // On a node, one recoil by the gradient of its own wave. On an antinode, a third from the emission of each
        // wave.
        const double heating = rate_per_s(setup, &trap_photons::rate) * recoil_uK;
        const double rate = (1500 * uK).si() / si::hbar / (12 * GHz).si() / 27.7e-9; // Gamma U / (hbar detuning)
        CHECK(rate_per_s(setup, &trap_photons::rate) == within(0.15, rate));
        const duration time = 40 / heating * seconds;
        near(gain_uK({time, setup, Model{}}, 48), 40, 0.05);
    }
    lattice quiet = near_resonant(12 * GHz);
    quiet.scattering = false;
    CHECK(rate_per_s(make_apparatus(atom, quiet, dark), &trap_photons::rate) == 0);
}

TEST_CASE_TEMPLATE("the trap's Raman photons take the atom to the other ground level", Model, semiclassical,
                   quantum_motion) {
    // A Raman photon is a Pauli matrix on the electron's spin. Those of the three waves shrink that spin, and so I.S,
    // at 4/3 of their rate. F = 2 then tends to its share of 5/8, in proportion to which a probe scatters.
    const hyperfine levels{species::rb87, hyperfine_lines{.cross_shifts = false}};
    const auto setup = [&](double saturation) {
        const beam_list probe{{{.direction = {1, 0, 0},
                                .polarization = polarization::z,
                                .detuning = -3 * levels.linewidth(),
                                .intensity = saturation * levels.saturation_intensity()}},
                              detuning_from::site};
        return make_apparatus(levels, near_resonant(-300 * GHz), with_repumper{probe, dark}, {.axes = axes::z});
    };
    const double flips = 3 * rate_per_s(setup(0), &trap_photons::spin_rate) / 2;
    const auto photons = [&](const std::vector<double>& sublevels, double wait) {
        const sequence shot{
            {.sublevels = sublevels}, {{wait * seconds, setup(0), Model{}}, {6 * us, setup(2), Model{}}}, false, 96};
        return run_sequence(shot, {.rounds = 1}).photons;
    };
    const std::vector<double> lower{0, 0, 1, 0, 1, 0, 1, 0};
    const double wait = 0.75 / flips;
    const double share = 5.0 / 8 * -std::expm1(-4.0 / 3 * flips * (wait + 3e-6));
    near(1 / photons({}, 1e-9).value * photons(lower, wait), share, 0.15);
}
