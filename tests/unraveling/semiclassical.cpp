#include "checks.hpp"
#include "shared_checks.hpp"

#include <molasses/molasses.hpp>

#include <unsupported/Eigen/KroneckerProduct>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

const auto heavy_atom = model_atom(spin<2>, 1e9, 0.5, 2.0 / 3);
const atomic_scales unit = heavy_atom.scales();
using state = spinor<closed_transition<4>, float>;

auto free_atom(const std::vector<beam>& beams, const conditions& given, bool keep_excited, leapfrog method = {}) {
    return make_simulator(heavy_atom, no_trap{}, beam_list{beams}, given, semiclassical{keep_excited}, method);
}
auto free_under(const std::vector<beam>& beams, const conditions& given) {
    return free_atom(beams, given, false);
}

beam along_z(double sign, const vec3<std::complex<double>>& polarized, double saturation, double detuning) {
    return {{0, 0, sign}, polarized, detuning * unit.frequency, saturation * unit.intensity};
}

/// F' = 3, in the sublevel m.
state excited(int m) {
    state psi;
    std::next(psi.excited.begin(), 3 + m)->re = 1;
    return psi;
}

template <class Simulator> bool keeps_excited(const Simulator& sim) {
    return semiclassical{}.bind(sim.setup()).plan().layout.kept[0] != 0;
}

/// The variance of p_z after a `time`, over that time, for an atom at rest at the origin. It is the second cumulant of
/// the master equation in which the two sides of rho lie a distance x apart, plus the share of the emission's recoil.
double exact_diffusion(const detail::hamiltonian_terms& terms, double time) {
    using matrix = Eigen::MatrixXcd;
    const Eigen::Index size = terms.size();
    const matrix one = matrix::Identity(size, size);
    std::vector<matrix> jumps;
    for (const matrix& raising : terms.drives[0].raising) {
        jumps.emplace_back(matrix::Zero(size, size)).topRightCorner(raising.cols(), raising.rows()) = raising.adjoint();
    }
    const auto sides = [&](const matrix& left, const matrix& right) -> matrix {
        return Eigen::kroneckerProduct(right.transpose(), left);
    };
    const std::complex<double> i(0, 1);
    const matrix h = terms.at({}, 0);
    matrix generator = i * (sides(one, h) - sides(h, one));
    for (const matrix& jump : jumps) {
        const matrix decay = jump.adjoint() * jump;
        generator += sides(jump, jump.adjoint()) - 0.5 * (sides(decay, one) + sides(one, decay));
    }
    const Eigen::VectorXcd trace = one.reshaped();
    const auto solver = (generator + trace * trace.transpose()).partialPivLu().inverse().eval();
    const Eigen::VectorXcd rho = solver * trace;
    const matrix force = -terms.gradient({}, 0, 2);
    const Eigen::VectorXcd pushed = 0.5 * (sides(force, one) + sides(one, force)) * rho;
    const Eigen::VectorXcd response = solver * (rho * trace.dot(pushed) - pushed);
    // The integral of (1 - t / time) times the force's correlation, where that has died out by the end.
    const Eigen::VectorXcd in_time = response + solver * response / time;
    double variance = 2 * (force * in_time.reshaped(size, size)).trace().real();
    for (std::size_t a = 0; a < 3; ++a) { // a dipole along z sends 1/5 of its k^2 that way, and the others 2/5
        variance += (a == 2 ? 0.2 : 0.4) * (jumps[a].adjoint() * jumps[a] * rho.reshaped(size, size)).trace().real();
    }
    return variance;
}

} // namespace

TEST_CASE("semiclassical: one beam pushes, scatters and heats as on two levels") {
    for (const auto& light : {std::pair{1.0, 0.0}, {2.0, -1.0}, {5.0, -8.0}}) {
        const double s = light.first;
        const double detuning = light.second;
        const double lorentz = 1 + s + 4 * detuning * detuning;
        const double rate = s / 2 / lorentz;
        const double mandel = s * (4 * detuning * detuning - 3) / (lorentz * lorentz);
        const auto sim = free_under({along_z(1, polarization::sigma_minus, s, detuning)}, {});
        CHECK(keeps_excited(sim) == (detuning > -8));
        std::array<sample_mean, 5> means;
        each_atom(sim,
                  {.psi = lowest_sublevel<decltype(&free_under)>(), .atoms = 2048, .settle = 50, .time = 150 / rate},
                  [&](const auto& atom, double time) {
                      means[0].add(atom.p[2] / time / rate);
                      means[1].add(atom.log.photons / time / rate);
                      means[2].add(atom.log.expected / time / rate);
                      means[3].add(atom.p[0] * atom.p[0] / time / rate);
                      means[4].add(std::pow(atom.p[2] - rate * time, 2) / time / rate);
                  });
        INFO("s = ", s, " at ", detuning, " Gamma");
        agrees(means[0], 1, 0.003);
        agrees(means[1], 1, 0.003);
        CHECK(means[2].result().value == within(0.006, 1));
        agrees(means[3], 0.3, 0.012);
        agrees(means[4], 1.4 + mandel, 0.06); // 0.1625 Gamma in the first case
    }
}

TEST_CASE("semiclassical: an atom at rest has the master equation's diffusion, with its excited level or without") {
    const auto pair = [](const auto& first, const auto& second, double phase) {
        beam back = along_z(-1, second, 0.4, -4);
        back.phase = phase;
        return std::vector{along_z(1, first, 0.4, -4), back};
    };
    const conditions weak_field{.magnetic_field = {{0.02 * gauss, {}, 0.03 * gauss}}};
    for (const auto& [beams, given] :
         {std::pair{pair(polarization::sigma_plus, polarization::sigma_minus, 0), conditions{}},
          {pair(polarization::x, polarization::y, 0.7), conditions{}},
          {pair(polarization::sigma_minus, polarization::x, 1), weak_field}}) {
        for (const bool keep : {false, true}) {
            const auto sim = free_atom(beams, given, keep);
            REQUIRE_FALSE(keeps_excited(sim));
            const double force = average_force(sim.setup(), at_rest{}).force;
            const double time = keep ? 3e4 : 6e4;
            sample_mean push;
            std::vector<double> momenta;
            each_atom(sim,
                      {.psi = lowest_sublevel<decltype(&free_under)>(),
                       .atoms = keep ? 256 : 1024,
                       .settle = 8000,
                       .time = time},
                      [&](const auto& atom, double elapsed) {
                          push.add(atom.p[2] / elapsed);
                          momenta.push_back(atom.p[2]);
                      });
            // The elimination errs by about twice the excited share, which is 1.2% here.
            const estimate mean = push.result();
            CHECK(std::abs(mean.value - force) < 4 * mean.error + (keep ? 0 : 0.025 * std::abs(force)));
            sample_mean variance;
            for (const double p : momenta) {
                variance.add(std::pow(p - mean.value * time, 2) / time);
            }
            const double exact = exact_diffusion(sim.setup().terms(), time);
            agrees(variance, exact, (keep ? 0.13 : 0.07) * exact);
        }
    }
}

TEST_CASE("semiclassical: every recoil has length 1, in its dipole's pattern") {
    // From m = 0 three photons in five are pi, with 1/5 along z.
    for (const auto& [m, expected] : {std::pair{3, 0.4}, {0, 0.28}}) {
        sample_mean along_axis;
        double worst = 0;
        each_atom(free_atom({}, {}, true), {.psi = excited(m), .atoms = 8192, .time = 25},
                  [&](const auto& atom, double) {
                      worst = std::max(worst, std::abs(detail::dot(atom.p, atom.p) - 1.0));
                      along_axis.add(atom.p[2] * atom.p[2]);
                  });
        CHECK(worst < 1e-5);
        agrees(along_axis, expected, 0.004);
    }
}

TEST_CASE("semiclassical: an excited atom emits one photon, after a mean time of 1") {
    sample_mean emitted;
    sample_mean expected;
    each_atom(free_atom({}, {}, true, {0.5}), {.psi = excited(3), .atoms = 16384, .time = 30},
              [&](const auto& atom, double time) {
                  emitted.add(time - atom.log.since_photon);
                  expected.add(atom.log.expected);
                  REQUIRE(atom.log.photons == 1);
              });
    agrees(emitted, 1, 0.01);
    CHECK(expected.result().value == within(1e-4, 1));
}

TEST_CASE("semiclassical: a pi decay keeps the coherence of m = +1 and -1") {
    state psi = excited(1);
    psi.excited[2].im = 1;
    const auto sim = free_atom({}, {}, true);
    sample_mean share;
    each_atom(sim, {.psi = std::sqrt(0.5F) * psi, .atoms = 512, .time = 30}, [&](const auto& atom, double) {
        const auto end = spinor_of(sim, atom).ground;
        const bool pi_photon = norm(end[1]) > 0.25;
        share.add(pi_photon ? 1 : 0);
        CHECK((!pi_photon || std::abs(to_std(end[1] * conj(end[3])) - std::complex(0.0, 0.5)) < 1e-5));
    });
    agrees(share, 8.0 / 15, 0.03);
}

TEST_CASE("semiclassical: an atom that starts in an eliminated level has decayed") {
    const auto sim = free_under({}, {});
    CHECK(norm(spinor_of(sim, sim.start(stream_id(1), 0, excited(3))).ground.back()) == within(1e-6, 1));
}

TEST_CASE("semiclassical: light pumps, and a field turns the spin and moves the force") {
    check_pumping(free_under);
    check_precession(
        [](const std::vector<beam>& beams, const conditions& given) { return free_atom(beams, given, false, {1}); });
    check_sign_of_the_field(free_under);
    check_slanted_field(free_under, 0);
    check_sidebands(free_under, 16384); // its rate has the shot noise of the photons
}

TEST_CASE("semiclassical: each lane follows the path of a scalar run, and W keeps its trace") {
    const hyperfine atom{species::rb87};
    const lattice trap{.wavelength = 1064 * nm, .depth = 300 * uK};
    const offset_3d cooling{
        -60 * MHz,          2 * mW_per_cm2, 10 * kHz, random_phases(1), pair_polarization::sigma_plus_minus,
        detuning_from::site};
    const with_repumper light{cooling, offset_3d{{},
                                                 0.1 * mW_per_cm2,
                                                 10 * kHz,
                                                 random_phases(2),
                                                 pair_polarization::sigma_plus_minus,
                                                 detuning_from::site}};
    const auto wide = make_simulator(atom, trap, light, semiclassical{});
    const auto narrow = make_simulator<float>(atom, trap, light, semiclassical{});
    decltype(wide)::batch atoms;
    for (std::size_t lane = 0; lane < wide.lanes; ++lane) {
        wide.set(atoms, lane, wide.start(stream_id(lane), 0.1));
    }
    wide.step(atoms, 30);
    for (std::size_t lane = 0; lane < wide.lanes; ++lane) {
        auto alone = narrow.start(stream_id(lane), 0.1);
        narrow.step(alone, 30);
        for (std::size_t a = 0; a < 3; ++a) {
            CHECK(std::abs(wide.get(atoms, lane).p[a] - alone.p[a]) < 2e-3);
        }
    }
    wide.step(atoms, 20000);
    const auto last = wide.get(atoms, 0).internal;
    double trace = 0;
    auto next = last.numbers.begin();
    last.layout.each_number(
        wide.setup().terms(), [&](std::size_t i, std::size_t j) { trace += (i == j ? 1.0F : 0.0F) * next++->re; },
        [](std::size_t) {});
    CHECK(last.layout.split);
    CHECK(trace == within(1e-5, 1));
}

TEST_CASE("semiclassical: in weak light a pair of beams cools to the Doppler limit") {
    const auto atom = model_atom(spin<1>, 200);
    const beam_list pair{
        {along_z(1, polarization::sigma_plus, 0.02, -0.5), along_z(-1, polarization::sigma_plus, 0.02, -0.5)}};
    const auto found = equilibrium(make_simulator(atom, no_trap{}, pair, conditions{.axes = axes::z}, semiclassical{}),
                                   {.energy_precision = 0.03});
    // kT = (1 + 2/5) hbar Gamma / 4, and saturation adds about the total s.
    const double expected = 0.35 * (atom.scales().energy / uK);
    INFO(found);
    CHECK(std::abs(found.temperature_uK.value - expected) < 3 * found.temperature_uK.error + 0.04 * expected);
    CHECK((*found.temperature_uK.low < expected && expected < *found.temperature_uK.high));
}

TEST_CASE("semiclassical: on a resolved sideband the atom keeps its zero-point energy") {
    // In the Lamb-Dicke limit n = A+ / (A- - A+), with A+- = P(detuning -+ omega) + 2/5 P(detuning) for Lorentzians P.
    constexpr double mass = 10;
    constexpr double omega = 2;
    const auto atom = model_atom(spin<0>, mass);
    const atomic_scales own = atom.scales();
    const energy depth = 400 * own.energy;
    const ideal_well well{depth, std::numbers::pi * std::sqrt(2 * 400 / mass) / omega * own.length, depth};
    const beam_list light{{{{0, 0, 1}, polarization::sigma_plus, -omega * own.frequency, 0.3 * own.intensity}}};
    const auto line = [](double detuning) { return 1 / (1 + 4 * detuning * detuning); };
    const double heating = line(2 * omega) + 0.4 * line(omega);
    const double quanta = heating / (line(0) - line(2 * omega));
    const auto found = equilibrium(make_simulator(atom, well, light, conditions{.axes = axes::z}, semiclassical{}),
                                   {.energy_precision = 0.015});
    INFO(found);
    const estimate in_quanta = 1 / (omega * (own.energy / uK)) * found.energy_uK;
    CHECK(std::abs(in_quanta.value - 0.5 - quanta) < 4 * in_quanta.error + 0.02); // the next order is eta^2 = 0.025
}

TEST_CASE("semiclassical: in a wide well, atoms hop at Kramers' rate" * doctest::test_suite("long")) {
    // Friction outweighs inertia, so nearly half of those that pass the lip fall back.
    constexpr double mass = 50;
    constexpr double s = 0.1;
    constexpr double depth = 1.7;
    const double friction = 4 * s / std::pow(2 + 2 * s, 2) / mass; // Doppler's, at -Gamma / 2
    const double omega = friction / 3;
    const double period = std::numbers::pi * std::sqrt(2 * depth / mass) / omega;
    const auto atom = model_atom(spin<0>, mass);
    const atomic_scales own = atom.scales();
    const auto wave = [&](double sign, const auto& polarized) {
        return beam{{0, 0, sign}, polarized, -0.5 * own.frequency, s * own.intensity};
    };
    const ideal_well well{depth * own.energy, period * own.length, depth * own.energy};
    const beam_list pair{{wave(1, polarization::sigma_plus), wave(-1, polarization::sigma_minus)}};
    const auto found = site_lifetime(make_simulator(atom, well, pair, conditions{.axes = axes::z}, semiclassical{}),
                                     {.precision = 0.035, .energy_precision = 0.015});

    // With no inertia the rate is 2 D / (a I0(U / 2kT))^2 (Lifson and Jackson). Kramers' factor adds the inertia.
    const double kT = found.temperature_uK.value / (own.energy / uK);
    double bessel = 0;
    for (int n = 0; n < 100; ++n) {
        bessel += std::exp(depth / (2 * kT) * std::cos(2 * std::numbers::pi * n / 100)) / 100;
    }
    const double inertia = (std::hypot(omega, friction / 2) - friction / 2) * friction / (omega * omega);
    const double rate = inertia * 2 * kT / (mass * friction) / std::pow(period * bessel, 2);
    INFO(found);
    // The friction's formula is good to order s, or 0.04 decade.
    CHECK(std::abs(found.log10_lifetime_s.value - std::log10(own.time.si() / rate)) <
          3 * found.log10_lifetime_s.error + 0.04);
}
