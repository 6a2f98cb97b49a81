#pragma once

#include <molasses/light/detail/running_wave.hpp>

namespace molasses {

namespace detail {

struct alternating_model {
    light_summary overall;
    beam_pair pair;
    vec3<double> phases;
    double ahead = 0; ///< of its clock, by under a period

    [[nodiscard]] light_summary summary() const { return overall; }

    [[nodiscard]] std::vector<running_wave> running_waves() const {
        std::vector<running_wave> all;
        chopper flash;
        flash.frequency = 2 * std::numbers::pi / overall.period;
        flash.duty = 1.0 / 3;
        flash.edge = 1e-9;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            flash.middle = (static_cast<double>(axis) + 0.5) / 3;
            add_pair(all, pair, axis, 0, flash);
        }
        return all;
    }

    void shift_phases(const phase_leads& lead) {
        const double frequency = 2 * std::numbers::pi / overall.period;
        const double turns =
            (ahead + lead({{0, 0, 6}, frequency, oscillator::kind::chop}) / frequency) / overall.period;
        ahead = (turns - std::floor(turns)) * overall.period;
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        if (ahead > 0) {
            time += math::select(time < as<Real>(overall.period - ahead), as<Real>(ahead),
                                 as<Real>(ahead - overall.period));
        }
        const Real zero = as<Real>(0);
        const Real one = as<Real>(1);
        const Real x_on = math::select(time < as<Real>(overall.period / 3), one, zero);
        const Real z_on = math::select(time < as<Real>(2 * overall.period / 3), zero, one);
        const vec3<Real> on{x_on, one - x_on - z_on, z_on};

        Real u = zero;
        MOLASSES_UNROLL
        for (std::size_t axis = 0; axis < 3; ++axis) {
            u += on[axis] * (r[axis] + as<Real>(phases[axis]));
        }
        const auto lit = pair.at(u);
        field_sample<Real> sample;
        MOLASSES_UNROLL
        for (std::size_t axis = 0; axis < 3; ++axis) {
            lit.add_to(sample, axis, [&](amplitude<Real> a) { return on[axis] * a; });
        }
        return sample;
    }
};

} // namespace detail

/// A pair of beams along x, then y, then z, each for one flash.
struct alternating_1d {
    units::frequency detuning{};                                          ///< laser minus atom: negative is red
    units::intensity intensity{};                                         ///< per beam
    units::duration flash{};                                              ///< a third of the cycle
    pair_polarization polarization = pair_polarization::sigma_plus_minus; ///< of each pair
    vec3<double> phases{}; ///< of the three pairs at the site's centre, in radians
    molasses::detuning_from detuning_from = molasses::detuning_from::free_atom; ///< which line

    /// The `light_model`, in the kernel units that `scales` gives.
    [[nodiscard]] detail::alternating_model bind(const atomic_scales& scales) const {
        const detail::beam_strength beam("alternating_1d", detuning, intensity, scales);
        detail::require_between("alternating_1d.flash", flash, scales.time, 1e6 * scales.time);
        const double period = 3 * (flash / scales.time);
        const auto phase = [&](std::size_t a) { return detail::checked_phase("alternating_1d.phases", phases[a]); };
        return {{beam.detuning, detuning_from, period, 6 * std::numbers::pi / period, true, false, period / 3},
                {polarization, beam.saturation},
                {phase(0), phase(1), phase(2)}};
    }

    void describe(record& out) const {
        detail::describe_light(out, "alternating 1D", detuning, intensity, detuning_from);
        out.add("light.flash", flash);
        out.add("light.polarization", detail::name_of(polarization));
        out.add("light.phases", detail::list(phases));
    }
};

} // namespace molasses
