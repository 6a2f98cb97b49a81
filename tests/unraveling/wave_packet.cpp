#include "checks.hpp"
#include "shared_checks.hpp"

#include <paper/table_one.hpp>

#include <molasses/integrator/paper_rk3.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/lattice.hpp>
#include <molasses/trap/no_trap.hpp>
#include <molasses/unraveling/simulator.hpp>

#include <numeric>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

// F = 1 is the least that has a ground coherence between m = +1 and -1, and it compiles quickly.
using state = spinor<closed_transition<2>, float>;
const auto heavy_atom = model_atom(spin<1>, 1e9, 0.5, 2.0 / 3);
const atomic_scales rb = heavy_atom.scales();

beam along(const vec3<double>& direction, const vec3<std::complex<double>>& polarized, double saturation,
           double detuning = 0) {
    return {direction, polarized, detuning * rb.frequency, saturation * rb.intensity};
}

template <class Integrator = leapfrog>
auto free_atom(const std::vector<beam>& beams, const Integrator& method = {}, const conditions& given = {}) {
    return make_simulator(heavy_atom, no_trap{}, beam_list{beams}, method, wave_packet{}, given);
}

template <class Real = simd>
auto trapped(const ideal_well& well, const std::vector<beam>& beams, axes moving = axes::xyz, double mass = 800) {
    return make_simulator<Real>(model_atom(spin<1>, mass), well, beam_list{beams}, wave_packet{},
                                conditions{.axes = moving});
}

const ideal_well site{1.4 * rb.energy, 400 * nm};
const std::vector<beam> lin_perp_lin{along({0, 0, 1}, polarization::x, 2, -4),
                                     along({0, 0, -1}, polarization::y, 2, -4)};

template <class Integrator> auto free_under(const std::vector<beam>& beams, const conditions& given) {
    return free_atom(beams, Integrator{}, given);
}

state ground(int m) {
    state psi;
    psi.ground.at(static_cast<std::size_t>(m) + 1).re = 1;
    return psi;
}
state excited(int m) {
    state psi;
    psi.excited.at(static_cast<std::size_t>(m) + 2).re = 1;
    return psi;
}

} // namespace

TEST_CASE_TEMPLATE("wave packet: one beam pushes and scatters as on two levels", Integrator, leapfrog, paper_rk3) {
    for (const auto& [saturation, detuning, expected] : {std::tuple{1.0, 0.0, 1.0 / 4}, {2.0, -1.0, 1.0 / 7}}) {
        sample_mean force;
        sample_mean jumps;
        const auto sim = free_atom({along({0, 0, 1}, polarization::sigma_plus, saturation, detuning)}, Integrator{});
        each_atom(sim, {.psi = ground(1), .atoms = 128, .settle = 20, .time = 1000},
                  [&](const auto& atom, double time, const observation&) {
                      force.add(atom.p[2] / time);
                      jumps.add(atom.log.photons / time);
                  });
        agrees(force, expected, 0.0015);
        // The paper's scheme puts each jump at the end of a Cayley step of h/3, and so loses h/6 per photon.
        const double lost = std::same_as<Integrator, paper_rk3> ? sim.step_length() / 6 : 0;
        agrees(jumps, 1 / (1 / expected + lost), 0.0015);
    }
}

TEST_CASE_TEMPLATE("wave packet: momentum spreads by emission and absorption, whichever way the beam runs", Integrator,
                   leapfrog, paper_rk3) {
    // Each frame is the two directions across the beam, and the beam's.
    for (const auto& [u, v, k] :
         {vec3<vec3<double>>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
          vec3<vec3<double>>{{{2. / 3, -2. / 3, 1. / 3}, {2. / 3, 1. / 3, -2. / 3}, {1. / 3, 2. / 3, 2. / 3}}}}) {
        const vec3<std::complex<double>> circular{{{u[0], v[0]}, {u[1], v[1]}, {u[2], v[2]}}};
        const std::array frame{u, v, k};
        sample_mean across;
        sample_mean ahead;
        each_atom(free_atom({along(k, circular, 1)}, Integrator{}),
                  {.psi = ground(1), .atoms = 4096, .settle = 150, .time = 200},
                  [&](const auto& atom, double time, const observation&) {
                      const vec3<double> p{atom.p[0], atom.p[1], atom.p[2]};
                      across.add(std::pow(detail::dot(p, frame[0]), 2) / time);
                      across.add(std::pow(detail::dot(p, frame[1]), 2) / time);
                      ahead.add(std::pow(detail::dot(p, frame[2]) - time / 4, 2) / time);
                  });
        agrees(across, 0.075, 0.0015);
        agrees(ahead, 0.1625, 0.004);
    }
}

TEST_CASE_TEMPLATE("wave packet: every recoil has length 1, in its dipole's pattern", Integrator, leapfrog, paper_rk3) {
    // From m = 0 two photons in three are pi, with 1/5 along z. The last state is a dipole with more x than y.
    state lopsided = excited(1);
    lopsided.excited[1].re = -1;
    for (const auto& [psi, axis, expected] :
         {std::tuple{excited(2), 2U, 0.4}, {excited(0), 2U, 0.8 / 3}, {std::sqrt(0.5F) * lopsided, 0U, 0.3}}) {
        sample_mean along_axis;
        double worst = 0;
        const std::size_t a = axis;
        each_atom(free_atom({}, Integrator{}), {.psi = psi, .atoms = 8192, .time = 25},
                  [&](const auto& atom, double, const observation&) {
                      worst = std::max(worst, std::abs(detail::dot(atom.p, atom.p) - 1.0));
                      along_axis.add(atom.p[a] * atom.p[a]);
                  });
        CHECK(worst < 1e-5);
        agrees(along_axis, expected, 0.004);
    }
}

TEST_CASE("wave packet: emission times have mean 1 at the largest step") {
    check_emission_times([](const leapfrog& method) { return free_atom({}, method); }, excited(2));
}

TEST_CASE_TEMPLATE("wave packet: a pi decay keeps the coherence of m = +1 and -1", Integrator, leapfrog, paper_rk3) {
    state psi = excited(1);
    psi.excited[1].im = 1;
    sample_mean share;
    double worst = 0;
    each_atom(free_atom({}, Integrator{}), {.psi = std::sqrt(0.5F) * psi, .atoms = 8192, .time = 30},
              [&](const auto& atom, double) {
                  const auto& end = atom.internal.psi.ground;
                  const bool pi_photon = norm(end[1]) < 0.5;
                  share.add(pi_photon ? 1 : 0);
                  const double miss = std::abs(to_std(end[0] * conj(end[2])) - std::complex(0.0, 0.5));
                  worst = std::max(worst, pi_photon ? miss : 0);
              });
    agrees(share, 0.5, 0.006);
    CHECK(worst < 1e-5);
}

TEST_CASE_TEMPLATE("wave packet: lab-frame sigma+ pumps to m = +F from either side", Integrator, leapfrog, paper_rk3) {
    check_pumping(free_under<Integrator>);
}

TEST_CASE_TEMPLATE("wave packet: a field in any direction turns the spin, and acts as on the density matrix",
                   Integrator, leapfrog, paper_rk3) {
    check_precession(free_under<Integrator>);
    check_slanted_field(free_under<Integrator>, std::same_as<Integrator, paper_rk3> ? 1.0 / 6 : 0);
}

TEST_CASE_TEMPLATE("wave packet: a dithered beam scatters by its sidebands", Integrator, leapfrog, paper_rk3) {
    check_sidebands(free_under<Integrator>);
}

TEST_CASE("wave packet: a magnetic field moves the force with the right sign") {
    check_sign_of_the_field([](const std::vector<beam>& beams, const conditions& given) {
        return make_simulator(model_atom(spin<2>, 1e9, 0.5, 2.0 / 3), no_trap{}, beam_list{beams}, wave_packet{},
                              given);
    });
}

TEST_CASE("wave packet: polarizations are counted along the axis of a pair of beams") {
    const vec3<double> k{2. / 7, -6. / 7, 3. / 7};
    const auto light = beam_list{{along(k, {3, 2, 2}, 1), along({-k[0], -k[1], -k[2]}, {-18, 5, 22}, 1)}}.bind(rb);
    random_inputs random(1);
    for (int n = 0; n < 20; ++n) {
        const auto axis = detail::quantization_axis(light.field(random.point(3), 0.0));
        CHECK(std::abs(detail::dot(axis, k)) == within(1e-5, 1));
    }
}

TEST_CASE("wave packet: the force operator is minus the gradient of every term of H") {
    const auto setup =
        make_apparatus(closed_transition{species::rb87}, lattice{.wavelength = 850 * nm, .depth = 300 * uK},
                       beam_list{{along({1, 1, 1}, {1, -1, 0}, 2, -3)}});
    const hamiltonian<std::remove_const_t<decltype(setup)>, double> model(setup);
    random_inputs random(1);
    for (int n = 0; n < 10; ++n) {
        const auto h = model.at(random.point(), 0);
        REQUIRE((h.table->ground_varies && h.table->excited_varies));
        spinor<closed_transition<4>, double> psi;
        random.fill(psi.ground);
        random.fill(psi.excited);
        for (std::size_t a = 0; a < 3; ++a) {
            const auto mean = inner(psi, detail::apply_force(h, a, psi));
            CHECK(mean.re == within(1e-10, h.force(psi)[a]));
            CHECK(std::abs(mean.im) < 1e-12);
        }
    }
}

TEST_CASE("wave packet: in the dark an atom keeps its zero-point energy") {
    const auto sim = trapped(site, {}, axes::xz);
    each_atom(sim, {.psi = ground(0), .atoms = 1, .time = 1000}, [&](const auto&, double, const observation& seen) {
        CHECK(seen.values[0] == within(1e-4, sim.setup().trap_frequency(0)));
        CHECK(seen.values[2] == 0);
    });
}

TEST_CASE("wave packet: on a node the zero-point spread alone scatters, and each photon adds a quantum") {
    // In a weak standing wave of peak Rabi frequency Omega, the first sideband scatters at the rate
    // (k z Omega / 2)^2 / (omega^2 + 1/4). The excited state takes 3 / Gamma to fill. Omega^2 is 0.04 here.
    beam back = along({0, 0, -1}, polarization::sigma_plus, 0.02);
    back.phase = std::numbers::pi;
    const auto sim = trapped(site, {along({0, 0, 1}, polarization::sigma_plus, 0.02), back}, axes::z);
    const double omega = sim.setup().trap_frequency(2);
    const double rate = 0.01 / (2 * 800 * omega) / (omega * omega + 0.25);
    sample_mean probability;
    sample_mean quanta;
    each_atom(sim, {.psi = ground(1), .atoms = 16384, .time = 20},
              [&](const auto& atom, double time, const auto& seen) {
                  probability.add(atom.log.expected / (time - 3));
                  if (atom.log.photons == 1) {
                      quanta.add((seen.values[0] - atom.internal.axes[2].energy) / omega);
                  }
              });
    // Terms in (k z)^2 and in the atoms already heated are each about 1%.
    CHECK(probability.result().value == within(0.03, rate));
    agrees(quanta, 1, 0.03);
}

TEST_CASE("wave packet: each lane follows the path of a scalar run") {
    const auto wide = trapped(site, lin_perp_lin);
    const auto narrow = trapped<float>(site, lin_perp_lin);
    stream_source random(stream_id(1));
    decltype(wide)::batch start;
    for (std::size_t lane = 0; lane < decltype(wide)::lanes; ++lane) {
        wide.set(start, lane, wide.start(random.next()));
    }
    auto atoms = start;
    wide.step(atoms, 200);
    float photons = 0;
    for (std::size_t lane = 0; lane < decltype(wide)::lanes; ++lane) {
        auto alone = wide.get(start, lane);
        narrow.step(alone, 200);
        const auto in_lane = wide.get(atoms, lane);
        CHECK(in_lane.log.photons == alone.log.photons);
        for (std::size_t a = 0; a < 3; ++a) {
            CHECK(std::abs(in_lane.r[a] - alone.r[a]) < 1e-3);
            CHECK(std::abs(in_lane.p[a] - alone.p[a]) < 3e-2);
        }
        photons += alone.log.photons;
    }
    CHECK(photons > 0);
}

TEST_CASE("wave packet: a result outside the verified range carries a warning") {
    const auto warnings = [](const auto& sim) {
        record out;
        sim.describe(out);
        return std::accumulate(out.warnings.begin(), out.warnings.end(), std::string());
    };
    const auto mentions = [](const std::string& text, const char* word) {
        return text.find(word) != std::string::npos;
    };
    CHECK(warnings(trapped(site, lin_perp_lin, axes::z)).empty());
    CHECK(warnings(free_atom(lin_perp_lin, leapfrog{}, {.axes = axes::z})).empty());
    CHECK(mentions(warnings(trapped({0.1 * rb.energy, 400 * nm}, lin_perp_lin)), "trap quanta"));
    CHECK(mentions(warnings(trapped({1.4 * rb.energy, 20000 * nm}, lin_perp_lin)), "ground state's width"));
    CHECK(mentions(warnings(trapped(site, {along({0, 0, 1}, polarization::x, 200, -4)})), "saturation"));
    CHECK(mentions(warnings(trapped(site, {along({0, 0, 1}, polarization::x, 1, 3)})), "detuning"));
}
