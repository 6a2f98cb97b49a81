#pragma once

#include <molasses/hamiltonian/flat_apparatus.hpp>
#include <molasses/integrator/integrator.hpp>

#include <limits>

namespace molasses::detail {

/// Raises `fastest` to the rates at one place and time. Of the excited levels, the nearest to resonance counts as
/// optical, and all add to the light shift. `strengths` are the terms' `peak_strengths()`.
inline void include_rates(const hamiltonian_terms& terms, const std::vector<std::vector<double>>& strengths,
                          const vec3<double>& r, double time, time_scales& fastest) {
    double ground_spread = 0;
    double excited_spread = 0;
    double gap = 0;
    double repumped = 0;
    for (const static_term& term : terms.statics) {
        const double value = term.shape(r).value;
        ground_spread += std::abs(value) * term.ground_spread;
        excited_spread += std::abs(value) * term.excited_spread;
        gap += value * (term.shift.excited - term.shift.ground);
        repumped += value * term.repumped;
    }
    fastest.slow = std::max(fastest.slow, ground_spread / 4);
    require_finite({"trap", "the trap's shift"}, gap);

    for (const drive& light : terms.drives) {
        const double rabi = std::sqrt(population(light.rabi(r, time)));
        require_finite({"light", "the light's Rabi frequency"}, rabi);
        double nearest = std::numeric_limits<double>::max();
        double light_shift = 0;
        for (std::size_t to = 0; to < terms.excited_energies.size(); ++to) {
            if (const double strength = strengths[light.level][to]; strength > 0) {
                const double detuning = gap + terms.excited_energies[to] - (light.level == 0 ? 0 : repumped);
                const std::complex<double> pole(std::abs(detuning), 0.5);
                nearest = std::min(nearest, pole.real());
                light_shift += std::abs(std::sqrt(pole * pole + strength * rabi * rabi) - pole) / 2;
            }
        }
        fastest.optical = std::max(fastest.optical, std::hypot(nearest + excited_spread, rabi, 0.5));
        fastest.light_shift = std::max(fastest.light_shift, light_shift);
        if (light.level == 0) {
            fastest.scattering =
                std::max(fastest.scattering, rabi * rabi / (1 + 4 * nearest * nearest + 2 * rabi * rabi));
        }
    }
}

/// Finds an apparatus's fastest rates on lines from the centre to the lips, at several times in the light's period.
inline time_scales find_time_scales(const flat_apparatus& setup) {
    const hamiltonian_terms& terms = setup.terms();
    const std::vector<std::vector<double>> strengths = terms.peak_strengths();
    time_scales fastest{.slow = terms.bandwidth / 2};
    if (const chopper& trap = terms.trap.chop; trap.chops()) { // five steps or more in its shorter part
        fastest.slow = std::max(fastest.slow, 1.25 / trap.shorter_part());
    }
    constexpr int places = 8;
    constexpr int times = 12;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const double reach = setup.moves(axis) ? setup.site().half_width[axis] : 0;
        fastest.slow = std::max(fastest.slow, setup.moves(axis) ? setup.trap_frequency(axis) : 0);
        for (int n = 0; n < (2 * places + 1) * times; ++n) {
            const int place = n / times - places;
            vec3<double> r{};
            r[axis] = reach * place / places;
            include_rates(terms, strengths, r, survey_time(setup.summary(), n, times), fastest);
        }
    }
    fastest.is_transient = terms.occupied != 0 || (terms.has_short_pulses() && fastest.light_shift > 0);
    return fastest;
}

/// The light's phase is a count of 2^-32 turns, and a step must add a hundred or more to it. Where the step is
/// unusually short, the refusal names the part that makes it so.
inline void require_countable_period(const flat_apparatus& setup, double step) {
    constexpr double most_steps = 4e7;
    const double period = setup.terms().period;
    if (period < most_steps * step) {
        return;
    }
    const auto [ground, excited] = setup.scalar_shifts({});
    double trap = std::abs(ground) + std::abs(excited);
    for (const static_term& term : setup.terms().statics) {
        trap = std::max(trap, std::abs(term.shift.ground));
    }
    const double field = setup.zeeman_shift().ground_matrix.norm();
    const bool by_light = std::max(field, trap) * step < 0.05 || step > 0.05;
    const units::duration unit = setup.scales().time;
    throw bad_input(text(by_light       ? "the light"
                         : field > trap ? "the magnetic field"
                                        : "the trap's depth",
                         " calls for steps of ", step * unit, ", and the light's period of ", period * unit,
                         " must be under ", most_steps, " steps"),
                    by_light       ? "light"
                    : field > trap ? "conditions.magnetic_field"
                                   : "trap");
}

} // namespace molasses::detail
