// Gravity, and the trap's noise.

#include "checks.hpp"

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::refuses;
using checks::warns;
using checks::within;

namespace {

const closed_transition atom{species::rb87};
const one_axis dark{-4 * atom.linewidth(), intensity{}};
const double mass_kg = species::rb87.mass.si();

auto in_the_dark(const ideal_well& trap, const conditions& given) {
    return make_simulator(atom, trap, dark, given, mean_force{});
}

/// Of atoms that start in the centre, with a momentum along x.
checks::sample_mean energy_after(const ideal_well& trap, const conditions& given, float momentum, duration time) {
    const auto sim = in_the_dark(trap, given);
    using process = decltype(sim);
    checks::sample_mean energy;
    for (std::size_t first = 0; first < 512; first += process::lanes) {
        process::batch atoms;
        for (std::size_t lane = 0; lane < process::lanes; ++lane) {
            auto one = sim.start(stream_id(1).child(first + lane));
            one.p[0] = momentum;
            process::set(atoms, lane, one);
        }
        sim.step(atoms, static_cast<int>(time / atom.scales().time / sim.step_length()));
        for (const observation& seen : sim.observe(atoms)) {
            energy.add(seen.values[observable::energy] * (atom.scales().energy / uK));
        }
    }
    return energy;
}

double omega_of(const ideal_well& trap) {
    return std::numbers::pi / trap.period.si() * std::sqrt(2 * trap.depth.si() / mass_kg);
}

} // namespace

TEST_CASE("gravity makes an atom swing about the sag, also in a turned trap") {
    const ideal_well trap{20 * uK, 20 * um};
    const double sag = standard_gravity.si() / std::pow(omega_of(trap), 2);
    const conditions given{.gravity = {acceleration{}, acceleration{}, -standard_gravity}};
    const auto sim = in_the_dark(trap, given);
    decltype(sim)::batch atoms;
    for (std::size_t lane = 0; lane < decltype(sim)::lanes; ++lane) {
        decltype(sim)::set(atoms, lane, sim.start(stream_id(1)));
    }
    const auto energy = [&] { return sim.observe(atoms)[0].values[observable::energy] * atom.scales().energy.si(); };
    const double released = mass_kg * standard_gravity.si() * sag / 2;
    CHECK(energy() == within(0.01, released));
    sim.step(atoms, static_cast<int>(std::numbers::pi / omega_of(trap) / atom.scales().time.si() / sim.step_length()));
    CHECK(decltype(sim)::get(atoms, 0).r[2] * atom.scales().length.si() == within(0.01, -2 * sag));
    CHECK(energy() == within(0.02, released));

    const auto level = make_apparatus(atom, turned{trap, {0, 1, 0}, std::numbers::pi / 2}, dark, given);
    CHECK(level.tilt().sag[0] * atom.scales().length.si() == within(0.01, sag)); // its own x points down
    CHECK(level.weight()[2] == 0);
}

TEST_CASE("gravity lowers a well as a washboard's formula says, and may leave none") {
    const conditions given{.gravity = {-standard_gravity, acceleration{}, acceleration{}}};
    for (const double share : {0.01, 0.3, 0.9}) { // of the well's greatest force
        const length period = 20 * um;
        const auto depth = energy::from_si(mass_kg * standard_gravity.si() * period.si() / std::numbers::pi / share);
        const double left = std::sqrt(1 - share * share) - share * std::acos(share);
        const auto setup = make_apparatus(atom, ideal_well{depth, period}, dark, given);
        CHECK(1 - setup.tilt().lowering / setup.trap().site().depth == within(0.005, left));
    }
    refuses([&] { return equilibrium(in_the_dark(ideal_well{0.5 * uK, 20 * um}, given)); }, {"gravity", "along x"});
}

TEST_CASE("a tweezer that points down spills far along its axis") {
    const tweezer trap{.wavelength = 850 * nm, .waist = 0.9 * um, .depth = 1 * mK};
    const conditions given{.gravity = {acceleration{}, acceleration{}, standard_gravity}};
    // The least of U zR^2 / z^2 + m g z.
    const double rayleigh = std::numbers::pi * 0.9e-6 * 0.9e-6 / 850e-9;
    const double weight = mass_kg * standard_gravity.si();
    const double lowering = 1.5 * weight * std::cbrt(2 * mK.si() * rayleigh * rayleigh / weight);
    CHECK(make_apparatus(atom, trap, dark, given).tilt().lowering * atom.scales().energy.si() ==
          within(0.01, lowering));
}

TEST_CASE("a tilt shortens the lifetime alike in both quantum solvers" * doctest::test_suite("long")) {
    const ideal_well trap{250 * uK, 400 * nm};
    const one_axis light{-4 * atom.linewidth(), 4 * atom.saturation_intensity()};
    // This force lowers the rim by a sixth.
    const conditions tilted{.axes = axes::z, .gravity = {acceleration{}, acceleration{}, 2000 * standard_gravity}};
    const auto upright = quantum_steady_state(atom, trap, light);
    const auto exact = quantum_steady_state(atom, trap, light, tilted);
    const auto sampled = site_lifetime(make_simulator(atom, trap, light, tilted, quantum_motion{}));
    CHECK(exact.log10_lifetime_s.value < upright.log10_lifetime_s.value - 0.3);
    CHECK(std::abs(sampled.log10_lifetime_s.value - exact.log10_lifetime_s.value) <
          0.15 + 3 * sampled.log10_lifetime_s.error);
}

TEST_CASE("the trap's noise heats at the rates of Savard, O'Hara and Thomas") {
    const ideal_well trap{2 * mK, 2 * um};
    const double omega = omega_of(trap);
    const duration time = 200 * us;

    const length jitter = 0.0002 * nm;
    const double pointing = mass_kg * std::pow(omega, 4) * std::pow(jitter.si(), 2) / 4 * time.si() / uK.si();
    checks::agrees(energy_after(trap, {.axes = axes::x, .pointing_noise = {jitter, {}, {}}}, 0, time), pointing,
                   0.06 * pointing);
    CHECK(energy_after(trap, {.axes = axes::x, .pointing_noise = {length{}, jitter, {}}}, 0, time).result().value == 0);

    const double before = energy_after(trap, {.axes = axes::x}, 5, time).result().value;
    const double flicker = 2 / (omega * omega * time.si());
    checks::agrees(energy_after(trap, {.axes = axes::x, .intensity_noise = flicker}, 5, time), before * std::exp(0.5),
                   0.08 * before);

    refuses([&] { return in_the_dark(trap, {.intensity_noise = -1}); }, {"intensity_noise"});
}

TEST_CASE("a direction that no beam cools is named, with the time in which recoil fills the well") {
    const auto notes = [](const vec3<double>& k, const auto& trap, axes moving) {
        const beam_list light{{{k, polarization::linear(k), -10 * atom.linewidth(), atom.saturation_intensity()}}};
        return detail::record_of_motion(make_apparatus(atom, trap, light, {.axes = moving}));
    };
    const ideal_well well{100 * uK, 2 * um};
    // The guess at the rate is 31,700 /s, and a third of the recoil energy is 0.0603 uK.
    CHECK(warns(notes({1, 0, 0}, well, axes::xz), "No beam cools the motion along z"));
    CHECK(warns(notes({1, 0, 0}, well, axes::xz), "fills the well in about 0.052 s"));
    CHECK(!warns(notes({1, 0, 0}, well, axes::x), "No beam cools"));
    CHECK(warns(notes({1, 1, 0}, well, axes::xy), "0.71"));
    // Axes of different frequencies take turns in the beam's direction.
    const lattice uneven{.wavelength = 1064 * nm, .depth = 300 * uK, .x = {.depth = 200 * uK}};
    CHECK(!warns(notes({1, 1, 0}, uneven, axes::xy), "No beam cools"));
}
