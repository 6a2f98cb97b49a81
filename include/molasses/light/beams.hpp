#pragma once

#include <molasses/light/chop.hpp>
#include <molasses/light/detail/running_wave.hpp>
#include <molasses/light/mirror.hpp>
#include <molasses/light/polarization.hpp>

#include <algorithm>
#include <complex>
#include <optional>
#include <vector>

namespace molasses {

/// A plane wave, exp(i k.r + i phase - i omega t). Direction and polarization may have any length.
struct beam {
    vec3<double> direction{};                  ///< along the laboratory's x, y and z
    vec3<std::complex<double>> polarization{}; ///< lab-frame x, y, z
    units::frequency detuning{};               ///< laser minus atom: negative is red
    units::intensity intensity{};              ///< at the atom
    double phase = 0;                          ///< at the site's centre, in radians
    molasses::dither dither{};                 ///< by a mirror on the way in, so it moves the reflected beam too
    std::optional<mirror> retro{};             ///< behind the atom
    molasses::chop chop{};                     ///< before any mirror
};

namespace detail {

struct plane_wave {
    vec3<double> k{};
    vec3<std::complex<double>> rabi{};
    double beat = 0; ///< its detuning, less the first beam's
    std::vector<phase_swing> swings{};
    chopper shutter{};

    plane_wave(const std::string& name, const beam& given, const atomic_scales& scales)
        : k(unit_direction(name + ".direction", given.direction)) {
        const beam_strength strength(name, given.detuning, given.intensity, scales);
        const auto& e = given.polarization;
        const double size = std::hypot(std::abs(e[0]), std::abs(e[1]), std::abs(e[2]));
        const std::string shown = text("[", e[0], ", ", e[1], ", ", e[2], "]");
        require(is_finite(size) && size > 0, name + ".polarization", shown, "finite and not zero");
        require(std::abs(k[0] * e[0] + k[1] * e[1] + k[2] * e[2]) <= 1e-3 * size, name + ".polarization", shown,
                "at right angles to the beam's direction [" + list(given.direction) + "], to 1 mrad");
        const auto factor =
            std::polar(std::sqrt(strength.saturation / 2) / size, checked_phase(name + ".phase", given.phase));
        rabi = {factor * e[0], factor * e[1], factor * e[2]};
        beat = strength.detuning;
        add_swing({name + ".dither", given.dither, scales});
        shutter = chopper(name + ".chop", given.chop, scales);
    }

    /// What `back` makes of this wave, which was made with the phase `phase`.
    [[nodiscard]] plane_wave reflected(const std::string& name, const mirror& back, double phase,
                                       const atomic_scales& scales) const {
        require_between(name + ".reflectivity", back.reflectivity, 0.0, 1.0);
        plane_wave wave = *this;
        auto factor = std::polar(std::sqrt(back.reflectivity), checked_phase(name + ".phase", back.phase));
        if (back.quarter_wave_plate) { // the polarization is conjugated, and the beam's phase is not
            wave.rabi = quarter_turn<std::complex<double>>(k, {conj(rabi[0]), conj(rabi[1]), conj(rabi[2])});
            factor *= std::polar(1.0, 2 * phase);
        }
        for (std::size_t a = 0; a < 3; ++a) {
            wave.k[a] = -k[a];
            wave.rabi[a] *= factor;
        }
        wave.add_swing({name + ".dither", back.dither, scales});
        return wave;
    }

    [[nodiscard]] double bandwidth() const {
        double sum = std::abs(beat) + shutter.frequency;
        for (const phase_swing& swing : swings) {
            sum += swing.bandwidth();
        }
        return sum;
    }

private:
    void add_swing(const phase_swing& swing) {
        if (swing.size > 0) {
            swings.push_back(swing);
        }
    }
};

struct beams_model {
    light_summary overall;
    std::vector<plane_wave> waves;

    [[nodiscard]] light_summary summary() const { return overall; }

    [[nodiscard]] std::vector<running_wave> running_waves() const {
        std::vector<running_wave> all;
        for (const plane_wave& wave : waves) {
            all.push_back({wave.k, wave.rabi, wave.beat, wave.shutter});
            for (const phase_swing& swing : wave.swings) {
                all.back().swing += swing.bandwidth();
            }
        }
        return all;
    }

    void shift_phases(const phase_leads& lead) {
        for (std::size_t n = 0; n < waves.size(); ++n) {
            plane_wave& wave = waves[n];
            const std::complex<double> turn = std::polar(1.0, -lead({{0, n, 1}, wave.beat}));
            wave.rabi = {turn * wave.rabi[0], turn * wave.rabi[1], turn * wave.rabi[2]};
            if (wave.shutter.chops()) {
                wave.shutter.middle -=
                    lead({{0, n, 2}, wave.shutter.frequency, oscillator::kind::chop}) / (2 * std::numbers::pi);
            }
            for (std::size_t m = 0; m < wave.swings.size(); ++m) {
                wave.swings[m].start += lead({{0, n, 3 + m}, wave.swings[m].frequency});
            }
        }
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        field_sample<Real> sample;
        for (const plane_wave& wave : waves) {
            const vec3<Real> k{as<Real>(wave.k[0]), as<Real>(wave.k[1]), as<Real>(wave.k[2])};
            Real angle = k[0] * r[0] + k[1] * r[1] + k[2] * r[2] - as<Real>(wave.beat) * time;
            for (const phase_swing& swing : wave.swings) {
                angle += swing.at(time);
            }
            auto turn = math::phasor(angle);
            if (wave.shutter.chops()) {
                turn = math::sqrt(wave.shutter.at(time)) * turn;
            }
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

/// Whether each frequency makes whole turns in `period`, to a thousandth of a turn. Two that differ must differ by a
/// turn or more, or their slow beat would be lost.
inline bool in_step(const std::vector<double*>& frequencies, double period) {
    const auto turns = [&](double frequency) { return frequency * period / (2 * std::numbers::pi); };
    return std::all_of(frequencies.begin(), frequencies.end(), [&](const double* own) {
        return std::abs(std::remainder(turns(*own), 1)) < 1e-3 &&
               std::all_of(frequencies.begin(), frequencies.end(), [&](const double* other) {
                   return std::abs(*own - *other) < 1e-9 || std::abs(turns(*own - *other)) > 0.5;
               });
    });
}

/// The time after which all beats and dithers are back in step. Each is then rounded to whole turns, so that no phase
/// jumps when the time wraps. The limit on the turns keeps a phase to about 0.01 rad in single precision.
inline double lock_to_common_period(std::vector<plane_wave>& waves, double bandwidth) {
    constexpr int most_turns = 10000;
    double carrier = 0;
    std::vector<double*> frequencies{&carrier};
    for (plane_wave& wave : waves) {
        frequencies.push_back(&wave.beat);
        frequencies.push_back(&wave.shutter.frequency);
        for (phase_swing& swing : wave.swings) {
            frequencies.push_back(&swing.frequency);
        }
    }
    double fastest = 0;
    for (const double* frequency : frequencies) {
        fastest = std::max(fastest, std::abs(*frequency));
    }
    for (int turns = 1; turns * (bandwidth / fastest) <= most_turns; ++turns) {
        const double slowest = fastest / turns;
        if (in_step(frequencies, 2 * std::numbers::pi / slowest)) {
            for (double* frequency : frequencies) {
                *frequency = slowest * std::round(*frequency / slowest);
            }
            return 2 * std::numbers::pi / slowest;
        }
    }
    throw bad_input(text("the beams have no common period within ", most_turns,
                         " turns of the fastest phase: round the differences of their detunings, and the frequencies "
                         "of their dithers and chops, to multiples of one frequency"),
                    "light");
}

} // namespace detail

/// Any plane waves. Their fields add, with their phases. With no beam, the atom is in the dark.
struct beam_list {
    std::vector<beam> beams{};                                                  ///< their detunings may differ
    molasses::detuning_from detuning_from = molasses::detuning_from::free_atom; ///< which line

    /// The `light_model`, in the kernel units that `scales` gives.
    [[nodiscard]] detail::beams_model bind(const atomic_scales& scales) const {
        detail::beams_model model{{.reference = detuning_from, .repeats_each_wavelength = true}, {}};
        for (std::size_t n = 0; n < beams.size(); ++n) {
            const beam& given = beams[n];
            const std::string name = detail::text("beams[", n, "]");
            const detail::plane_wave wave(name, given, scales);
            model.waves.push_back(wave);
            if (given.retro) {
                model.waves.push_back(wave.reflected(name + ".retro", *given.retro, given.phase, scales));
            }
        }
        light_summary& overall = model.overall;
        overall.detuning = beams.empty() ? 0 : beams.front().detuning / scales.frequency;
        for (detail::plane_wave& wave : model.waves) {
            wave.beat = std::abs(wave.beat - overall.detuning) < 1e-9 ? 0 : wave.beat - overall.detuning;
            overall.bandwidth = std::max(overall.bandwidth, wave.bandwidth());
            overall.repeats_each_wavelength &= std::count(wave.k.begin(), wave.k.end(), 0.0) == 2;
        }
        overall.period = overall.bandwidth > 0 ? detail::lock_to_common_period(model.waves, overall.bandwidth) : 0;
        for (const detail::plane_wave& wave : model.waves) {
            if (wave.shutter.chops()) {
                overall.is_chopped = true;
                // A sharp edge is not resolved. Steps that sample it at random need only be short beside a pulse.
                const double resolved = std::max(wave.shutter.edge, std::min(0.025, wave.shutter.longest_edge() / 4));
                overall.bandwidth = std::max(overall.bandwidth, 1 / (resolved * wave.shutter.period()));
                overall.pulse = detail::shorter_pulse(overall.pulse, wave.shutter.duty * wave.shutter.period());
            }
        }
        return model;
    }

    void describe(record& out) const {
        out.add("light", "beams");
        out.add("light.detuning_from", detuning_from == molasses::detuning_from::site ? "site" : "free atom");
        for (const beam& b : beams) {
            out.add("light.beam",
                    detail::text("along [", detail::list(b.direction), "], polarized [", b.polarization[0], ", ",
                                 b.polarization[1], ", ", b.polarization[2], "], ", b.detuning, ", ", b.intensity,
                                 ", phase ", b.phase, detail::words_for(b.dither),
                                 b.retro ? detail::words_for(*b.retro) : ""));
            if (b.chop.frequency != units::frequency{}) {
                out.add("light.beam.chop", detail::words_for(b.chop));
            }
        }
    }
};

} // namespace molasses
