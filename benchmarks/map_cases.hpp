#pragma once

// The cases of the error maps. Case 0 has a known answer from another program: 1.01e5 photons/s and 5.3(2) uK. The
// others are drawn from fixed seeds.

#include <molasses/molasses.hpp>

#include <string>

namespace maps {

using namespace molasses;
using namespace molasses::units;

struct setting {
    std::string family = "wide";
    std::string species = "Rb87";
    std::string line = "closed"; ///< or D1 or D2, with hyperfine levels
    std::string beams = "lin-perp-lin";
    double levels = 75;       ///< that an axis binds
    double depth = 553;       ///< of an ideal well, in recoil energies
    double excited_depth = 0; ///< over the ground level's
    double lattice_nm = 0;    ///< if given, the trap is a lattice, and the beams run along its axes with moving phases
    double detuning = -12;    ///< in Gamma
    double saturation = 2;    ///< of each beam
    double raman = 0;         ///< on D1, the repumper's distance from Raman resonance, in Gamma
    double field = 0;         ///< in mG, along each axis
    std::array<double, 6> phases{};
    axes moving = axes::x;
    bool with_lifetime = true;
};

template <class Visit> void with_atom(const setting& s, Visit&& visit) {
    const auto& three_halves = s.species == "K39" ? species::k39 : s.species == "Na23" ? species::na23 : species::rb87;
    if (s.species == "Rb85") {
        visit(closed_transition{species::rb85});
    } else if (s.species == "Li6") {
        visit(hyperfine{species::li6, d1_line});
    } else if (s.species == "Cs133") {
        s.line == "D2" ? visit(hyperfine{species::cs133}) : visit(closed_transition{species::cs133});
    } else if (s.line == "D1") {
        visit(hyperfine{three_halves, d1_line});
    } else {
        s.line == "D2" ? visit(hyperfine{three_halves}) : visit(closed_transition{three_halves});
    }
}

class draw {
public:
    draw(std::uint64_t seed, int index)
        : n_(static_cast<std::size_t>(index)), random_(stream_id(seed).child(static_cast<std::uint64_t>(index))) {}

    /// The light shifts and the depths are those at which laboratories get a few uK, and lose an atom in ms to hours.
    setting wide(double most_levels = 200) {
        setting s{.species = n_ % 4 == 2 ? "Cs133" : "Rb87",
                  .beams = std::array{"lin-perp-lin", "six circular", "four circular", "six linear", "four linear"}.at(
                      n_ % 5),
                  .levels = between(60, n_ % 3 == 0 ? most_levels : 100),
                  .depth = between(500, 1200),
                  .excited_depth = n_ % 3 == 1 ? -1.0 : 0.0,
                  .detuning = -between(3, 25),
                  .field = n_ % 7 == 3 ? between(5, 30) : 0};
        shift_ = between(20, 60);
        return with_shift(with_phases(s));
    }

    /// The grid of several axes has to be small, so these wells are steep, as a tweezer is across its beam.
    setting several_axes(axes moving, double depth, double detuning) {
        const bool circular = n_ % 2 == 1;
        const setting s{.family = "several axes",
                        .beams = !circular            ? "six linear"
                                 : moving == axes::xy ? "four circular"
                                                      : "six circular",
                        .levels = 60,
                        .depth = depth,
                        .detuning = detuning,
                        .phases = wide().phases,
                        .moving = moving,
                        .with_lifetime = false};
        shift_ = 30;
        return with_shift(s);
    }
    setting several_axes(axes moving) {
        const double depth = between(900, 1500);
        return several_axes(moving, depth, -between(4, 14));
    }

    /// Weak light on D1, in a magic well.
    setting gray() {
        const setting red = wide();
        return with_shift({.family = "gray",
                           .species = n_ % 3 == 0 ? "K39" : "Rb87",
                           .line = "D1",
                           .beams = n_ % 2 == 0 ? "six circular" : "six linear",
                           .levels = between(60, 80),
                           .depth = red.depth,
                           .excited_depth = 1,
                           .detuning = between(3, 8),
                           .phases = red.phases});
    }

    /// Stronger light, in wells that are shallow enough to lose the atom. Every other one is as tight as a lattice.
    setting bright_gray() {
        return with_phases({.family = "gray",
                            .species = std::array{"Li6", "K39", "Rb87", "Li6", "Na23"}.at(n_ % 5),
                            .line = "D1",
                            .beams = std::array{"six circular", "six linear", "lin-perp-lin"}.at(n_ % 3),
                            .levels = n_ % 2 == 0 ? between(16, 30) : between(40, 60),
                            .depth = between(150, 400),
                            .excited_depth = 1,
                            .detuning = between(3, 8),
                            .saturation = between(2, 10),
                            .raman = n_ % 4 == 3 ? -0.02 : 0});
    }

    /// Most lie 8 to 25 Gamma from the line. The last ten lie nearer.
    setting microscope() {
        const bool near = n_ >= 22;
        setting s = lattice_of(std::array{"Rb87", "Rb87", "Cs133", "Rb87", "Rb85"}.at(n_ % 5), near || n_ % 4 == 3);
        s.family = "microscope";
        s.levels = near ? between(20, 28) : between(26, 38);
        s.detuning = near ? -between(3.5, 7) : -between(8, 25);
        s.moving = axes::xyz;
        s.with_lifetime = false;
        return with_phases(with_rate(s, near ? between(0.02, 0.06) : between(0.005, 0.025)));
    }

    setting lattice(axes moving) {
        setting s = lattice_of(moving == axes::x && n_ % 4 == 2 ? "Cs133" : "Rb87", n_ % 4 == 3);
        s.levels = between(20, 30);
        s.detuning = -between(5, 20);
        s.moving = moving;
        return with_phases(with_rate(s, between(0.005, 0.02)));
    }

    /// Red molasses with a resonant repumper.
    setting repumped() {
        setting s = n_ % 2 == 0 ? lattice(axes::x) : wide(100);
        s.family = "hyperfine";
        s.line = "D2";
        s.detuning = std::max(s.detuning, -16.0);
        return s;
    }

private:
    double between(double low, double high) { return low * std::pow(high / low, random_.uniform()); }

    setting with_phases(setting s) {
        for (double& phase : s.phases) {
            phase = 2 * std::numbers::pi * random_.uniform();
        }
        return s;
    }

    [[nodiscard]] setting with_shift(setting s) const {
        with_atom(s, [&](const auto& atom) { s.saturation = shift_ / atom.scales().mass * 4 * std::abs(s.detuning); });
        return s;
    }

    /// `rate` is rough, and in Gamma.
    static setting with_rate(setting s, double rate) {
        s.saturation = 3 * rate * (1 + 4 * s.detuning * s.detuning) / (s.beams.starts_with("five") ? 5 : 6);
        return s;
    }

    /// At 1064 nm the excited level is anti-trapped. The other wavelengths are blue of both D lines.
    [[nodiscard]] setting lattice_of(const std::string& species, bool blue) const {
        const double blue_nm = species == "Cs133" ? 810 : 752;
        return {.family = "lattice",
                .species = species,
                .beams = std::array{"five circular", "six circular", "six linear"}.at(n_ % 3),
                .lattice_nm = blue ? blue_nm : 1064};
    }

    std::size_t n_;
    stream_source random_;
    double shift_ = 0; ///< by one beam, in recoil energies
};

inline constexpr int case_count = 141;

inline setting case_at(int n) {
    draw d(15, n);
    if (n < 25) {
        return n == 0 ? setting{} : d.wide();
    }
    if (n < 31) {
        return d.gray();
    }
    if (n < 37) {
        return n < 35 ? d.several_axes(axes::xy, n < 33 ? 500 : 1000, n < 33 ? -12 : -6)
                      : d.several_axes(axes::xyz, 1200, -6);
    }
    if (n < 69) {
        return draw(3, n - 37).microscope();
    }
    if (n < 99) {
        return n < 93 ? d.wide(100) : d.several_axes(n < 97 ? axes::xy : axes::xyz);
    }
    if (n < 117) {
        return d.lattice(n < 109 ? axes::x : n < 113 ? axes::xy : axes::xyz);
    }
    return n < 129 ? d.repumped() : d.bright_gray();
}

/// Retro-reflected beams. One pair runs along x. In an ideal well more are turned, so that none runs along an axis. In
/// a lattice all relative phases move, and of five beams the last has no mirror.
template <class Levels> beam_list beams_for(const Levels& atom, const setting& s) {
    const std::size_t pairs = s.beams.starts_with("lin") ? 1 : s.beams.starts_with("four") ? 2 : 3;
    const bool in_lattice = s.lattice_nm > 0;
    const std::array<vec3<double>, 3> turned{{{0.8, 0.6, 0}, {-0.48, 0.64, 0.6}, {0.36, -0.48, 0.8}}};
    const auto swing = [&](double rate) {
        return in_lattice && rate > 0 ? dither{rate * kHz, std::numbers::pi, waveform::triangle} : dither{};
    };
    beam_list light{.detuning_from = in_lattice ? detuning_from::site : detuning_from::free_atom};
    for (std::size_t a = 0; a < pairs; ++a) {
        vec3<double> k{};
        k.at(a) = 1;
        k = pairs == 1 || in_lattice ? k : turned.at(a);
        beam one{.direction = k,
                 .polarization = s.beams.ends_with("circular")
                                     ? polarization::circular(k, 1)
                                     : polarization::linear(k, in_lattice ? std::numbers::pi / 4 : 0),
                 .detuning = s.detuning * atom.linewidth(),
                 .intensity = s.saturation * atom.saturation_intensity(),
                 .phase = s.phases.at(a),
                 .dither = swing(std::array{0, 1, 7}.at(a))};
        if (a < 2 || !s.beams.starts_with("five")) {
            one.retro = mirror{1, true, s.phases.at(3 + a), swing(std::array{2, 4, 3}.at(a))};
        }
        light.beams.push_back(one);
    }
    return light;
}

/// A repumper has a tenth of the intensity. On D2 it is resonant, and on D1 near the Raman resonance.
template <class Levels> auto light_for(const Levels& atom, const setting& s) {
    if constexpr (repumped_levels<Levels>) {
        setting weak = s;
        weak.saturation /= 10;
        weak.detuning = s.line == "D1" ? s.detuning + s.raman : 0;
        return with_repumper{beams_for(atom, s), beams_for(atom, weak)};
    } else {
        return beams_for(atom, s);
    }
}

/// Calls `visit(atom, trap, light, conditions)`. A sine well holds (2 / pi) sqrt(depth / E_L) levels, where E_L is the
/// recoil energy of its own wavenumber.
template <class Visit> void with_parts(const setting& s, Visit&& visit) {
    with_atom(s, [&](const auto& atom) {
        const energy recoil = atom.scales().energy / (2 * atom.scales().mass);
        const magnetic_field field = s.field * milligauss;
        const conditions given{.axes = s.moving, .magnetic_field = {field, field, field}};
        if (s.lattice_nm > 0) {
            const double k = atom.wavelength() / (s.lattice_nm * nm);
            const energy depth = std::pow(s.levels * k * std::numbers::pi / 2, 2) * recoil;
            visit(atom, lattice{.wavelength = s.lattice_nm * nm, .depth = depth}, light_for(atom, s), given);
        } else {
            const length period = s.levels * std::numbers::pi / 4 / std::sqrt(s.depth) * atom.wavelength();
            const energy depth = s.depth * recoil;
            visit(atom, ideal_well{depth, period, s.excited_depth * depth}, light_for(atom, s), given);
        }
    });
}

/// Wide wells on several axes get fixed grids, and microscopes six side states, which keeps them affordable.
inline quantum_motion grid_for(const setting& s) {
    if (s.family == "several axes") {
        return s.moving == axes::xy ? quantum_motion{.states = 48, .side_states = 24}
                                    : quantum_motion{.states = 32, .side_states = 12};
    }
    return s.family == "microscope" ? quantum_motion{.side_states = 6} : quantum_motion{};
}

} // namespace maps
