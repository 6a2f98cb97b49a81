#pragma once

#include <molasses/trap/detail/open_well.hpp>
#include <molasses/trap/lattice.hpp>

namespace molasses {

/// A red-detuned beam that is thin along one axis, and so wide along the others that it does not vary over a site.
/// Give `intensity` or `depth`.
struct light_sheet {
    units::length wavelength{};                               ///< in vacuum
    units::length waist{};                                    ///< the 1 / e^2 radius along the thin axis
    std::optional<units::intensity> intensity{};              ///< at its centre
    std::optional<units::energy> depth{};                     ///< the size of its shift's lowest eigenvalue
    std::optional<vec3<std::complex<double>>> polarization{}; ///< along the thin axis, if not given
    std::optional<polarizability> excited_polarizability{};   ///< in place of the species' lines
};

/// Standing waves along one or two axes. Along the others, the open axes, the waists of their beams hold the atom, or
/// a light sheet does. The atom has left when it hops, or is two waists out: the sheet's, or else the widest.
struct open_lattice {
    lattice waves{};                    ///< an open axis takes nothing from it
    molasses::axes standing = axes::xy; ///< the axes that have a standing wave
    /// `waists[a][b]` is the 1 / e^2 radius along b of the wave along a. It counts where b is open. 0 is a plane wave.
    vec3<vec3<units::length>> waists{};
    std::optional<light_sheet> sheet{}; ///< across the open axis of two standing waves

    /// The `well_model` for `atom`, in its kernel units.
    template <polarizable_levels Levels> [[nodiscard]] detail::open_well bind(const Levels& atom) const {
        const int count = std::popcount(static_cast<unsigned>(standing));
        detail::require(count == 1 || count == 2, "open_lattice.standing", letters(), "one or two axes");
        detail::require(count == 2 || !sheet, "open_lattice.standing", letters(), "two axes, for a light sheet");
        const units::length unit = atom.scales().length;
        std::array<detail::open_beam, 3> beams;
        vec3<Eigen::MatrixXcd> peaks;
        detail::trap_notes notes;
        for (std::size_t a = 0; a < 3; ++a) {
            if (!is_open(a)) {
                auto [shift, period] = waves.wave_along(a, atom, notes);
                beams[a] = {std::move(shift), std::numbers::pi / period, narrowness_of(a, period * unit, unit)};
            } else if (sheet) {
                beams[a].shift = shift_of(*sheet, a, atom, notes);
                beams[a].narrowness[a] = 2 * std::pow(unit / sheet->waist, 2);
            }
            peaks[a] = detail::cooled_level<Levels>(beams[a].shift);
        }
        return {beams, {half_width(0, beams), half_width(1, beams), half_width(2, beams)}, peaks, notes};
    }

    void describe(record& out) const {
        waves.describe(out);
        out.add("trap.axes", letters());
        for (std::size_t n = 0; n < 9; ++n) {
            if (!is_open(n / 3) && is_open(n % 3) && waists[n / 3][n % 3] != units::length{}) {
                out.add(detail::text("trap.", "xyz"[n / 3], ".waist_", "xyz"[n % 3]), waists[n / 3][n % 3]);
            }
        }
        if (sheet) {
            out.add("trap.sheet.wavelength", sheet->wavelength);
            out.add("trap.sheet.waist", sheet->waist);
            out.add("trap.sheet.intensity", sheet->intensity);
            out.add("trap.sheet.depth", sheet->depth);
            if (sheet->polarization) {
                out.add("trap.sheet.polarization", detail::shown(*sheet->polarization));
            }
            detail::describe_polarizability(out, "trap.sheet", sheet->excited_polarizability);
        }
    }

private:
    [[nodiscard]] bool is_open(std::size_t axis) const { return !has_axis(standing, axis); }

    [[nodiscard]] std::string letters() const {
        return std::string(is_open(0) ? "" : "x") + (is_open(1) ? "" : "y") + (is_open(2) ? "" : "z");
    }

    [[nodiscard]] vec3<double> narrowness_of(std::size_t wave, units::length period, units::length unit) const {
        vec3<double> narrowness{};
        for (std::size_t b = 0; b < 3; ++b) {
            if (const units::length waist = waists[wave][b]; is_open(b) && waist != units::length{}) {
                const std::string name = detail::text("open_lattice.", "xyz"[wave], ".waist");
                detail::require_between(name, waist, period, 10000 * units::um);
                narrowness[b] = 2 * std::pow(unit / waist, 2);
            }
        }
        return narrowness;
    }

    [[nodiscard]] double half_width(std::size_t axis, const std::array<detail::open_beam, 3>& beams) const {
        if (!is_open(axis)) {
            return std::numbers::pi / (2 * beams[axis].k);
        }
        double widest = 0;
        for (std::size_t a = 0; a < 3; ++a) {
            if ((!sheet || a == axis) && beams[a].shift.ground < 0 && beams[a].narrowness[axis] > 0) {
                widest = std::max(widest, std::sqrt(2 / beams[a].narrowness[axis]));
            }
        }
        if (widest == 0) {
            throw bad_input(detail::text("nothing holds the atom along ", "xyz"[axis],
                                         ": give the waist of a red-detuned lattice beam, or a light sheet"),
                            "open_lattice.standing");
        }
        return 2 * widest;
    }

    template <class Levels>
    [[nodiscard]] level_shift shift_of(const light_sheet& given, std::size_t thin, const Levels& atom,
                                       detail::trap_notes& notes) const {
        const std::string name = "open_lattice.sheet";
        const bool with_excited = waves.excited == excited_level::shifted;
        if (given.excited_polarizability && !with_excited) {
            throw bad_input("a light sheet cannot have both an excited_polarizability and excited_level::unshifted",
                            name + ".excited_polarizability");
        }
        if (given.intensity.has_value() == given.depth.has_value()) {
            throw bad_input("a light sheet needs exactly one of intensity and depth", name + ".depth");
        }
        vec3<std::complex<double>> u{};
        u.at(thin) = 1;
        u = given.polarization.value_or(u);
        const std::size_t next = (thin + 1) % 3;
        const std::size_t last = (thin + 2) % 3;
        const std::size_t runs_along = std::abs(u.at(next)) < std::abs(u.at(last)) ? next : last;
        trap_light light{detail::trap_frequency_at(name + ".wavelength", given.wavelength), units::W_per_m2,
                         detail::transverse_unit(name + ".polarization", u, runs_along), given.excited_polarizability};
        detail::require_between(name + ".waist", given.waist, given.wavelength, 1000 * units::um);

        const Eigen::MatrixXcd unit = detail::cooled_level<Levels>(atom.light_shift(light, false));
        detail::require(detail::attracts(unit, name + ".wavelength", light), name + ".wavelength", given.wavelength,
                        "red-detuned: this light pushes the atom out of the sheet");
        if (given.depth) {
            detail::require_positive(name + ".depth", *given.depth);
            light.intensity = *given.depth / (-detail::least_eigenvalue(unit) * atom.scales().energy) * units::W_per_m2;
        } else {
            light.intensity = given.intensity.value_or(units::intensity{});
            detail::require_positive(name + ".intensity", light.intensity);
        }
        const trap_photons photons = notes.add(atom, light, with_excited, {.axis = runs_along});
        level_shift shift = atom.light_shift(light, with_excited);
        shift.photons = waves.scattering ? photons : trap_photons{};
        return shift;
    }
};

} // namespace molasses
