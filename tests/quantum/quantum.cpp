// One light atom with F = 1/2 serves throughout, so that each solver is compiled once and runs in a moment.

#include "checks.hpp"

#include <molasses/light/beams.hpp>
#include <molasses/quantum.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/unraveling/simulator.hpp>

#include <numeric>
#include <sstream>

using namespace molasses;
using checks::warns;
using namespace molasses::units;
using checks::refuses;
using checks::within;

namespace {

constexpr double atom_mass = 100;
const auto atom = model_atom(spin<1, 2>, atom_mass, 2, 4.0 / 3);
const frequency linewidth = atom.linewidth();
const energy unit = hbar * linewidth;

/// With the period of the cooling light's standing wave, so that omega = sqrt(2 depth / mass).
ideal_well well(double depth, double excited_depth) {
    return {depth * unit, atom.wavelength() / 2, excited_depth * unit};
}

beam wave(vec3<double> direction, vec3<std::complex<double>> polarized, double detuning, double s, double phase = 0) {
    return {direction, polarized, detuning * linewidth, s * atom.saturation_intensity(), phase};
}

/// Crossed linear polarizations along one axis.
beam_list crossed(std::size_t axis, double detuning, double s) {
    constexpr std::array linear{polarization::x, polarization::y, polarization::z};
    beam_list light;
    for (std::size_t n = 0; n < 2; ++n) {
        vec3<double> direction{};
        direction[axis] = n == 0 ? 1 : -1;
        light.beams.push_back(wave(direction, linear[(axis + 1 + n) % 3], detuning, s, n == 0 ? 0 : 1));
    }
    return light;
}

/// To four standard errors, and the 1% that the step may be off by.
void agree(estimate sampled, estimate exact) {
    INFO("sampled ", sampled, ", exact ", exact);
    CHECK(sampled.error < 0.03 * exact.value);
    CHECK(std::abs(sampled.value - exact.value) < 4 * sampled.error + 0.01 * exact.value);
}

const ideal_well deep = well(4, 3);
const ideal_well shallow = well(1.2, 0.5);
const conditions along_z{.axes = axes::z};

} // namespace

TEST_CASE("the eigensystem and the products rebuild a matrix with repeated eigenvalues") {
    checks::random_inputs random(1);
    const Eigen::MatrixXcd part = Eigen::MatrixXcd::NullaryExpr(67, 67, [&] {
        return std::complex{random.real(), random.real()};
    });
    Eigen::MatrixXcd a = Eigen::MatrixXcd::Zero(134, 134);
    for (Eigen::Index n = 0; n < 2 * part.size(); ++n) {
        a(n / 2 % 67 * 2 + n % 2, n / 2 / 67 * 2 + n % 2) = part(n / 2);
    }
    const detail::eigensystem<Eigen::MatrixXcd> found(a);
    const Eigen::MatrixXcd scaled = found.vectors * found.values.asDiagonal();
    CHECK((scaled.lazyProduct(found.inverse) - a).cwiseAbs().maxCoeff() < 1e-10);
}

TEST_CASE("photons follow the dipole pattern") {
    random_stream<double> random;
    random.seed(stream_id(2));
    checks::sample_mean along;
    checks::sample_mean across;
    double worst = 0;
    for (int n = 0; n < 40000; ++n) {
        const auto [kappa, u] = detail::draw_photon({{{0, 0, 0}, {0, 3, 0}, {0, 0, 0}}}, random);
        along.add(kappa[1] * kappa[1]);
        across.add(kappa[2] * kappa[2]);
        worst = std::max({worst, std::abs(std::hypot(kappa[0], kappa[1], kappa[2]) - 1),
                          std::abs(std::inner_product(u.begin(), u.end(), kappa.begin(), 0.0))});
    }
    checks::agrees(along, 0.2, 0.002);
    checks::agrees(across, 0.4, 0.002);
    CHECK(worst < 1e-12);
}

TEST_CASE("the steady state in one weak sigma+ beam is Lamb-Dicke theory's") {
    const double depth = 400;
    const double detuning = -2;
    const double s = 0.002;
    const double omega = std::sqrt(2 * depth / atom_mass);
    const auto rate = [&](double d) { return s / 2 / (1 + 4 * d * d); };
    const auto sideband = [&](double shift) { // the first level lies one recoil energy below omega
        return (rate(detuning + shift * (omega - 0.5 / atom_mass)) + 0.4 * rate(detuning)) / (2 * atom_mass * omega);
    };
    const beam_list light{{wave({0, 0, 1}, polarization::sigma_plus, detuning, s)}};
    for (const double quanta_per_time : {0.0, 4e-8}) {
        const heating_rate heating = quanta_per_time * omega * (unit / uK) * linewidth.si() * uK_per_s;
        const auto found = quantum_steady_state(atom, well(depth, depth), light, {axes::z, {}, heating});
        const double quanta = (sideband(-1) + quanta_per_time) / (sideband(1) - sideband(-1));
        CHECK(found.converged);
        CHECK(found.mean_quanta() == within(0.02, quanta)); // the next order is eta^2 times the sidebands' ratio
        CHECK(found.energy_uK.value == within(0.005, (quanta + 0.5) * omega * (unit / uK)));
        CHECK(found.scattering_rate_per_s.value == within(0.01, rate(detuning) * linewidth.si()));
        CHECK(found.lifetime_is_lower_bound);
        CHECK(warns(found.record, "below the lips"));
    }
}

TEST_CASE("the steady state is the same along each axis") {
    const auto z = quantum_steady_state(atom, shallow, crossed(2, -2, 1), {axes::z, {0 * gauss, 0 * gauss, gauss}});
    const auto x = quantum_steady_state(atom, shallow, crossed(0, -2, 1), {axes::x, {gauss, 0 * gauss, 0 * gauss}});
    CHECK(z.converged);
    CHECK(!z.lifetime_is_lower_bound);
    CHECK(x.energy_uK.value == within(1e-5, z.energy_uK.value));
    CHECK(x.scattering_rate_per_s.value == within(1e-5, z.scattering_rate_per_s.value));
    CHECK(x.hop_rate_per_s() == within(0.01, z.hop_rate_per_s()));
    CHECK(std::accumulate(z.populations.begin(), z.populations.end(), 0.0) == within(0.01, 1));
    CHECK(detail::text(z).find("log10 lifetime") != std::string::npos);
}

TEST_CASE("the steady state warns of what it cannot resolve") {
    const auto cut = quantum_steady_state(atom, deep, crossed(2, -0.2, 1), along_z, {.max_states = 8});
    CHECK(!cut.converged);
    CHECK(warns(cut.record, "raise `options.max_states`"));

    const beam_list sideband{{wave({0, 0, 1}, polarization::sigma_plus, -0.6, 0.02)}};
    const auto cold = quantum_steady_state(atom, well(25, 25), sideband);
    CHECK(cold.lifetime_is_lower_bound);
    CHECK(warns(cold.record, "rounding"));
    CHECK(detail::is_finite(cold.log10_lifetime_s.value));
}

TEST_CASE("the quantum solvers refuse what they cannot do") {
    const beam_list light = crossed(2, -2, 1);
    beam_list beating = light;
    beating.beams[0].detuning = -2.01 * linewidth;
    refuses([&] { return quantum_steady_state(atom, deep, beating); }, {"period", "quantum_motion"});
    refuses([&] { return quantum_steady_state(atom, deep, light, {}); }, {"conditions.axes", "3"});
    refuses([&] { return quantum_steady_state(atom, shallow, beam_list{}); }, {"dark"});
    refuses([&] { return quantum_steady_state(atom, well(0.01, 0), light); }, {"binds", "at least 3"});
    refuses([&] { return quantum_steady_state(atom, deep, light, along_z, {.tolerance = 0}); }, {"tolerance"});
    refuses([&] { return quantum_trajectories(atom, shallow, beam_list{}, along_z); }, {"dark"});
    refuses([&] { return quantum_trajectories(atom, deep, light, {}, {}, {.states = 65}); }, {"states", "65", "64"});
    refuses([&] { return quantum_trajectories(atom, deep, light, {}, {}, {.step = 3}); }, {"step", "3"});
    refuses([&] { return make_quantum_simulator(atom, deep, light, {}); }, {"conditions.axes"});
    refuses([&] { return make_quantum_simulator(atom, deep, light, along_z, {.states = 8}); }, {"states", "lips"});
}

TEST_CASE("trajectories along one axis give the steady state") {
    const beam_list light = crossed(1, -1.5, 1);
    const conditions given{axes::y, {0.2 * gauss, 0 * gauss, 0.1 * gauss}, 2e3 * uK_per_ms};
    const auto exact = quantum_steady_state(atom, deep, light, given);
    const auto sampled = quantum_trajectories(atom, deep, light, given, {.energy_precision = 0.025}, {.step = 0.35});
    CHECK(sampled.run.converged);
    CHECK(sampled.record.warnings.empty());
    agree(sampled.energy_uK, exact.energy_uK);
    agree(sampled.scattering_rate_per_s, exact.scattering_rate_per_s);
}

TEST_CASE("on three axes, a resonant beam heats across itself by 3/10 of a recoil energy for each photon") {
    const beam_list light{{wave({1, 0, 0}, {0, 1, std::complex<double>{0, 1}}, 0, 1)}};
    const auto simulator = make_simulator(atom, well(4, 4), light, quantum_motion{.states = 16, .side_states = 6});
    vec3<checks::sample_mean> gain;
    for (std::uint64_t n = 0; n < 900; ++n) {
        const std::size_t axis = n % 3;
        auto walker = simulator.start(stream_id(3).child(n), 0, axis);
        double recoils = 0;
        double energy = 0;
        while (walker.atom.time < 100) {
            walker.ticks_since_reading = simulator.plan().ticks_per_reading;
            const observation seen = simulator.advance(walker)[0];
            recoils += seen.activity * simulator.scales().tick / (2 * atom_mass);
            energy = seen.extras[detail::grid_observable::axis_energy + axis] / 3;
        }
        gain[axis].add((energy - simulator.meter(axis).levels()[0].energy) / recoils);
    }
    checks::agrees(gain[1], 0.3, 0.04);
    checks::agrees(gain[2], 0.3, 0.04);
    CHECK(gain[0].result().value > 0.6);
}

TEST_CASE("a seed gives one result on any number of threads, and a small grid is warned of") {
    const auto run = [](std::uint64_t seed, int threads) {
        return quantum_trajectories(atom, deep, crossed(2, -0.2, 1), {axes::xz},
                                    {.seed = seed, .rounds = 8, .threads = threads}, {.states = 4});
    };
    const auto first = run(1, 1);
    CHECK(first.energy_uK == run(1, 2).energy_uK);
    CHECK(first.energy_uK != run(2, 1).energy_uK);
    CHECK(first.edge_population.value > 0.01);
    CHECK(warns(first.record, "too few"));
}

TEST_CASE("trajectories under a splitter give the steady state's hop rate") {
    const beam_list light = crossed(2, -2, 1);
    const auto exact = quantum_steady_state(atom, shallow, light);
    const auto sampled =
        quantum_lifetime(atom, shallow, light, along_z, weighted_ensemble{.replicas = 4, .walkers_per_bin = 4},
                         {.precision = 0.06, .energy_precision = 0.1}, {.step = 0.5});
    INFO(sampled, exact);
    CHECK(sampled.log10_lifetime_s.error < 0.1);
    CHECK(sigmas_apart(sampled.log10_lifetime_s, exact.log10_lifetime_s) < 4);
}

TEST_CASE("the axes' hop rates add") {
    quantum_lifetime_result sum;
    sum.along[0].emplace().log10_lifetime_s = {400, 0.1};
    sum.along[2].emplace().log10_lifetime_s = {400 + std::log10(3), 0.4};
    detail::sum_hop_rates(sum);
    CHECK(sum.log10_lifetime_s.value == within(1e-12, 400 + std::log10(0.75)));
    CHECK(sum.log10_lifetime_s.error == within(1e-9, 0.125));
    CHECK(!sum.lifetime_is_lower_bound);
}
