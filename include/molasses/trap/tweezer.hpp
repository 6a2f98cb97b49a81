#pragma once

#include <molasses/trap/detail/gaussian_well.hpp>

#include <optional>

namespace molasses {

/// A Gaussian beam that runs along +z, with its brightest point at the origin. Give `power` or `depth`.
struct tweezer {
    units::length wavelength{};                       ///< in vacuum, where the light attracts the ground level
    units::length waist{};                            ///< the radius at which the intensity is 1 / e^2 of its peak
    std::optional<units::power> power{};              ///< at the atom
    std::optional<units::energy> depth{};             ///< the size of the ground level's scalar shift at the focus
    vec3<std::complex<double>> polarization{1, 0, 0}; ///< of any length, with no part along z
    excited_level excited = excited_level::shifted;   ///< whether the light shifts it
    std::optional<polarizability> excited_polarizability{}; ///< in place of the species' lines
    /// Beside its axis a focused beam has a field along z, a quarter cycle out of phase. It makes even linear light
    /// elliptical, in opposite senses on the two sides.
    bool longitudinal_field = true;
    std::optional<units::length> waist_y{}; ///< for an elliptical beam, whose `waist` is then that along x
    units::length astigmatism{};            ///< how far the focus along x lies beyond that along y
    bool scattering = true;                 ///< whether its own photons heat the atom, and change its sublevel

    /// The `well_model` for `atom`, in its kernel units.
    template <polarizable_levels Levels> [[nodiscard]] detail::gaussian_well bind(const Levels& atom) const {
        const atomic_scales scales = atom.scales();
        const bool with_excited = excited == excited_level::shifted;
        if (excited_polarizability && !with_excited) {
            throw bad_input("a tweezer cannot have both an excited_polarizability and excited_level::unshifted",
                            "tweezer.excited");
        }
        trap_light light{detail::trap_frequency_at("tweezer.wavelength", wavelength), units::W_per_m2,
                         detail::transverse_unit("tweezer.polarization", polarization, 2), excited_polarizability};
        const detail::gaussian_beam beam = beam_in(scales.length);

        const level_shift unit = atom.light_shift(light, false);
        detail::require(detail::attracts(detail::cooled_level<Levels>(unit), "tweezer.wavelength", light),
                        "tweezer.wavelength", wavelength, "red-detuned: this light pushes the atom out of the focus");
        light.intensity = peak_intensity(-unit.ground * scales.energy, beam.peak());

        std::array<level_shift, 3> shifts{atom.light_shift(light, with_excited)};
        for (std::size_t axis = 0; longitudinal_field && axis < 2; ++axis) {
            // div E = 0 gives E_z = -i (wavelength / pi) (E_x x / w_x^2 + E_y y / w_y^2).
            const std::complex<double> along(0, -(wavelength / waists().at(axis)) / std::numbers::pi);
            shifts.at(1 + axis) = cross_term(atom, light, along * light.polarization.at(axis));
        }
        detail::trap_notes notes;
        const trap_photons photons = notes.add(atom, light, with_excited, {});
        shifts[0].photons = scattering ? photons : trap_photons{};
        return {std::move(shifts), beam, notes};
    }

    void describe(record& out) const {
        out.add("trap", "tweezer");
        out.add("trap.wavelength", wavelength);
        out.add("trap.waist", waist);
        out.add("trap.waist_y", waist_y);
        out.add("trap.astigmatism", astigmatism == units::length{} ? std::nullopt : std::optional(astigmatism));
        out.add("trap.power", power);
        out.add("trap.depth", depth);
        out.add("trap.polarization", detail::shown(polarization));
        out.add("trap.excited", excited == excited_level::shifted ? "shifted" : "unshifted");
        detail::describe_polarizability(out, "trap", excited_polarizability);
        detail::describe_scattering(out, scattering);
        out.add("trap.longitudinal_field", longitudinal_field ? "true" : "false");
        if (std::min(waists()[0], waists()[1]) < 0.75 * wavelength) {
            out.warnings.add(warning_kinds::tight_waist,
                             "The waist is under 0.75 wavelengths, so terms that a Gaussian beam leaves out "
                             "exceed 18%: the tweezer's shape is only a rough one.");
        }
    }

private:
    [[nodiscard]] std::array<units::length, 2> waists() const { return {waist, waist_y.value_or(waist)}; }

    [[nodiscard]] detail::gaussian_beam beam_in(units::length unit) const {
        detail::require_between("tweezer.waist", waist, wavelength / 2, 1000 * units::um);
        detail::require_between("tweezer.waist_y", waists()[1], wavelength / 2, 1000 * units::um);
        detail::require_finite("tweezer.astigmatism", astigmatism);
        const auto side = [&](units::length w, double sign) {
            return detail::beam_width{w / unit, std::numbers::pi * (w / unit) * (w / wavelength),
                                      sign * (astigmatism / unit) / 2};
        };
        const detail::gaussian_beam beam({side(waists()[0], 1), side(waists()[1], -1)});
        detail::require(beam.has_one_peak(), "tweezer.astigmatism", astigmatism,
                        "under about two Rayleigh ranges, beyond which the two foci are two wells");
        return beam;
    }

    [[nodiscard]] units::intensity peak_intensity(units::energy depth_at_one_W_per_m2, double dimming) const {
        if (power && !depth) {
            detail::require_positive("tweezer.power", *power);
            return units::intensity::from_si(2 * dimming * power->si() /
                                             (std::numbers::pi * waist.si() * waists()[1].si()));
        }
        if (depth && !power) {
            detail::require_positive("tweezer.depth", *depth);
            return *depth / depth_at_one_W_per_m2 * units::W_per_m2;
        }
        throw bad_input("a tweezer needs exactly one of tweezer.power and tweezer.depth", "tweezer.depth");
    }

    /// The part of the shift that is linear in a field `along` z. A shift is quadratic in the field, so this is half
    /// the difference between the two signs. It has no scalar part, as the two fields are at right angles.
    template <class Levels>
    [[nodiscard]] level_shift cross_term(const Levels& atom, const trap_light& light,
                                         std::complex<double> along) const {
        const auto with = [&](std::complex<double> z) {
            const double size = std::sqrt(1 + std::norm(z));
            trap_light tilted = light;
            tilted.intensity = size * size / 2 * light.intensity;
            tilted.polarization = {light.polarization[0] / size, light.polarization[1] / size, z / size};
            return atom.light_shift(tilted, excited == excited_level::shifted);
        };
        const level_shift plus = with(along);
        const level_shift minus = with(-along);
        return {.ground_matrix = plus.ground_matrix - minus.ground_matrix,
                .excited_matrix = plus.excited_matrix - minus.excited_matrix};
    }
};

} // namespace molasses
