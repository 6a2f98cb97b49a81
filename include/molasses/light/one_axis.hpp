#pragma once

#include <molasses/light/detail/running_wave.hpp>

namespace molasses {

namespace detail {

struct one_axis_model {
    light_summary overall;
    beam_pair pair;
    double phase;

    [[nodiscard]] light_summary summary() const { return overall; }

    [[nodiscard]] std::vector<running_wave> running_waves() const {
        std::vector<running_wave> all;
        add_pair(all, pair, 2);
        return all;
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real /*time*/) const {
        field_sample<Real> sample;
        pair.at(r[2] + as<Real>(phase)).add_to(sample, 2, [](amplitude<Real> a) { return a; });
        return sample;
    }
};

} // namespace detail

/// One pair of beams along z.
struct one_axis {
    units::frequency detuning{};                                                ///< laser minus atom: negative is red
    units::intensity intensity{};                                               ///< per beam
    pair_polarization polarization = pair_polarization::sigma_plus_minus;       ///< of each pair
    double phase = 0;                                                           ///< at the site's centre, in radians
    molasses::detuning_from detuning_from = molasses::detuning_from::free_atom; ///< which line

    /// The `light_model`, in the kernel units that `scales` gives.
    [[nodiscard]] detail::one_axis_model bind(const atomic_scales& scales) const {
        const detail::beam_strength beam("one_axis", detuning, intensity, scales);
        return {{.detuning = beam.detuning, .reference = detuning_from, .repeats_each_wavelength = true},
                {polarization, beam.saturation},
                detail::checked_phase("one_axis.phase", phase)};
    }

    void describe(record& out) const {
        detail::describe_light(out, "one axis", detuning, intensity, detuning_from);
        out.add("light.polarization", detail::name_of(polarization));
        out.add("light.phase", phase);
    }
};

} // namespace molasses
