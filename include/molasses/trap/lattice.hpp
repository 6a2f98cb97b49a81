#pragma once

#include <molasses/trap/sine_well.hpp>

#include <optional>

namespace molasses {

/// Whether the trap light shifts the excited level.
enum class excited_level {
    shifted,  ///< by its scalar and tensor polarizabilities
    unshifted ///< as in the paper
};

/// The pinning lattice: three standing waves whose intensities add, polarized along y (the x pair),
/// z (the y pair) and x (the z pair). Give `wavelength` or `detuning`, and `intensity` or `depth`.
struct lattice {
    std::optional<units::length> wavelength{}; ///< in vacuum
    d_line line = d_line::d1;
    std::optional<units::frequency> detuning{};  ///< from `line`: F -> F'=F on D1, F -> F+1 on D2
    std::optional<units::intensity> intensity{}; ///< per beam
    std::optional<units::energy> depth{};        ///< per axis: the size of V0's lowest eigenvalue
    std::optional<units::length> period{};       ///< half the wavelength, unless the beams cross at an angle
    excited_level excited = excited_level::shifted;

    template <level_structure Levels> [[nodiscard]] detail::sine_well bind(const Levels& atom) const {
        const atomic_scales scales = atom.scales();
        trap_light light{.frequency = frequency_for(atom), .intensity = units::W_per_m2};
        const units::length shortest = detail::wavelength_of(light.frequency) / 2;
        // The slack admits a period rounded to the nanometre.
        const units::length spacing = period.value_or(shortest);
        detail::require(detail::is_finite(spacing) && spacing >= 0.995 * shortest, "lattice.period", spacing,
                        detail::text("at least half the wavelength, ", shortest));

        // Along its polarization the matrix is diagonal.
        const level_shift unit = atom.light_shift(light, false);
        const Eigen::VectorXd levels = unit.ground_matrix.diagonal().real().array() + unit.ground;
        detail::require(levels.minCoeff() * levels.maxCoeff() > 0, "lattice.wavelength", 2 * shortest,
                        "away from where some sublevels are trapped and others are not");
        const double unit_depth = std::abs(levels.minCoeff());
        light.intensity = peak_intensity(unit_depth * scales.energy);

        std::array<level_shift, 3> shifts;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            light.polarization = {};
            light.polarization[(axis + 1) % 3] = 1;
            shifts[axis] = atom.light_shift(light, excited == excited_level::shifted);
        }
        return {std::move(shifts), spacing / scales.length, unit_depth * (light.intensity / units::W_per_m2)};
    }

    void describe(record& out) const {
        out.add("trap", "lattice");
        out.add("trap.wavelength", wavelength);
        if (detuning) {
            out.add("trap.line", line == d_line::d1 ? "D1" : "D2");
        }
        out.add("trap.detuning", detuning);
        out.add("trap.intensity", intensity);
        out.add("trap.depth", depth);
        out.add("trap.period", period);
        out.add("trap.excited", excited == excited_level::shifted ? "shifted" : "unshifted");
        if (excited == excited_level::shifted && wavelength && *wavelength < 560 * units::nm) {
            out.warnings.emplace_back("Below 560 nm the excited level's lines crowd together, and the species lists "
                                      "only some: its trap shift may be far off.");
        }
    }

private:
    template <class Levels> [[nodiscard]] units::frequency frequency_for(const Levels& atom) const {
        if (wavelength && !detuning) {
            detail::require_between("lattice.wavelength", *wavelength, 300 * units::nm, 20 * units::um);
            return detail::frequency_of(*wavelength);
        }
        if (detuning && !wavelength) {
            const units::frequency centre = atom.line_frequency(line);
            detail::require_between("lattice.detuning", *detuning, -0.9 * centre, centre);
            return centre + *detuning;
        }
        throw bad_input("a lattice needs exactly one of lattice.wavelength and lattice.detuning");
    }

    /// At an antinode, where two beams give four times the intensity of one.
    [[nodiscard]] units::intensity peak_intensity(units::energy depth_at_one_W_per_m2) const {
        if (intensity && !depth) {
            detail::require_positive("lattice.intensity", *intensity);
            return 4 * *intensity;
        }
        if (depth && !intensity) {
            detail::require_positive("lattice.depth", *depth);
            return *depth / depth_at_one_W_per_m2 * units::W_per_m2;
        }
        throw bad_input("a lattice needs exactly one of lattice.intensity and lattice.depth");
    }
};

} // namespace molasses
