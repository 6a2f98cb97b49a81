#include "checks.hpp"

#include <molasses/molasses.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::refuses;
using checks::warns;
using checks::within;

namespace {

const closed_transition atom{species::rb87};
const double mass_kg = species::rb87.mass.si();
const conditions along_z{.axes = axes::z};
const beam_list dark{};

beam_list probe(double saturation, double detuning = 0) {
    return {
        {{{0, 0, 1}, polarization::sigma_plus, detuning * atom.linewidth(), saturation * atom.saturation_intensity()}}};
}

beam_list pair(double saturation) {
    beam_list light = probe(saturation, -4);
    light.beams[0].retro = mirror{.quarter_wave_plate = true};
    return light;
}

auto in_well(energy depth, length period, const beam_list& light = dark, const conditions& given = along_z) {
    return make_apparatus(atom, ideal_well{depth, period, depth}, light, given);
}

double omega_of(energy depth, length period) {
    return std::numbers::pi / period.si() * std::sqrt(2 * depth.si() / mass_kg);
}

/// Within four errors, and a share for what the expected value leaves out.
void near(estimate found, double expected, double share) {
    INFO("found ", found, ", expected ", expected);
    CHECK(std::abs(found.value - expected) <= 4 * found.error + share * std::abs(expected));
    CHECK(found.error < 0.25 * std::abs(expected));
}

/// The final energy over the first. The same atoms make both, so it has little noise.
double gain(const sequence_result& found) {
    return found.axis_energy_uK[2].value / found.curve.front().axis_energy_uK[2].value;
}

const std::vector<double> stretched{0, 0, 0, 0, 1};

} // namespace

TEST_CASE("a flash scatters as two levels do, with the Doppler shift, and a camera sees a Poisson number") {
    const sequence flash{{.temperature = 20 * uK, .sublevels = stretched},
                         {{20 * us, in_well(mK, 2 * um, probe(0.2)), semiclassical{}}}};
    const sequence_result found = run_sequence(flash);
    // The Doppler shift's mean square is kT / M, and the recoils add a little. The light takes 3 / Gamma to act.
    const double doppler = 30 * uK / atom.scales().energy / atom.scales().mass;
    near(found.photons, 0.1 / 1.2 * (1 - 4 * doppler / 1.2) * (20 * us / atom.scales().time - 2.5), 0.003);
    CHECK((found.run.converged && found.loss.value < 1e-3));
    double total = 0;
    double mean = 0;
    for (const photon_share& one : found.photon_distribution) {
        total += one.stayed + one.left;
        mean += one.photons * (one.stayed + one.left);
    }
    CHECK(total == within(1e-9, 1));
    CHECK(mean == within(1e-9, found.photons.value));

    const camera detector{.numerical_aperture = 0.6, .efficiency = 0.5};
    const image_result image = image_site(found, detector);
    CHECK(image.threshold == 0.5);
    // This model's signal varies as the number of photons does, whose Fano factor is 1 - 3 s / (1 + s)^2.
    const double counts = detector.detected_share() * found.photons.value;
    near(image.false_negative, std::exp(-counts * (1 - detector.detected_share() * (1 - 0.6 / 1.44) / 2)), 0.01);
    const double binomial = std::exp(-counts * (1 + detector.detected_share() * 0.6 / 1.44 / 2));
    CHECK((image.false_negative.low < binomial && binomial < image.false_negative.high));
    CHECK(run_sequence(flash, {.threads = 1}).photons == found.photons);
}

TEST_CASE("an atom that falls dark gives a geometric number of photons") {
    // F = 2 to F' = 2 has no cycle for sigma+ light, and m = 1 leaves for good with each photon but one in six.
    const hyperfine gray{species::rb87, d1_line};
    const auto setup = make_apparatus(gray, no_trap{}, with_repumper{probe(0.3), dark}, along_z);
    const sequence_result found = run_sequence({{.temperature = uK, .sublevels = {0, 0, 0, 1, 0}}, {{20 * us, setup}}});
    near(found.photons, 1.2, 0.005);
    CHECK(found.photon_distribution.at(0).photons == 1);
    CHECK(found.photon_distribution.at(0).stayed == within(0.04, 5.0 / 6));
}

TEST_CASE("recapture agrees with ballistic flight") {
    const tweezer trap{.wavelength = 850 * nm, .waist = um, .depth = 0.5 * mK, .longitudinal_field = false};
    const conditions falling{.gravity = {100 * standard_gravity, acceleration{}, acceleration{}}};
    const duration flight = 25 * us;
    const auto held = make_apparatus(atom, trap, dark);
    const sequence_result found = run_sequence(
        {{.temperature = 10 * uK}, {{us, held}, {flight, make_apparatus(atom, no_trap{}, dark, falling)}, {ns, held}}});

    // Metropolis's chain through the thermal state, in SI units.
    stream_source random(stream_id(2));
    const double range = std::numbers::pi * 1e-6 / 0.85;
    const auto energy_of = [&](const std::array<double, 6>& s) {
        const double u = 1 / (1 + std::pow(s[2] / range, 2));
        return (0.5 * mK).si() * (1 - u * std::exp(-2e12 * u * (s[0] * s[0] + s[1] * s[1]))) +
               mass_kg / 2 * (s[3] * s[3] + s[4] * s[4] + s[5] * s[5]);
    };
    const std::array sizes{1e-7, 1e-7, 4e-7, 0.04, 0.04, 0.04};
    std::array<double, 6> state{};
    checks::sample_mean caught;
    for (int n = 0; n < 600000; ++n) {
        auto next = state;
        next.at(static_cast<std::size_t>(n % 6)) +=
            sizes.at(static_cast<std::size_t>(n % 6)) * (4 * random.uniform() - 2);
        state = random.uniform() < std::exp((energy_of(state) - energy_of(next)) / (10 * uK).si()) ? next : state;
        if (n % 60 == 59) {
            const double t = flight.si();
            const double g = falling.gravity[0].si();
            const std::array after{state[0] + state[3] * t + g * t * t / 2,
                                   state[1] + state[4] * t,
                                   state[2] + state[5] * t,
                                   state[3] + g * t,
                                   state[4],
                                   state[5]};
            caught.add(energy_of(after) < (0.5 * mK).si() ? 1 : 0);
        }
    }
    INFO(found, caught.result());
    CHECK(caught.result().value < 0.8);
    CHECK(sigmas_apart(found.survival, caught.result()) < 4);
}

TEST_CASE_TEMPLATE("a slow ramp keeps the vibrational number, and a sudden one gives the textbook energy", Model,
                   semiclassical, quantum_motion) {
    const auto lowered = [](double x) { return in_well((1 - 0.75 * x) * 800 * uK, 500 * nm); };
    const initial_state start{.mean_quanta = vec3<double>{0, 0, 1}, .setting = stage{us, lowered(0), Model{}}};
    const auto after = [&](const stage& change, int atoms) {
        return run_sequence({start, {change}, false, atoms}, {.rounds = 1});
    };
    const stage hold{0.1 * us, lowered(0), Model{}};
    near(after(hold, 128).axis_mean_quanta[2], 1, 0.06);
    // The same atoms begin both runs.
    CHECK(after({40 * us, lowered, Model{}}, 6).axis_mean_quanta[2].value ==
          within(0.02, after(hold, 6).axis_mean_quanta[2].value));
    CHECK(gain(after({us, lowered(1), Model{}}, 128)) == within(0.05, (1 + 0.25) / 2));
}

TEST_CASE("a chopped trap tends to its mean, and heats at twice its frequency") {
    const double omega = omega_of(4 * mK, 4 * um);
    const auto chopped = [&](double rate, double duty, duration time) {
        const conditions given{.axes = axes::z, .trap_chop = {rate * rad_per_s, duty}};
        const initial_state start{.temperature = 5 * uK, .setting = stage{us, in_well(4 * mK, 4 * um)}};
        return run_sequence({start, {{time, in_well(4 / duty * mK, 4 * um, dark, given)}}, false}, {.rounds = 1});
    };
    CHECK(gain(chopped(100 * omega, 0.5, 100 * us)) == within(0.01, 1));
    // The stiffness swings by the share h at 2 omega, and the energy grows as cosh(h omega t / 2).
    const double swing = 2 / std::numbers::pi * std::sin(0.95 * std::numbers::pi) / 0.95;
    const double time = 12 * std::numbers::pi / omega;
    CHECK(gain(chopped(2 * omega, 0.95, time * seconds)) == within(0.1, std::cosh(swing * omega * time / 2)));

    // The same as stages.
    const duration period = std::numbers::pi / omega * seconds;
    const stage turns = stage::repeat(12, {{0.95 * period, in_well(4 / 0.95 * mK, 4 * um)},
                                           {0.05 * period, make_apparatus(atom, no_trap{}, dark, along_z)}});
    const sequence_result staged =
        run_sequence({{.temperature = 5 * uK}, {turns, {ns, in_well(4 * mK, 4 * um)}}, false}, {.rounds = 1});
    CHECK(gain(staged) == within(0.1, std::cosh(swing * omega * time / 2)));
    CHECK(staged.duration_s == within(1e-3, time));
}

TEST_CASE("a chopped beam scatters for its duty, and one that takes turns with the trap feels no shift") {
    beam_list light = probe(0.02);
    light.beams[0].chop = {0.2 * MHz, 0.4, std::numbers::pi * 1.1};
    const auto photons = [&](const chop& trap) {
        const auto setup =
            make_apparatus(atom, ideal_well{mK, 20 * um, -mK}, light, {.axes = axes::z, .trap_chop = trap});
        return run_sequence({{.temperature = uK, .sublevels = stretched}, {{20 * us, setup}}, false, 64},
                            {.rounds = 1});
    };
    // The well's shifts vanish at its centre, so this checks the duty alone.
    near(photons({0.2 * MHz, 0.5}).photons, 0.4 * 0.01 / 1.02 * (20 * us / atom.scales().time), 0.04);

    const auto in_tweezer = [&](double phase) {
        const tweezer trap{.wavelength = 850 * nm, .waist = 3 * um, .depth = 2 * mK};
        const auto setup = make_apparatus(atom, trap, light, {.trap_chop = {0.2 * MHz, 0.5, phase}});
        return run_sequence({{.temperature = uK, .sublevels = stretched}, {{20 * us, setup}}, false, 64}, {.rounds = 1})
            .photons.value;
    };
    CHECK(in_tweezer(0) > 1);
    CHECK(in_tweezer(std::numbers::pi) < 0.1);
    refuses([&] { return photons({MHz, 0.5, 0, us}); }, {"trap_chop.rise"});
}

TEST_CASE_TEMPLATE("a long stage gives the steady state's energy and loss, whole or cut in two" *
                       doctest::test_suite("long"),
                   Model, semiclassical, quantum_motion) {
    const auto setup = in_well(300 * uK, 400 * nm, pair(6));
    const lifetime_result steady = site_lifetime(
        make_simulator(atom, ideal_well{300 * uK, 400 * nm, 300 * uK}, pair(6), along_z, Model{}), {.precision = 0.05});
    const duration time = 100 * us;
    const double loss = time.si() * std::pow(10, -steady.log10_lifetime_s.value);
    const initial_state start{.steady = true};
    for (const std::vector<stage>& stages :
         {std::vector<stage>{{time, setup, Model{}}}, {{time / 3, setup, Model{}}, {2 * time / 3, setup, Model{}}}}) {
        const sequence_result found = run_sequence({start, stages}, {.precision = 0.08, .energy_precision = 0.05});
        INFO(found, steady);
        near(found.axis_energy_uK[2], steady.energy_uK.value, 0.06);
        near(found.photons, time.si() * steady.scattering_rate_per_s.value, 0.01);
        near(found.loss, loss, 0.35);
        if constexpr (std::same_as<Model, semiclassical>) {
            CHECK(found.hopped.value + found.returned.value + found.gone.value == within(1e-9, found.loss.value));
            CHECK(found.hop_distance.value >= 1);
        }
    }
}

TEST_CASE("the state passes between models with its energy and its sublevel") {
    const auto still = in_well(400 * uK, 600 * nm);
    const sequence mixed{{.mean_quanta = vec3<double>{0, 0, 3}, .sublevels = stretched},
                         {{us, still, quantum_motion{}},
                          {us, still},
                          {us, still, quantum_motion{}},
                          {2 * us, in_well(400 * uK, 600 * nm, probe(0.2))}},
                         false,
                         128};
    const sequence_result found = run_sequence(mixed, {.rounds = 1});
    for (const sequence_point& point : found.curve) {
        CHECK((point.stage == 3 ||
               point.axis_energy_uK[2].value == within(0.08, found.curve[0].axis_energy_uK[2].value)));
    }
    near(found.photons, 0.1 / 1.2 * (2 * us / atom.scales().time - 2.5), 0.02);
}

TEST_CASE("waves on two axes are released and recaptured as classical atoms are, where both have many quanta") {
    const conditions plane{.axes = axes::xz};
    const auto well = in_well(150 * uK, 500 * nm, dark, plane);
    const auto shot = [&](auto model, int atoms) {
        const stage flight{5 * us, make_apparatus(atom, no_trap{}, dark, plane), model};
        return run_sequence({{.temperature = 12 * uK}, {{us, well, model}, flight, {us, well, model}}, false, atoms},
                            {.rounds = 1});
    };
    const sequence_result classical = shot(semiclassical{}, 1024);
    const sequence_result waves = shot(quantum_motion{}, 192);
    CHECK(waves.has_quantum_motion);
    near(waves.loss, classical.loss.value, 0.1);
    near(waves.axis_energy_uK[0], classical.axis_energy_uK[0].value, 0.05);
}

TEST_CASE("a modulation keeps the sequence's time through a cut, and heats as Mathieu's equation says") {
    const double omega = omega_of(4 * mK, 4 * um);
    const auto swung = [&](duration time) {
        return in_well((1 + 0.1 * std::sin(2 * omega * time.si())) * 4 * mK, 4 * um);
    };
    const double time = 10 * std::numbers::pi / omega;
    const auto part = [&](double share, bool says_period) {
        stage one{share * time * seconds, swung};
        one.period = says_period ? std::numbers::pi / omega * seconds : duration{};
        return one;
    };
    for (const std::vector<stage>& stages : {std::vector{part(1, false)}, {part(0.33, true), part(0.67, true)}}) {
        const sequence_result found = run_sequence({{.temperature = 5 * uK}, stages, false, 1024}, {.rounds = 1});
        CHECK(gain(found) == within(0.05, std::cosh(0.1 * omega * time / 2)));
    }
}

TEST_CASE("a sequence that cannot run names its stage") {
    const auto still = in_well(mK, um);
    const auto run = [](const sequence& given) { return [=] { return run_sequence(given); }; };
    refuses(run({{}, {{us, still}, {-us, still}}}), {"stage[1].duration"});
    refuses(run({{}, {stage::repeat(100000, {stage::repeat(100000, {{us, still}})})}}),
            {"stage[0].stage[0].repeat", "limit"});
    refuses(run({{}, {{us, still}, {us, [](double x) { return in_well((0.5 - x) * mK, um); }}}}),
            {"in stage[1]", "depth"});
    refuses(run({{}, {{us, still}, {us, in_well(mK, um, dark, {})}}}), {"in stage[1]", "axes"});
    refuses(run({{.sublevels = {1, 0}}, {{us, still}}}), {"start.sublevels", "5"});
    refuses(run({{.temperature = uK, .steady = true}, {{us, still}}}), {"at most one"});
    const sequence_result cut = run_sequence({{}, {{seconds, still}}}, {.work_limit = 1e5});
    CHECK((!cut.run.settled && warns(cut, "of the way through") && warns(cut, "lowest state")));
}

TEST_CASE("a leak to dark levels takes its share of the atoms for each photon") {
    const transition_data line{
        .mass = 1e4 * atom.mass(), .wavelength = atom.wavelength(), .linewidth = atom.linewidth(), .leak = 2e-3};
    const closed_transition leaky(spin<0>, line);
    const auto setup = make_apparatus(leaky, no_trap{}, probe(1), along_z);
    const double photons = 500; // if none leaked, at a quarter of Gamma
    const sequence_result found = run_sequence({.stages = {{4 * photons * atom.scales().time, setup}}});
    near(found.loss, 1 - std::exp(-line.leak * photons), 0.01);
    CHECK(found.leaked.value == within(1e-9, found.loss.value));
    near(found.photons, (1 - std::exp(-line.leak * photons)) / line.leak, 0.01);
}

TEST_CASE("a small leak leaves an unseen escape as a bound, and a wave on two axes has the whole leak") {
    const auto exposure = [](double leak, auto model) {
        const closed_transition leaky(spin<0>, {atom.mass(), atom.wavelength(), atom.linewidth(), 0, 0, {}, leak});
        const ideal_well well{1 * mK, 200 * nm, 1 * mK};
        return sequence{.stages = {{5 * us, make_apparatus(leaky, well, probe(1), {.axes = axes::xz}), model}}};
    };
    const sequence_result rare = run_sequence(exposure(1e-8, semiclassical{}), direct{});
    CHECK(rare.loss_is_upper_bound);
    CHECK(rare.loss.value > 3 / static_cast<double>(rare.atoms));

    const double leak = 0.01;
    const sequence_result waves = run_sequence(exposure(leak, quantum_motion{}), {.rounds = 1});
    near(waves.loss, 1 - std::exp(-leak * rare.photons.value), 0.02);
    near(waves.photons, (1 - std::exp(-leak * rare.photons.value)) / leak, 0.02);
}

TEST_CASE("a site that keeps next to no atom adds next to nothing to the survivors' energy, or to its error") {
    const auto site = [](double survival, estimate energy) {
        const sequence_point end{.time_s = 1, .survival = {survival}, .axis_energy_uK = {energy}};
        return sequence_result{
            .survival = {survival}, .loss = {1 - survival}, .axis_energy_uK = {energy}, .curve = {{}, end}};
    };
    const sequence_result all = pool_sequences({site(1, {20, 0.2}), site(1e-4, {200, 50})});
    CHECK(all.axis_energy_uK[0].value == within(1e-6, 20.02 / 1.0001));
    CHECK(all.axis_energy_uK[0].error == within(0.01, 0.2));
    CHECK(all.curve.back().axis_energy_uK[0].value == within(1e-6, 20.02 / 1.0001));
}

TEST_CASE("a flash is not told of an axis that no beam cools") {
    const auto setup = in_well(300 * uK, 500 * nm, pair(1), {});
    const auto is_told = [&](duration time) {
        const sequence_forecast ahead = check_sequence({.stages = {{time, setup, semiclassical{}}}});
        return ahead.result.record.warnings.find(warning_kinds::uncooled_axis) != nullptr;
    };
    CHECK_FALSE(is_told(10 * us));
    CHECK(is_told(100 * ms));
}

TEST_CASE("a sequence goes on from its checkpoint to the result that it would have had") {
    const auto lowered = [](double share) { return in_well((100 - 50 * share) * uK, 400 * nm, pair(2)); };
    const auto check = [&](const sequence& given) {
        const run_options wanted{.energy_precision = 1e-3, .rounds = 2};
        const sequence_result whole = run_sequence(given, wanted);
        std::string saved;
        sequence_result found;
        int runs = 0;
        for (; found.run.rounds < 2 && runs < 50; ++runs) {
            checkpoint kept([&](std::string_view bytes) { saved = bytes; }, std::string(saved));
            run_options cut = wanted;
            cut.checkpoint = &kept;
            cut.work_limit = (runs + 1) * 0.23 * whole.run.work;
            found = run_sequence(given, cut);
        }
        CHECK(runs == 5);
        CHECK(found.loss == whole.loss);
        CHECK(found.axis_energy_uK == whole.axis_energy_uK);
        CHECK(found.curve.size() == whole.curve.size());
        CHECK(found.curve.back().photons == whole.curve.back().photons);
    };
    const initial_state warm{.temperature = 20 * uK};
    check({warm, {{5 * us, lowered(0), semiclassical{}}, {5 * us, lowered, semiclassical{}}}, true, 16});
    check({warm, {{5 * us, lowered(0), quantum_motion{}}, {3 * us, lowered(1), quantum_motion{}}}, true, 4});
}
