#pragma once

// What every unraveling must pass. `free(beams, conditions)` makes the simulator of a heavy free atom.

#include "checks.hpp"
#include "trials.hpp"

#include <molasses/force/force.hpp>
#include <molasses/light/beams.hpp>

#include <boost/math/special_functions/bessel.hpp>

namespace checks {

template <class Free>
using free_simulator = std::invoke_result_t<Free, std::vector<molasses::beam>, molasses::conditions>;
template <class Free> using state_of = decltype(trial<free_simulator<Free>>::psi);

template <class Simulator> auto spinor_of(const Simulator& sim, const typename Simulator::walker& atom) {
    if constexpr (requires { atom.internal.psi; }) {
        return atom.internal.psi;
    } else if constexpr (requires { atom.internal.layout; }) {
        decltype(trial<Simulator>::psi) psi;
        const auto all = molasses::semiclassical{}.bind(sim.setup()).amplitudes_of(atom.internal);
        std::copy_n(all.begin(), psi.ground.size(), psi.ground.begin());
        std::copy_n(all.end() - std::ssize(psi.excited), psi.excited.size(), psi.excited.begin());
        return psi;
    } else {
        return atom.internal;
    }
}

/// The ground sublevel m = -F.
template <class Free> state_of<Free> lowest_sublevel() {
    state_of<Free> psi;
    psi.ground.front().re = 1;
    return psi;
}

/// Emission times have mean 1 at the largest step that is allowed.
template <class Dark, class State> void check_emission_times(const Dark& in_the_dark, const State& excited) {
    using molasses::leapfrog;
    double largest = in_the_dark(leapfrog{}).step_length();
    const auto grow_until_refused = [&] {
        while (largest < 100) {
            largest = in_the_dark(leapfrog{largest + 0.0625}).step_length();
        }
    };
    refuses(grow_until_refused, {"leapfrog.step"});
    sample_mean emitted;
    int others = 0;
    each_atom(in_the_dark(leapfrog{largest}), {.psi = excited, .atoms = 16384, .time = 30},
              [&](const auto& atom, double time) {
                  emitted.add(time - atom.log.since_photon);
                  others += atom.log.photons == 1 ? 0 : 1;
              });
    CHECK(others == 0);
    agrees(emitted, 1, 0.01);
}

/// Lab-frame sigma+ pumps to m = +F from either side, and as a mirror sends it back.
template <class Free> void check_pumping(Free free) {
    using namespace molasses;
    const atomic_scales unit = free({}, {}).setup().scales();
    for (const auto& [direction, returned] : {std::pair{1.0, 0.0}, {-1.0, 0.0}, {1.0, 0.2}}) {
        const beam pump{{0, 0, direction}, polarization::sigma_plus, {}, 2 * unit.intensity, 0, {}, mirror{returned}};
        const double sign = direction;
        const auto sim = free({pump}, {});
        each_atom(sim, {.psi = lowest_sublevel<Free>(), .atoms = 16, .time = 1500}, [&](const auto& atom, double) {
            const auto psi = spinor_of(sim, atom);
            CHECK(norm(psi.ground.back()) + norm(psi.excited.back()) == within(1e-5, 1));
            CHECK(atom.p[2] * sign > 0);
        });
    }
}

/// F = 2 in sigma+sigma- light. The Doppler shifts of v = 0.05 are put on the beams, so that the atom may stay at rest.
/// The forces are those of pylcp 1.0.2, for muB B = +-0.2 hbar Gamma.
template <class Free> void check_sign_of_the_field(Free free) {
    using namespace molasses;
    const atomic_scales unit = free({}, {}).setup().scales();
    const std::vector<beam> beams{
        {{0, 0, 1}, polarization::sigma_plus, -2.55 * unit.frequency, 1.25 * unit.intensity},
        {{0, 0, -1}, polarization::sigma_minus, -2.45 * unit.frequency, 1.25 * unit.intensity}};
    for (const auto& [field, expected] : {std::pair{0.8669, -0.01344}, {-0.8669, 0.01403}}) {
        sample_mean force;
        each_atom(free(beams, {.magnetic_field = {{{}, {}, field * units::gauss}}}),
                  {.psi = lowest_sublevel<Free>(), .atoms = 64, .settle = 3000, .time = 4000},
                  [&](const auto& atom, double time) { force.add(atom.p[2] / time); });
        agrees(force, expected, 0.002); // a wrong sign is 0.027 away
    }
}

/// In the dark the spin turns right-handedly about the field, at g muB B / hbar with g = 1/2.
template <class Free> void check_precession(Free free) {
    using namespace molasses;
    using namespace molasses::units;
    random_inputs random(1);
    for (int n = 0; n < 5; ++n) {
        const vec3<double> b = random.point(0.05);
        const auto sim = free({}, {.magnetic_field = {b[0] * gauss, b[1] * gauss, b[2] * gauss}});
        each_atom(sim, {.psi = lowest_sublevel<Free>(), .atoms = 1, .time = 300}, [&](const auto& atom, double time) {
            const auto psi = spinor_of(sim, atom).ground;
            const double f = (static_cast<double>(psi.size()) - 1) / 2;
            std::complex<double> raised; // <F_x> + i <F_y>
            for (std::size_t i = 0; i + 1 < psi.size(); ++i) {
                const double m = static_cast<double>(i) - f;
                raised += std::sqrt(f * (f + 1) - m * (m + 1)) * to_std(conj(psi[i + 1]) * psi[i]);
            }
            const double size = std::hypot(b[0], b[1], b[2]);
            const double angle = (0.6998 * size * MHz).si() * time * sim.setup().scales().time.si();
            // Rodrigues's formula for the vector -F z, across z.
            const auto turned = -f * std::complex(b[0], b[1]) / size *
                                std::complex(b[2] / size * (1 - std::cos(angle)), -std::sin(angle));
            CHECK(std::abs(raised - turned) < 2e-3);
        });
    }
}

/// Under two crossed beams and a slanted field, from weak to several linewidths, the atom scatters and is pushed as the
/// density matrix says.
template <class Free> void check_slanted_field(Free free, double lost_per_photon) {
    using namespace molasses;
    using namespace molasses::units;
    const atomic_scales unit = free({}, {}).setup().scales();
    const vec3<double> slant{1, 0, 2};
    const std::vector<beam> beams{{slant, polarization::circular(slant, 1), -1 * unit.frequency, 3 * unit.intensity},
                                  {{0, 1, 0}, polarization::x, -1 * unit.frequency, 0.5 * unit.intensity, 1}};
    for (const vec3<double>& b : {vec3<double>{0.3, -0.4, 0}, {-2, 1, -2}, {4, 8, -6}}) {
        const conditions given{.magnetic_field = {b[0] * gauss, b[1] * gauss, b[2] * gauss}};
        const auto sim = free(beams, given);
        const force_result exact = average_force(sim.setup(), at_rest{});
        trial<std::remove_const_t<decltype(sim)>> run{.psi = {}, .atoms = 384, .settle = 200, .time = 600};
        run.psi.ground.front().re = 1;
        sample_mean force;
        sample_mean rate;
        each_atom(sim, run, [&](const auto& atom, double time) {
            force.add(atom.p[2] / time);
            rate.add(atom.log.expected / time);
        });
        INFO("at ", b[0], ", ", b[1], ", ", b[2], " G");
        agrees(rate, 1 / (1 / exact.excited_population + lost_per_photon * sim.step_length()), 0.0015);
        agrees(force, exact.force, 0.003);
    }
}

/// A fast dither splits a weak beam into sidebands, each of which scatters as a beam of its own.
template <class Free> void check_sidebands(Free free, int atoms = 16) {
    using namespace molasses;
    const atomic_scales unit = free({}, {}).setup().scales();
    constexpr double s = 0.004;
    const beam swung{{0, 0, 1}, polarization::sigma_minus, -2 * unit.frequency, s * unit.intensity,
                     0,         {2 * unit.frequency, 1.5}};
    double expected = 0;
    for (int n = -6; n <= 6; ++n) {
        expected += s / 2 * std::pow(boost::math::cyl_bessel_j(std::abs(n), 1.5), 2) / (1 + 4 * std::pow(2 * n - 2, 2));
    }
    sample_mean rate;
    each_atom(free({swung}, {}),
              {.psi = lowest_sublevel<Free>(), .atoms = atoms, .settle = 30, .time = 100 * std::numbers::pi},
              [&](const auto& atom, double time) { rate.add(atom.log.expected / time); });
    agrees(rate, expected, 0.025 * expected, 0.01); // saturation is of the order of s
}

} // namespace checks
