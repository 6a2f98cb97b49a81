#include "checks.hpp"

#include <molasses/atom/hyperfine.hpp>
#include <molasses/force/dressed_potentials.hpp>
#include <molasses/force/force.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/no_trap.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::within;

namespace {

/// The dipole acts on J alone, so its elements are sums over m_I of three Clebsch-Gordan coefficients.
template <int J, int I> void check_dipole() {
    const auto& lower = detail::hyperfine_basis<1, I>::states;
    const auto& upper = detail::hyperfine_basis<J, I>::states;
    std::array<double, detail::hyperfine_basis<J, I>::size> branching{};
    double worst = 0;
    for (const dipole_element& d : detail::hyperfine_dipole<J, I>) {
        const auto [f, m] = lower.at(d.ground);
        const auto [up, m_up] = upper.at(d.excited);
        const int q = 2 * static_cast<int>(d.component) - 2;
        double expected = 0;
        for (const int spin : {-1, 1}) {
            expected += detail::clebsch_gordan(1, spin, I, m - spin, f) * detail::clebsch_gordan(1, spin, 2, q, J) *
                        detail::clebsch_gordan(J, spin + q, I, m - spin, up);
        }
        worst = std::max(worst, std::abs(d.strength - expected) + std::abs(m + q - m_up));
        branching.at(d.excited) += d.strength * d.strength;
    }
    for (const double sum : branching) {
        worst = std::max(worst, std::abs(sum - 1));
    }
    INFO("2J = ", J, ", 2I = ", I);
    CHECK(worst < 1e-12);
}

/// The beams of benchmarks/hyperfine_cases.cpp.
beam_list beams(const atomic_scales& scales, bool linear, double detuning, double saturation) {
    const frequency delta = detuning * scales.frequency;
    const intensity full = saturation * scales.intensity;
    return {{{{0, 0, 1}, linear ? polarization::x : polarization::sigma_plus, delta, full},
             {{0, 0, -1}, linear ? polarization::y : polarization::sigma_minus, delta, 0.7 * full},
             {{1, 0, 0}, polarization::z, delta, 0.1 * full}}};
}

template <class Atom> record review(const Atom& atom, double repumper, magnetic_field field = {}) {
    record notes;
    const with_repumper light{beams(atom.scales(), true, -4, 2), beams(atom.scales(), true, 0, repumper)};
    notes.describe(make_apparatus(atom, no_trap{}, light, {.magnetic_field = {field}}));
    return notes;
}

} // namespace

TEST_CASE("hyperfine: dipole elements follow from the fine structure's, and each state's branching sums to 1") {
    [&]<int... I>(std::integer_sequence<int, I...>) {
        (check_dipole<1, I>(), ...);
        (check_dipole<3, I>(), ...);
    }(std::integer_sequence<int, 1, 2, 3, 5, 7, 8>{});
}

TEST_CASE("hyperfine: Rb87's splittings, and the levels that the detunings count from") {
    // Steck, Rubidium 87 D Line Data: F' = 3 lies 266.650 MHz above 2 and 495.815 MHz above 0; 6834.683 MHz.
    const hyperfine atom{species::rb87};
    const auto in_MHz = [&](double energy) { return energy * atom.linewidth() / MHz; };
    CHECK(in_MHz(atom.excited_energies()[1]) == within(1e-5, -266.650));
    CHECK(in_MHz(atom.excited_energies()[3]) == within(1e-5, -495.815));
    CHECK(in_MHz(atom.repumper_target()) == within(1e-5, -266.650));
    CHECK(atom.ground_splitting() / MHz == within(1e-7, 6834.683));
    CHECK(atom.wavelength() == closed_transition{species::rb87}.wavelength());

    const hyperfine other{species::rb87, {.cooling_to = 2, .repumping_to = 1}};
    CHECK(in_MHz(other.excited_energies()[0]) == within(1e-5, 266.650));
    CHECK(in_MHz(other.repumper_target()) == within(1e-5, -(2 * 84.7185 - 12.4965))); // 2 A - B
    CHECK(hyperfine{species::k40}.ground_splitting() < frequency{});
}

TEST_CASE("hyperfine: Zeeman shifts follow Breit and Rabi, in a field of any direction") {
    const hyperfine atom{species::k39, d1_line};
    const double splitting = atom.ground_splitting() / atom.linewidth();
    const double b = 10 * gauss / atom.scales().magnetic_field;
    const double x = (species::k39.ground.g_j - species::k39.g_i) * b / splitting;
    const level_shift shift = atom.zeeman_shift({b * 2 / 7, b * 3 / 7, b * 6 / 7});
    for (const int f : {1, 2}) {
        const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(
            detail::hyperfine_basis<1, 3>::block(shift.ground_matrix, 2 * f, 2 * f));
        for (int m = -f; m <= f; ++m) {
            const double sign = f == 2 ? 1 : -1;
            const double exact = species::k39.g_i * b * m + sign * splitting / 2 * (std::sqrt(1 + m * x + x * x) - 1);
            // The third order is x^3 / 11 of the splitting, and the second up to x^2 / 4.
            CHECK(std::abs(solver.eigenvalues()(f == 2 ? f + m : f - m) - exact) < splitting * x * x * x / 8);
        }
    }
    const hyperfine rubidium{species::rb87};
    const level_shift one_gauss = rubidium.zeeman_shift({0, 0, gauss / rubidium.scales().magnetic_field});
    CHECK(one_gauss.ground_matrix(7, 7).real() * rubidium.linewidth() / MHz == within(1e-3, 2 * 0.70));
}

TEST_CASE("hyperfine: trap shifts agree with the closed transition's, and mix the excited levels") {
    const hyperfine atom{species::rb87};
    const trap_light light{frequency_of(1064 * nm), 1e5 * W_per_cm2, {0.6, std::complex(0.0, 0.48), 0.64}};
    const level_shift closed = closed_transition{species::rb87}.light_shift(light, true);
    const level_shift all = atom.light_shift(light, true);
    using upper = detail::hyperfine_basis<3, 3>;
    CHECK(all.ground == within(1e-12, closed.ground));
    CHECK(all.excited == within(1e-4, closed.excited));
    CHECK((detail::hyperfine_basis<1, 3>::block(all.ground_matrix, 4, 4) - closed.ground_matrix).norm() < 1e-12);
    CHECK((upper::block(all.excited_matrix, 6, 6) - closed.excited_matrix).norm() < 1e-4);
    CHECK(upper::block(all.excited_matrix, 6, 4).norm() > 0.3 * closed.excited_matrix.norm());

    // 12.1 GHz above the D1 line from F = 2 is 5.3 GHz above that from F = 1.
    const trap_light near{atom.line_frequency(d_line::d1) + 2000 * atom.linewidth(), 100 * W_per_cm2};
    const level_shift blue = atom.light_shift(near, false);
    CHECK(1 + detail::level_mean(blue, hyperfine<3>::ground_level, 1) / blue.ground == within(0.05, 12.5 / 5.4));
}

TEST_CASE("hyperfine: forces and populations at rest are pylcp's") {
    // From benchmarks/hyperfine_pylcp.py, with both frequencies on both ground levels.
    const auto check = [](const auto& atom, const auto& light, vec3<double> field, vec3<double> expected) {
        const auto found = average_force(atom, no_trap{}, light, at_rest{},
                                         {.magnetic_field = {field[0] * gauss, field[1] * gauss, field[2] * gauss}});
        CHECK(found.force == within(0.01, expected[0]));
        CHECK(found.excited_population == within(0.01, expected[1]));
        CHECK(found.dark_share == within(0.01, expected[2]));
    };
    const hyperfine d2{species::rb87};
    check(d2, with_repumper{beams(d2.scales(), false, -2.5, 1.25), beams(d2.scales(), false, 0, 0.05)}, {0.3, 0.2, 0.5},
          {-4.269e-4, 1.9591e-2, 2.625e-3});
    const hyperfine d1{species::k39, d1_line};
    check(d1, with_repumper{beams(d1.scales(), true, 3.5, 3), beams(d1.scales(), true, 3.5, 1)}, {0.1, 0, 0.1},
          {1.0908e-2, 4.680e-3, 0.4761});
}

TEST_CASE("hyperfine: with the other levels far away, the force is the closed transition's") {
    alkali<3> stretched = species::rb87;
    stretched.d2.upper.a = 300 * stretched.d2.upper.a;
    stretched.ground.a = 25 * stretched.ground.a;
    const hyperfine atom{stretched};
    const beam_list cooling = beams(atom.scales(), true, -2.5, 2);
    const ideal_well trap{300 * uK, atom.wavelength() / 2, -200 * uK};
    const conditions field{.magnetic_field = {0.3 * gauss, 0.2 * gauss, 0.5 * gauss}};
    const constant_velocity path{0.5 * atom.scales().speed};
    const auto closed = average_force(closed_transition{stretched}, trap, cooling, path, field);
    const auto found = average_force(atom, trap, with_repumper{cooling, beams(atom.scales(), true, 0, 1)}, path, field);
    // The other levels' light shifts are of first order in detuning over splitting, 2e-4.
    CHECK(found.force == within(2e-3, closed.force));
    CHECK(found.excited_population == within(2e-3, closed.excited_population));
    CHECK(found.dark_share < 1e-7);
}

TEST_CASE("hyperfine: the two frequencies make a dark state on Raman resonance") {
    const hyperfine atom{species::rb87, d1_line};
    // In light of one polarization, |2, m> and |1, m> meet in each excited level. With F' = 1 far away, one of their
    // sums is dark, but only while the two frequencies keep it in phase. The field empties |2, 0>, which is dark alone.
    const auto excited = [&](double repumper_detuning) {
        const auto pi = [&](double detuning) {
            return beam_list{
                {{{1, 0, 0}, polarization::z, detuning * atom.linewidth(), 3 * atom.saturation_intensity()}}};
        };
        const with_repumper light{pi(1), pi(repumper_detuning)};
        return average_force(atom, no_trap{}, light, at_rest{}, {.magnetic_field = {0.01 * gauss}}).excited_population;
    };
    CHECK(excited(1) < 0.5 * excited(1.5));
}

TEST_CASE("with_repumper: each light keeps its own time within the period that they share") {
    const atomic_scales scales = hyperfine{species::rb87}.scales();
    const offset_3d cooling{-4 * scales.frequency, scales.intensity, 6 * kHz, random_phases(1)};
    const offset_3d repumper{{}, 0.1 * scales.intensity, 10 * kHz, random_phases(2)};
    const auto both = with_repumper{cooling, repumper}.bind(scales);
    CHECK(both.summary().period * scales.time / us == within(1e-9, 500));
    checks::random_inputs random(1);
    for (int n = 0; n < 20; ++n) {
        const vec3<double> r = random.point();
        const double t = std::abs(random.real(both.summary().period));
        CHECK(norm(both.field(r, t).rabi[0] - cooling.bind(scales).field(r, t).rabi[0]) < 1e-18);
        CHECK(norm(both.repumper_field(r, t).rabi[0] - repumper.bind(scales).field(r, t).rabi[0]) < 1e-18);
    }
}

TEST_CASE("hyperfine: bad input is refused, and what the model omits is warned of") {
    checks::refuses([] { return hyperfine{species::rb87, {.cooling_to = 0}}; }, {"atom.cooling_to", "from 1 to 3"});
    checks::refuses([] { return hyperfine{species::rb87, d1_line, {.cooling_to = 3}}; }, {"from 1 to 2"});
    checks::refuses([] { return hyperfine{species::k40, {.repumping_to = 4}}; }, {"atom.repumping_to", "2.5 to 4.5"});
    checks::refuses([] { return hyperfine{species::rb87, {.repumping_to = checks::not_a_number}}; }, {"repumping_to"});
    const hyperfine atom{species::rb87};
    checks::refuses(
        [&] {
            return with_repumper{one_axis{}, one_axis{{}, -1 * mW_per_cm2}}.bind(atom.scales());
        },
        {"repumper", "one_axis.intensity"});

    CHECK(review(atom, 0.1).warnings.empty());
    CHECK(checks::warns(review(atom, 0), "dark for good"));
    CHECK(checks::warns(review(hyperfine{species::k39}, 0.001), "omits the cooling light's scattering"));
    CHECK(checks::warns(review(hyperfine{species::k39}, 1, 30 * gauss), "mixes the two ground levels"));
}
