#include "checks.hpp"
#include "trials.hpp"

#include <molasses/atom/hyperfine.hpp>
#include <molasses/force/force.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/trap/lattice.hpp>

#include <Eigen/Eigenvalues>

using namespace molasses;
using namespace molasses::units;

namespace {

/// So heavy that it stays where it is put.
alkali<3> pinned(alkali<3> atom) {
    atom.mass = 1e9 * atom.mass;
    return atom;
}

const lattice red{.wavelength = 1064 * nm,
                  .depth = 100 * uK,
                  .excited_polarizability = polarizability{-1100, 300, 0},
                  .x = {.polarization = vec3<std::complex<double>>{0, 1, std::complex(0.0, 0.5)}}};
const lattice red_with_tensor{.wavelength = 1064 * nm, .depth = 100 * uK, .z = {.depth = 400 * uK}};

/// Light of no symmetry, with a gradient of intensity along z.
beam_list beams(const atomic_scales& scales, double detuning, double saturation) {
    const frequency delta = detuning * scales.frequency;
    const intensity full = saturation * scales.intensity;
    return {{{{0, 0, 1}, {1, std::complex(0.0, 0.3), 0}, delta, full},
             {{0, 0, -1}, {1, 1, 0}, delta, 0.1 * full, 1},
             {{1, 0, 0}, polarization::z, delta, 0.3 * full}},
            detuning_from::site};
}

/// Expects trajectories held at the centre to scatter, go dark and be pushed as the density matrix says. The force may
/// be off by the share `slack` of itself. Such a model has eliminated the excited level, which errs in the rate by
/// about twice that level's share.
template <class Simulator>
void check_against_density_matrix(const Simulator& sim, double time, double precision, double slack = 0) {
    const force_result exact = average_force(sim.setup(), at_rest{});
    checks::trial<Simulator> trial{.atoms = 96, .settle = time / 8, .time = time};
    trial.psi.ground.back().re = 1;
    checks::sample_mean rate;
    checks::sample_mean dark;
    checks::sample_mean force;
    checks::each_atom(sim, trial, [&](const auto& atom, double elapsed) {
        rate.add(atom.log.expected / elapsed);
        dark.add(atom.log.dark_time / elapsed);
        force.add(atom.p[2] / elapsed);
    });
    checks::agrees(rate, exact.excited_population, precision * exact.excited_population,
                   slack > 0 ? 2 * exact.excited_population : 0);
    checks::agrees(dark, exact.dark_share, 5 * precision * exact.dark_share);
    checks::agrees(force, exact.force, 3 * precision * exact.excited_population, slack);
}

/// The semiclassical model eliminates the excited level here, which may err in the force by the share that two levels
/// would have in it, under the cooling light of `beams`. The other models are exact for an atom at rest.
template <class Unraveling> double force_slack(double detuning, double saturation) {
    const double s = 1.4 * saturation;
    return std::same_as<Unraveling, semiclassical> ? s / 2 / (1 + s + 4 * detuning * detuning) : 0;
}

} // namespace

TEST_CASE_TEMPLATE("hyperfine: off-resonant pumping and the repumper, in a trap and a field", Unraveling, mean_force,
                   wave_packet, semiclassical) {
    const hyperfine atom{pinned(species::rb87)};
    const with_repumper light{beams(atom.scales(), -8, 30), beams(atom.scales(), -1, 0.3)};
    const conditions given{.axes = axes::z, .magnetic_field = {0.5 * gauss, {}, 1 * gauss}};
    check_against_density_matrix(make_simulator(atom, red_with_tensor, light, Unraveling{}, given), 2e4, 0.015,
                                 force_slack<Unraveling>(-8, 30));
}

TEST_CASE("hyperfine: without its noise, W pumps and pushes as the density matrix does where a trap mixes levels") {
    const hyperfine atom{species::rb87};
    const with_repumper light{beams(atom.scales(), -8, 30), beams(atom.scales(), -1, 0.3)};
    const auto setup =
        make_apparatus(atom, red_with_tensor, light, {.axes = axes::z, .magnetic_field = {0.5 * gauss, {}, 1 * gauss}});
    const detail::phase_space_setup given(setup);
    const detail::phase_space_plan plan(given, true);
    const detail::program equations = detail::step_recording(given, plan).finish().equations;
    const hamiltonian<std::decay_t<decltype(setup)>, double> model(setup);
    const auto h = model.at({}, 0);

    std::vector<amplitude<double>> start(24);
    start[7].re = 1;
    auto numbers = detail::whole_state<double>(given.terms, start).numbers_in(plan.layout);
    std::vector<amplitude<double>> memory(equations.memory_size() / 2);
    const auto found = std::span(memory).subspan(equations.first_result() / 2);
    const std::array<double, 5> length_chance_and_velocity{1, 1, 0, 0, 0};
    for (int step = 0; step < 5000; ++step) {
        auto* const first = reinterpret_cast<double*>(memory.data());
        double* next = first + detail::program::first_input;
        const auto put = [&](auto items) {
            next =
                std::copy_n(reinterpret_cast<const double*>(items.data()), items.size_bytes() / sizeof(double), next);
        };
        put(std::span(numbers));
        put(std::span(length_chance_and_velocity));
        put(std::span(&h.light, 1));
        put(std::span(h.other_drives));
        put(std::span(h.profiles));
        put(std::span(h.far_profiles));
        equations.run(first); // the random signs stay 0
        std::ranges::copy(found.subspan(detail::step_result::numbers, numbers.size()), numbers.begin());
    }
    const auto mean = [&](std::size_t n) { return found[n].re / found[detail::step_result::time_share].re; };
    const force_result exact = average_force(setup, at_rest{});
    CHECK(std::abs(mean(detail::step_result::force + 2) / exact.force - 1) < 0.005);
    CHECK(std::abs(mean(detail::step_result::rate) / exact.excited_population - 1) < 0.005);
    // W has no coherence between the ground levels, which changes the weak pumping from one to the other.
    CHECK(std::abs(mean(detail::step_result::dark) / exact.dark_share - 1) < 0.1);
}

TEST_CASE_TEMPLATE("hyperfine: Raman coherence on D1", Unraveling, mean_force, wave_packet, semiclassical) {
    const hyperfine atom{pinned(species::k39), d1_line};
    const with_repumper light{beams(atom.scales(), 3, 20), beams(atom.scales(), 3, 7)};
    const conditions given{.axes = axes::z, .magnetic_field = {0.2 * gauss, {}, 0.2 * gauss}};
    check_against_density_matrix(make_simulator(atom, red, light, Unraveling{}, given), 2e4, 0.015,
                                 force_slack<Unraveling>(3, 20));
    if constexpr (std::same_as<Unraveling, semiclassical>) {
        check_against_density_matrix(make_simulator(atom, red, light, semiclassical{.keep_excited = true}, given), 1e4,
                                     0.025);
    }
}

TEST_CASE_TEMPLATE("hyperfine: m = F in a resonant sigma+ beam feels the force 1/4, and never goes dark", Unraveling,
                   mean_force, wave_packet, semiclassical) {
    const hyperfine atom{pinned(species::rb87)};
    const beam push{{0, 0, 1}, polarization::sigma_plus, {}, atom.saturation_intensity()};
    const lattice faint{.wavelength = 1064 * nm, .depth = 1e-3 * uK, .excited = excited_level::unshifted};
    const auto sim = make_simulator(atom, faint, with_repumper{beam_list{{push}}, beam_list{}}, Unraveling{});
    checks::trial<std::decay_t<decltype(sim)>> trial{.atoms = 32, .settle = 20, .time = 2000};
    trial.psi.ground.back().re = 1;
    checks::sample_mean force;
    checks::each_atom(sim, trial, [&](const auto& end, double elapsed) {
        force.add(end.p[2] / elapsed);
        CHECK(end.log.dark_time < 1e-3);
    });
    checks::agrees(force, 0.25, 0.003);
}

TEST_CASE("hyperfine: the step's forces and dressed potential are those of the dense Hamiltonian") {
    const hyperfine atom{species::k39};
    using levels = hyperfine<3>;
    const with_repumper light{beams(atom.scales(), -9, 20), beams(atom.scales(), -2, 7)};
    const auto setup = make_apparatus(atom, red_with_tensor, light, {.magnetic_field = {gauss, 2 * gauss, gauss}});
    const hamiltonian<std::decay_t<decltype(setup)>, double> model(setup);
    checks::random_inputs random(1);
    for (int n = 0; n < 5; ++n) {
        const vec3<double> r = random.point(0.5);
        const auto h = model.at(r, 0);
        spinor<levels, double> psi;
        random.fill(psi.ground);
        random.fill(psi.excited);
        Eigen::VectorXcd column(24);
        std::transform(psi.excited.begin(), psi.excited.end(),
                       std::transform(psi.ground.begin(), psi.ground.end(), column.begin(), to_std<double>),
                       to_std<double>);
        for (std::size_t a = 0; a < 3; ++a) {
            vec3<double> ahead = r;
            vec3<double> behind = r;
            ahead[a] += 1e-5;
            behind[a] -= 1e-5;
            const Eigen::MatrixXcd slope = (setup.terms().at(ahead, 0) - setup.terms().at(behind, 0)) / 2e-5;
            CHECK((slope - setup.terms().gradient(r, 0, a)).norm() < 1e-7);
            const double expected = -column.dot(slope * column).real() - h.trap_force()[a] * norm(psi);
            CHECK(std::abs(h.force(psi)[a] - expected) < 1e-7);
            CHECK(std::abs(inner(psi, detail::apply_force(h, a, psi)).re - expected) < 1e-7);
        }

        // The light is red of every level from F = 2. Lift F = 1 out of the way, and keep the excited scalars alone.
        Eigen::MatrixXcd dense = setup.terms().at(r, 0);
        dense.bottomRightCorner(16, 16).setZero();
        for (std::size_t s = 0; s < 24; ++s) {
            dense.diagonal()(static_cast<Eigen::Index>(s)) +=
                s < 8 ? 1e7 * static_cast<double>(levels::ground_level[s])
                      : h.trap_potential() + h.gap(levels::excited_level[s - 8]);
        }
        const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(dense, Eigen::EigenvaluesOnly);
        CHECK(std::abs(detail::lowest_eigenvalue(h) - solver.eigenvalues()(0)) < 1e-6);
    }
}
