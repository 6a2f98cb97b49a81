#pragma once

// All of a classical `simulator` that depends on none of its policies: its step, its tick, and what follows from them.

#include <molasses/core/model_error.hpp>
#include <molasses/core/process.hpp>
#include <molasses/hamiltonian/detail/clock.hpp>
#include <molasses/hamiltonian/detail/disturbances.hpp>
#include <molasses/integrator/detail/time_scales.hpp>

namespace molasses::detail {

struct classical_stepping {
    time_scales fastest;
    double step;
    int steps_per_tick = 1;
    hamiltonian_clock clock;
    disturbances others;
    double inverse_mass;
    double duty;
    double depth;         ///< of the mean trap; 0 for a free atom
    double bottom;        ///< the trap's potential at the centre
    bool wraps;           ///< the atom may be moved by whole wavelengths
    vec3<double> moves{}; ///< 1 or 0

    classical_stepping(const flat_apparatus& setup, const time_scales& rates, double length)
        : fastest(rates), step(length), clock(setup.terms(), step), others(setup, step), inverse_mass(1 / setup.mass()),
          duty(setup.trap_duty()), depth(duty * setup.site().depth), bottom(setup.scalar_shifts({}).first),
          wraps(is_free(setup) && setup.summary().repeats_each_wavelength) {
        require_countable_period(setup, step);
        double frequency = is_wide() ? 0.005 : 0.03;
        for (std::size_t a = 0; a < 3; ++a) {
            moves[a] = setup.moves(a) ? 1 : 0;
            frequency = std::max(frequency, moves[a] * setup.trap_frequency(a));
        }
        // A tick is a quarter of an oscillation, in which a hop cannot be missed.
        steps_per_tick = static_cast<int>(std::ceil(std::numbers::pi / 2 / frequency / step));
    }

    [[nodiscard]] double tick() const { return steps_per_tick * step; }
    [[nodiscard]] bool is_wide() const { return fastest.allowed_step.has_value(); }
    /// Whether the light's hills and valleys count as part of the well.
    [[nodiscard]] bool is_dressed() const { return depth > 0 && !is_wide() && !clock.chops(); }

    /// Shortens the step, so that a whole number of them fills the tick. A later stage of a sequence may bring a trap
    /// back, so the atom stays where it is.
    void set_tick(double time, double longest_step) {
        steps_per_tick = static_cast<int>(std::ceil(time / longest_step * (1 - 1e-9)));
        step = time / steps_per_tick;
        clock.set_step(step);
        others.set_step(step);
        wraps = false;
    }

    [[nodiscard]] process_scales scales() const {
        return {.tick = tick(),
                .period = clock.period(),
                .barrier = depth,
                .cost = 1.0 * steps_per_tick,
                .least_heat = depth > 0 ? 0.02 : inverse_mass, // two recoils
                .most_heat = depth > 0 ? 0.4 : std::numeric_limits<float>::max()};
    }

    /// The kick along each moving axis that adds about `score` to that of an atom at rest.
    [[nodiscard]] double heating_kick(const flat_apparatus& setup, double score) const {
        double energy = score / setup.moving_axes();
        if (depth > 0) {
            const double probe = 0.01 * setup.site().depth;
            const double gain = setup.score({}, {probe * moves[0], probe * moves[1], probe * moves[2]});
            energy = duty * score * (gain > 0 ? probe / gain : 100 * probe);
        }
        return std::sqrt(2 * energy / inverse_mass);
    }

    /// A longer step than the phase-space model's own cools too well.
    [[nodiscard]] model_error with_step_error(model_error known, const regime& found) const {
        if (is_wide() && step > *fastest.allowed_step) {
            const double bias = 0.01 * (std::pow(step / *fastest.allowed_step, 2) - 1); // in decades of the energy
            known.energy.high += bias;
            known.lifetime.low -= std::numbers::ln10 * bias * found.decades;
        }
        return known;
    }

private:
    static bool is_free(const flat_apparatus& setup) {
        const auto is_zero = [](const static_term& term) { return term.ground.isZero(0) && term.excited.isZero(0); };
        return !setup.holds() && std::ranges::all_of(std::span(setup.terms().statics).subspan(1), is_zero);
    }
};

} // namespace molasses::detail
