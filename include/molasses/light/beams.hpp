#pragma once

#include <molasses/light/beam_pair.hpp>

#include <algorithm>
#include <complex>
#include <vector>

namespace molasses {

/// Lab-frame polarizations, named for what they drive with m counted along z, whichever way the beam runs.
namespace polarization {
inline constexpr vec3<std::complex<double>> x{1, 0, 0};
inline constexpr vec3<std::complex<double>> y{0, 1, 0};
inline constexpr vec3<std::complex<double>> z{0, 0, 1};
inline constexpr vec3<std::complex<double>> sigma_plus{-1, std::complex<double>{0, -1}, 0};
inline constexpr vec3<std::complex<double>> sigma_minus{1, std::complex<double>{0, -1}, 0};
} // namespace polarization

/// A plane wave, exp(i k.r + i phase - i omega t). Direction and polarization may have any length.
struct beam {
    vec3<double> direction{};
    vec3<std::complex<double>> polarization{}; ///< lab-frame x, y, z
    units::frequency detuning{};
    units::intensity intensity{};
    double phase = 0;
};

namespace detail {

struct plane_wave {
    vec3<double> k{};
    vec3<std::complex<double>> rabi{};
    double beat = 0; ///< its detuning, less the first beam's

    plane_wave(const std::string& name, const beam& given, const atomic_scales& scales) {
        const beam_strength strength(name, given.detuning, given.intensity, scales);
        const auto& d = given.direction;
        const auto& e = given.polarization;
        const double length = std::hypot(d[0], d[1], d[2]);
        const double size = std::hypot(std::abs(e[0]), std::abs(e[1]), std::abs(e[2]));
        const std::string shown = text("[", e[0], ", ", e[1], ", ", e[2], "]");
        require(is_finite(length) && length > 0, name + ".direction", "[" + list(d) + "]", "finite and not zero");
        require(is_finite(size) && size > 0, name + ".polarization", shown, "finite and not zero");
        require(std::abs(d[0] * e[0] + d[1] * e[1] + d[2] * e[2]) <= 1e-3 * length * size, name + ".polarization",
                shown, "at right angles to the beam's direction [" + list(d) + "], to 1 mrad");
        const auto factor =
            std::polar(std::sqrt(strength.saturation / 2) / size, checked_phase(name + ".phase", given.phase));
        for (std::size_t a = 0; a < 3; ++a) {
            k[a] = d[a] / length;
            rabi[a] = factor * e[a];
        }
        beat = strength.detuning;
    }
};

struct beams_model {
    light_summary facts;
    std::vector<plane_wave> waves;

    [[nodiscard]] light_summary summary() const { return facts; }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        field_sample<Real> sample;
        for (const plane_wave& wave : waves) {
            const vec3<Real> k{as<Real>(wave.k[0]), as<Real>(wave.k[1]), as<Real>(wave.k[2])};
            const auto turn = math::phasor(k[0] * r[0] + k[1] * r[1] + k[2] * r[2] - as<Real>(wave.beat) * time);
            MOLASSES_UNROLL
            for (std::size_t j = 0; j < 3; ++j) {
                const amplitude<Real> part = turn * as<Real>(wave.rabi[j]);
                sample.rabi[j] += part;
                MOLASSES_UNROLL
                for (std::size_t axis = 0; axis < 3; ++axis) {
                    sample.gradient[axis][j] += k[axis] * times_i(part);
                }
            }
        }
        return sample;
    }
};

/// The time after which all beats are back in step, to a thousandth of a turn.
inline double common_period(const std::vector<plane_wave>& waves, double fastest) {
    constexpr int most_turns = 10000;
    for (int turns = 1; turns <= most_turns; ++turns) {
        if (std::all_of(waves.begin(), waves.end(), [&](const plane_wave& wave) {
                const double own = turns * wave.beat / fastest;
                return wave.beat == 0 || (std::abs(std::remainder(own, 1)) < 1e-3 && std::abs(own) > 0.5);
            })) {
            return 2 * std::numbers::pi * turns / fastest;
        }
    }
    throw bad_input(text("the beams' detunings have no common period within ", most_turns,
                         " turns of the fastest beat: round their differences to multiples of one frequency"));
}

} // namespace detail

/// Any plane waves. Their fields add, with their phases. With no beam, the atom is in the dark.
struct beam_list {
    std::vector<beam> beams{};
    molasses::detuning_from detuning_from = molasses::detuning_from::free_atom;

    [[nodiscard]] detail::beams_model bind(const atomic_scales& scales) const {
        detail::beams_model model{{.reference = detuning_from, .repeats_each_wavelength = true}, {}};
        light_summary& facts = model.facts;
        facts.detuning = beams.empty() ? 0 : beams.front().detuning / scales.frequency;
        for (const beam& given : beams) {
            auto& wave = model.waves.emplace_back(detail::text("beams[", model.waves.size(), "]"), given, scales);
            wave.beat = std::abs(wave.beat - facts.detuning) < 1e-9 ? 0 : wave.beat - facts.detuning;
            facts.bandwidth = std::max(facts.bandwidth, std::abs(wave.beat));
            facts.repeats_each_wavelength &= std::count(wave.k.begin(), wave.k.end(), 0.0) == 2;
        }
        facts.period = facts.bandwidth > 0 ? detail::common_period(model.waves, facts.bandwidth) : 0;
        return model;
    }

    void describe(record& out) const {
        out.add("light", "beams");
        out.add("light.detuning_from", detuning_from == molasses::detuning_from::site ? "site" : "free atom");
        for (const beam& b : beams) {
            out.add("light.beam", detail::text("along [", detail::list(b.direction), "], polarized [",
                                               b.polarization[0], ", ", b.polarization[1], ", ", b.polarization[2],
                                               "], ", b.detuning, ", ", b.intensity, ", phase ", b.phase));
        }
    }
};

} // namespace molasses
