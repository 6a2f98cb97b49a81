#pragma once

#include <molasses/core/random.hpp>
#include <molasses/light/detail/running_wave.hpp>

namespace molasses {

namespace detail {

struct offset_model {
    light_summary overall;
    beam_pair pair;
    vec3<double> phases;
    vec3<std::complex<double>> time_phasors; ///< exp(i theta)
    double offset;

    [[nodiscard]] light_summary summary() const { return overall; }

    [[nodiscard]] std::vector<running_wave> running_waves() const {
        std::vector<running_wave> all;
        add_pair(all, pair, 0, offset);
        add_pair(all, pair, 1);
        add_pair(all, pair, 2, -offset);
        return all;
    }

    void shift_phases(const phase_leads& lead) {
        const std::complex<double> turn = std::polar(1.0, lead({{0, 0, 5}, offset}));
        time_phasors = {time_phasors[0] / turn, time_phasors[1], time_phasors[2] * turn};
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        const amplitude<Real> beat = math::phasor(as<Real>(offset) * time);
        const vec3<amplitude<Real>> turn{as<Real>(time_phasors[0]) * conj(beat), as<Real>(time_phasors[1]),
                                         as<Real>(time_phasors[2]) * beat};
        field_sample<Real> sample;
        MOLASSES_UNROLL
        for (std::size_t axis = 0; axis < 3; ++axis) {
            pair.at(r[axis] + as<Real>(phases[axis])).add_to(sample, axis, [&](amplitude<Real> a) {
                return turn[axis] * a;
            });
        }
        return sample;
    }
};

} // namespace detail

/// Six beams at once. The pair along x lies `offset` above the one along y, and the one along z as far below.
struct offset_3d {
    units::frequency detuning{};  ///< laser minus atom: negative is red
    units::intensity intensity{}; ///< per beam
    units::frequency offset{};    ///< 0 gives steady six-beam molasses
    /// phi_x, phi_y, phi_z in space and theta_x, theta_y in time, in radians. Results depend on them.
    std::array<double, 5> phases{};
    pair_polarization polarization = pair_polarization::sigma_plus_minus;       ///< of each pair
    molasses::detuning_from detuning_from = molasses::detuning_from::free_atom; ///< which line

    /// The `light_model`, in the kernel units that `scales` gives.
    [[nodiscard]] detail::offset_model bind(const atomic_scales& scales) const {
        const detail::beam_strength beam("offset_3d", detuning, intensity, scales);
        const double beat = offset / scales.frequency;
        const double size = std::abs(beat);
        detail::require(
            detail::is_finite(beat) && (beat == 0 || (size >= 1e-6 && size <= 10)), "offset_3d.offset", offset,
            detail::text("0, or from ", 1e-6 * scales.frequency, " to ", 10 * scales.frequency, " in size"));
        const auto phase = [&](std::size_t n) { return detail::checked_phase("offset_3d.phases", phases[n]); };
        return {{beam.detuning, detuning_from, beat == 0 ? 0 : 2 * std::numbers::pi / size, 2 * size, true},
                {polarization, beam.saturation},
                {phase(0), phase(1), phase(2)},
                {std::polar(1.0, phase(3)), std::polar(1.0, phase(4)), 1},
                beat};
    }

    void describe(record& out) const {
        detail::describe_light(out, "offset 3D", detuning, intensity, detuning_from);
        out.add("light.offset", offset);
        out.add("light.polarization", detail::name_of(polarization));
        out.add("light.phases", detail::list(phases));
    }
};

/// The five `offset_3d::phases`, in radians, at a site picked at random from `seed`.
[[nodiscard]] inline std::array<double, 5> random_phases(std::uint64_t seed) {
    stream_source random(stream_id(seed).child(~std::uint64_t{0})); // apart from a run with the same seed
    std::array<double, 5> phases{};
    for (double& phase : phases) {
        phase = 2 * std::numbers::pi * random.uniform();
    }
    return phases;
}

} // namespace molasses
