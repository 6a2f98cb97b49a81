// Quantum motion in the dressed states. The exact values are `quantum_steady_state`'s, which keeps the excited level
// and samples nothing: benchmarks/quantum_one_axis.cpp prints those that stand here as numbers.

#include "checks.hpp"

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <numeric>

using namespace molasses;
using namespace molasses::units;
using checks::refuses;
using checks::warns;
using checks::within;

namespace {

// A light atom in a well of ten levels runs in a moment.
const auto atom = model_atom(spin<1, 2>, 100, 2, 4.0 / 3);
const energy unit = atom.scales().energy;
const ideal_well shallow{1.2 * unit, atom.wavelength() / 2, 0.5 * unit};
const conditions along_z{.axes = axes::z};
const run_options rough{.precision = 0.1, .energy_precision = 0.02};

/// Lin-perp-lin pairs along the first `count` of z, y and x. Each lies `offset` above the one before.
beam_list pairs(std::size_t count, double detuning, double s, double offset = 0) {
    beam_list light;
    for (std::size_t n = 0; n < count; ++n) {
        vec3<double> k{};
        k.at(2 - n) = 1;
        light.beams.push_back({.direction = k,
                               .polarization = polarization::linear(k, 0.4),
                               .detuning = (detuning + offset * static_cast<double>(n)) * atom.linewidth(),
                               .intensity = s * atom.saturation_intensity(),
                               .retro = mirror{.quarter_wave_plate = true, .phase = 0.3}});
    }
    return light;
}

/// To four standard errors, and the model's own error as docs/accuracy.md gives it.
void agree(const lifetime_result& found, const lifetime_result& exact) {
    INFO("found\n", found, "exact\n", exact);
    const auto near = [](estimate a, estimate b, double own) {
        return std::abs(a.value - b.value) <= 4 * std::hypot(a.error, b.error) + own;
    };
    CHECK(found.run.converged);
    CHECK(near(found.energy_uK, exact.energy_uK, 0.03 * exact.energy_uK.value));
    CHECK(near(found.scattering_rate_per_s, exact.scattering_rate_per_s, 0.01 * exact.scattering_rate_per_s.value));
    CHECK(near(found.log10_lifetime_s, exact.log10_lifetime_s, 0.1));
    CHECK(near(found.dark_share, exact.dark_share, 0.05 * exact.dark_share.value));
}

lifetime_result known(double energy_uK, double rate_per_s, double log10_lifetime_s, double dark_share = 0) {
    lifetime_result exact;
    exact.energy_uK.value = energy_uK;
    exact.scattering_rate_per_s.value = rate_per_s;
    exact.log10_lifetime_s.value = log10_lifetime_s;
    exact.dark_share.value = dark_share;
    return exact;
}

bool records(const equilibrium_result& result, const std::string& name, const std::string& value) {
    const auto& all = result.record.parameters;
    return std::any_of(all.begin(), all.end(),
                       [&](const auto& one) { return one.first == name && one.second.starts_with(value); });
}

/// M omega^2 (x^2 + y^2 + z^2 + 2 coupling x y) / 2. It takes only `double`, as the concepts allow.
struct skewed_bowl {
    static constexpr std::size_t terms = 1;
    static constexpr double omega = 0.1;
    static constexpr double coupling = 0.5;

    static std::array<level_shift, terms> shifts() { return {level_shift{.ground = 0.5, .excited = 0.5}}; }
    static std::array<profile<double>, terms> profiles(const vec3<double>& r) {
        return {profile<double>{r[0] * r[0] + r[1] * r[1] + r[2] * r[2] + 2 * coupling * r[0] * r[1]}};
    }
    static site_shape site() { return {2, {3, 3, 3}}; }
    static double score(const vec3<double>& /*r*/, const vec3<double>& /*kinetic*/) { return 0; }
    static bool escaped(const vec3<double>& /*r*/, const vec3<double>& /*kinetic*/) { return false; }

    /// The energy in the bare well along x, at a time after the start from its lowest state. The modes x +- y each
    /// squeeze at their own frequency.
    static double bare_energy(double time) {
        double sum = 0;
        for (const double square : {1 + coupling, 1 - coupling}) {
            const double swing = std::pow(std::sin(std::sqrt(square) * omega * time), 2);
            sum += omega / 8 * (2 + (square + 1 / square - 2) * swing);
        }
        return sum;
    }
};

struct darkness {
    static light_summary summary() { return {.detuning = -10}; }
    static field_sample<double> field(const vec3<double>& /*r*/, double /*time*/) { return {}; }
};

} // namespace

TEST_CASE("tiles invert and exponentiate as their definitions say") {
    checks::random_inputs random(1);
    for (const std::size_t size : {1U, 5U, 13U}) {
        detail::tile<double> h;
        h.set_zero(size, size);
        auto elements = h.elements();
        random.fill(elements);
        h.keep_hermitian_part();
        std::array<detail::tile<double>, 3> work;
        detail::tile<double> product;

        detail::tile<double> lossy = h;
        lossy.add_to_diagonal({0, 0.5});
        detail::tile<double> undone = lossy;
        undone.invert();
        product.set_product(lossy, undone);
        product.add_to_diagonal(-1);
        CHECK(detail::spectral_norm(product) < 1e-10);

        // exp(-i H t) against its Taylor series, summed to the end.
        detail::tile<double> term;
        term.set_zero(size, size);
        term.add_to_diagonal(1);
        detail::tile<double> difference = h;
        detail::exponentiate(difference, 1.5, size, work);
        for (int n = 1; n < 60; ++n) {
            difference.add(-1, term);
            product.set_product(h, term);
            term = product;
            term.scale(amplitude<double>{0, -1.5 / n});
        }
        CHECK(detail::spectral_norm(difference) < 1e-5);
    }
}

TEST_CASE("quantum motion along one axis gives the steady state" * doctest::test_suite("long")) {
    SUBCASE("far from the line, in a slanted field, with extra heating") {
        const conditions given{axes::z, {0.2 * gauss, {}, 0.1 * gauss}, 300 * uK_per_ms};
        const auto found =
            site_lifetime(make_simulator(atom, shallow, pairs(1, -7, 8), given, quantum_motion{}), rough);
        const steady_state_result exact = quantum_steady_state(atom, shallow, pairs(1, -7, 8), given);
        agree(found, exact);
        CHECK(records(found, "unraveling.excited_level", "eliminated"));
        CHECK(found.axis_mean_quanta[2].value == within(0.1, exact.mean_quanta()));
        CHECK(found.grid.populations[2].at(0) == within(0.1, exact.populations.at(0)));
        CHECK(share_lost(exact, 1e9 * seconds, us).value == within(0.01, -std::expm1(-1e-6 * exact.hop_rate_per_s())));
    }
    SUBCASE("near the line, where it keeps the excited level") {
        const auto found =
            site_lifetime(make_simulator(atom, shallow, pairs(1, -1, 0.5), along_z, quantum_motion{}), rough);
        agree(found, quantum_steady_state(atom, shallow, pairs(1, -1, 0.5)));
        CHECK(records(found, "unraveling.excited_level", "kept"));
    }
    SUBCASE("under every splitter, and in double precision") {
        const lifetime_result exact = quantum_steady_state(atom, shallow, pairs(1, -7, 8));
        const auto simulator = make_simulator(atom, shallow, pairs(1, -7, 8), along_z, quantum_motion{});
        agree(site_lifetime(simulator, direct{}, rough), exact);
        const lifetime_result by_points = site_lifetime(simulator, hmcme{.points = 8, .lip_factor = 2}, rough);
        CHECK(by_points.scattering_rate_per_s.value == within(0.02, exact.scattering_rate_per_s.value));
        CHECK(std::abs(by_points.log10_lifetime_s.value - exact.log10_lifetime_s.value) < 0.4);
        const auto precise = make_simulator<double>(atom, shallow, pairs(1, -7, 8), along_z, quantum_motion{});
        agree(site_lifetime(precise, direct{}, {.energy_precision = 0.04}), exact);
    }
}

TEST_CASE("in light whose shifts outdo the well, the grid grows past the lips" * doctest::test_suite("long")) {
    const auto heavy = model_atom(spin<1, 2>, 460);
    const ideal_well weak{0.48 * unit, 397.5 * nm};
    const one_axis strong{-13 * heavy.linewidth(), 67 * heavy.saturation_intensity(), pair_polarization::lin_perp_lin,
                          0.78};
    const auto run = [&](quantum_motion motion) {
        return site_lifetime(make_simulator(heavy, weak, strong, along_z, motion), {.precision = 0.05});
    };
    const lifetime_result found = run({});
    const steady_state_result exact = quantum_steady_state(heavy, weak, strong);
    INFO(found, exact);
    CHECK(std::abs(found.log10_lifetime_s.value - exact.log10_lifetime_s.value) <
          0.1 + 4 * found.log10_lifetime_s.error);
    CHECK(warns(run({.states = 16}), "reach the grid's edge"));
    CHECK(warns(found, "too hot for its bound levels"));
    CHECK(found.temperature_uK.value == found.energy_uK.value);
}

TEST_CASE("the Doppler term cools an atom that has no sublevels" * doctest::test_suite("long")) {
    const auto plain = model_atom(spin<0>, 804);
    const ideal_well trap{1.4 * unit, 397.5 * nm, 1.4 * unit};
    const one_axis light{-3 * plain.linewidth(), 2 * plain.saturation_intensity()};
    const auto found =
        site_lifetime(make_simulator(plain, trap, light, along_z, quantum_motion{}), {.energy_precision = 0.03});
    CHECK(records(found, "unraveling.excited_level", "eliminated"));
    agree(found, known(124.85, 1.85895e6, -3.024));
}

TEST_CASE("hyperfine levels, apart in molasses and as one spinor in gray molasses" * doctest::test_suite("long")) {
    const auto light = [](const auto& levels, double detuning, double s, double phase) {
        return one_axis{detuning * levels.linewidth(), s * levels.saturation_intensity(),
                        pair_polarization::lin_perp_lin, phase};
    };
    const hyperfine rubidium{species::rb87};
    const auto apart =
        site_lifetime(make_simulator(rubidium, ideal_well{1.03 * unit, 532 * nm, -1.7 * unit},
                                     with_repumper{light(rubidium, -15.6, 8, 0.6), light(rubidium, 0, 0.3, 0.6)},
                                     along_z, quantum_motion{}),
                      {.precision = 0.15});
    agree(apart, known(8.3415, 2.33072e5, 3.796, 0.001441));
    CHECK(records(apart, "unraveling.repumped.excited_level", "kept"));

    const hyperfine potassium{species::k39, d1_line};
    const energy depth = 1.5 * potassium.scales().energy;
    const auto gray =
        site_lifetime(make_simulator(potassium, ideal_well{depth, 532 * nm, depth},
                                     with_repumper{light(potassium, 5, 8, 0.5), light(potassium, 5, 1.5, 0.5)}, along_z,
                                     quantum_motion{}),
                      {.precision = 0.15});
    agree(gray, known(15.436, 1.09053e5, 3.500, 0.6286));
    CHECK(records(gray, "unraveling.components", "8"));
}

TEST_CASE("a trap's cross terms move energy between the axes") {
    const conditions plane{.axes = axes::xy};
    const auto simulator = make_simulator(atom, skewed_bowl{}, darkness{}, plane,
                                          quantum_motion{.states = 16, .side_states = 12, .step = 0.1});
    auto walker = simulator.start(stream_id(1), 0, 0);
    for (int tick = 1; tick <= 20; ++tick) {
        walker.ticks_since_reading = simulator.plan().ticks_per_reading;
        const observation seen = simulator.advance(walker)[0];
        const double time = walker.atom.time + walker.atom.ahead;
        CHECK(seen.extras[detail::grid_observable::axis_energy] / 2 == within(0.005, skewed_bowl::bare_energy(time)));
    }
}

TEST_CASE("on two axes, in light that changes, it agrees with trajectories that keep the excited level" *
          doctest::test_suite("long")) {
    const ideal_well deep{4 * unit, atom.wavelength() / 2, 3.5 * unit};
    const conditions plane{.axes = axes::yz};
    const beam_list light = pairs(2, -6, 5, 0.01);
    const auto found =
        equilibrium(make_simulator(atom, deep, light, plane, quantum_motion{}), {.energy_precision = 0.03});
    const auto kept = equilibrium(
        make_simulator(atom, deep, light, plane, quantum_motion{.states = 16, .side_states = 8, .keep_excited = true}),
        {.energy_precision = 0.04});
    INFO(found, kept);
    CHECK(sigmas_apart(found.energy_uK, kept.energy_uK) < 4);
    CHECK(std::abs(found.scattering_rate_per_s.value / kept.scattering_rate_per_s.value - 1) < 0.02);
    CHECK((found.axis_mean_quanta[0] == estimate{} && found.grid.states[0] == 0));
}

TEST_CASE("on three axes the hop rates add, and few side states are warned of" * doctest::test_suite("long")) {
    const auto cramped = make_simulator(atom, shallow, pairs(3, -7, 4, 0.01), quantum_motion{.side_states = 4});
    const lifetime_result found =
        site_lifetime(cramped, direct{.walkers = 16}, {.precision = 0.2, .energy_precision = 0.1});
    INFO(found);
    double rate = 0;
    for (std::size_t a = 0; a < 3; ++a) {
        rate += std::pow(10.0, -found.axis_log10_lifetime_s[a].value);
        CHECK_FALSE(found.axis_lifetime_is_lower_bound[a]);
    }
    CHECK(-std::log10(rate) == doctest::Approx(found.log10_lifetime_s.value));
    CHECK(std::accumulate(found.histogram_uK.shares.begin(), found.histogram_uK.shares.end(), 0.0) == within(0.1, 1));
    CHECK(warns(found, "side states along x are too few"));
}

TEST_CASE("the sides of a grid grow" * doctest::test_suite("long")) {
    const auto simulator =
        make_simulator(atom, shallow, pairs(2, -7, 8, 0.01), conditions{.axes = axes::yz}, quantum_motion{});
    const lifetime_result found =
        site_lifetime(simulator, direct{.walkers = 16}, {.precision = 0.3, .energy_precision = 0.1});
    INFO(found);
    CHECK(found.grid.side_states[1] > 6);
    CHECK(found.grid.side_states[2] > 6);
}

TEST_CASE("on three axes the seed alone decides, and a run can be stopped") {
    const auto simulator = make_simulator(atom, shallow, pairs(3, -7, 4, 0.01), quantum_motion{.side_states = 4});
    const auto brief = [&](int threads) {
        return site_lifetime(simulator, {.rounds = 2, .threads = threads}).energy_uK;
    };
    CHECK(brief(1) == brief(3));
    const lifetime_result stopped = site_lifetime(simulator, {.stop = [] { return true; }});
    CHECK((stopped.run.rounds == 1 && !stopped.run.converged && stopped.energy_uK.value > 0));
}

TEST_CASE("quantum motion refuses what it cannot do") {
    const auto with = [](const quantum_motion& motion, const ideal_well& trap = shallow) {
        return make_simulator(atom, trap, pairs(3, -7, 4), motion);
    };
    refuses([&] { return with({.states = 1024, .side_states = 1024}); }, {"1024 x 1024 x 1024", "GB of memory"});
    refuses(
        [&] {
            return site_lifetime(with({.side_states = 10}), weighted_ensemble{4096, 4096});
        },
        {"replicas of", "GB of memory"});
    refuses([&] { return with({.states = 0}); }, {"quantum_motion.states"});
    refuses([&] { return with({.side_states = -2}); }, {"quantum_motion.side_states"});
    refuses([&] { return with({.step = 1000}); }, {"quantum_motion.step"});
    refuses([&] { return with({.step = checks::not_a_number}); }, {"quantum_motion.step"});
    refuses([&] { return with({}, {0.01 * unit, 400 * nm}); }, {"at least 3"});
    refuses([&] { return site_lifetime(with({}, {30 * unit, 30 * um})); }, {"reach past the well's lips"});
}
