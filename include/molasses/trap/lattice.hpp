#pragma once

#include <molasses/trap/detail/sine_well.hpp>

#include <optional>
#include <tuple>

namespace molasses {

/// What one standing wave of a `lattice` has of its own.
struct lattice_axis {
    std::optional<units::length> wavelength{};                ///< in vacuum, in place of the lattice's
    std::optional<units::intensity> intensity{};              ///< this or `depth` replaces both of the lattice's
    std::optional<units::energy> depth{};                     ///< of this axis
    std::optional<units::length> period{};                    ///< from site to site
    std::optional<vec3<std::complex<double>>> polarization{}; ///< of any length, at right angles to the axis
    std::optional<polarizability> excited_polarizability{};   ///< the lattice's holds only at its own wavelength
};

/// The pinning lattice: three standing waves whose intensities add, polarized by default along y (the x pair),
/// z (the y pair) and x (the z pair). Give `wavelength` or `detuning`, and `intensity` or `depth`.
struct lattice {
    std::optional<units::length> wavelength{};              ///< in vacuum
    d_line line = d_line::d1;                               ///< that `detuning` counts from
    std::optional<units::frequency> detuning{};             ///< from `line`: F -> F'=F on D1, F -> F+1 on D2
    std::optional<units::intensity> intensity{};            ///< per beam
    std::optional<units::energy> depth{};                   ///< per axis: the size of V0's lowest eigenvalue
    std::optional<units::length> period{};                  ///< half the wavelength, unless the beams cross at an angle
    excited_level excited = excited_level::shifted;         ///< whether the light shifts it
    std::optional<polarizability> excited_polarizability{}; ///< in place of the species' lines
    lattice_axis x{};                                       ///< what the pair along x has of its own
    lattice_axis y{};                                       ///< along y
    lattice_axis z{};                                       ///< along z
    bool scattering = true; ///< whether its own photons heat the atom, and change its sublevel

    /// The `well_model` for `atom`, in its kernel units.
    template <polarizable_levels Levels> [[nodiscard]] detail::sine_well bind(const Levels& atom) const {
        std::array<level_shift, 3> shifts;
        vec3<Eigen::MatrixXcd> peaks;
        vec3<double> periods{};
        detail::trap_notes notes;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            std::tie(shifts[axis], periods[axis]) = wave_along(axis, atom, notes);
            peaks[axis] = detail::cooled_level<Levels>(shifts[axis]);
        }
        return {std::move(shifts), periods, lowest_lip(peaks), notes};
    }

    void describe(record& out) const {
        out.add("trap", "lattice");
        out.add("trap.wavelength", wavelength);
        if (detuning) {
            out.add("trap.line", detail::name_of(line));
        }
        out.add("trap.detuning", detuning);
        out.add("trap.intensity", intensity);
        out.add("trap.depth", depth);
        out.add("trap.period", period);
        out.add("trap.excited", excited == excited_level::shifted ? "shifted" : "unshifted");
        detail::describe_polarizability(out, "trap", excited_polarizability);
        detail::describe_scattering(out, scattering);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const std::string name = std::string("trap.") + letters.at(axis);
            out.add(name + ".wavelength", own(axis).wavelength);
            out.add(name + ".intensity", own(axis).intensity);
            out.add(name + ".depth", own(axis).depth);
            out.add(name + ".period", own(axis).period);
            if (const auto& polarization = own(axis).polarization) {
                out.add(name + ".polarization", detail::shown(*polarization));
            }
            detail::describe_polarizability(out, name, own(axis).excited_polarizability);
        }
    }

private:
    friend struct open_lattice;

    static constexpr std::string_view letters = "xyz";

    [[nodiscard]] const lattice_axis& own(std::size_t axis) const { return *std::array{&x, &y, &z}.at(axis); }

    /// Where a parameter was given, for messages.
    template <class Flag> static std::string owner(std::size_t axis, const Flag& is_own) {
        return is_own ? std::string("lattice.") + letters.at(axis) : "lattice";
    }

    /// The shift at an antinode, and the period in 1 / k.
    template <class Levels>
    [[nodiscard]] std::pair<level_shift, double> wave_along(std::size_t axis, const Levels& atom,
                                                            detail::trap_notes& notes) const {
        const bool with_excited = excited == excited_level::shifted;
        const auto [light, is_red] = beam_along(axis, atom);
        const units::length shortest = wavelength_of(light.frequency) / 2;
        const units::length spacing = own(axis).period.value_or(period.value_or(shortest));
        // The slack admits a period rounded to the nanometre.
        detail::require(detail::is_finite(spacing) && spacing >= 0.995 * shortest,
                        owner(axis, own(axis).period) + ".period", spacing,
                        detail::text("at least half the wavelength, ", shortest));
        level_shift shift = atom.light_shift(light, with_excited);
        const trap_photons photons =
            notes.add(atom, light, with_excited, {axis, std::min(1.0, std::pow(shortest / spacing, 2)), is_red});
        shift.photons = scattering ? photons : trap_photons{};
        return {std::move(shift), spacing / atom.scales().length};
    }

    /// The light at an antinode, and whether it attracts.
    template <class Levels>
    [[nodiscard]] std::pair<trap_light, bool> beam_along(std::size_t axis, const Levels& atom) const {
        const lattice_axis& given = own(axis);
        const std::string colour = owner(axis, given.wavelength) + ".wavelength";
        vec3<std::complex<double>> usual{};
        usual.at((axis + 1) % 3) = 1;
        trap_light light{
            given.wavelength ? detail::trap_frequency_at(colour, *given.wavelength) : common_frequency(atom),
            units::W_per_m2,
            detail::transverse_unit(owner(axis, true) + ".polarization", given.polarization.value_or(usual), axis),
            given.excited_polarizability || given.wavelength ? given.excited_polarizability : excited_polarizability};
        if (light.excited_polarizability && excited == excited_level::unshifted) {
            throw bad_input("a lattice cannot have both an excited_polarizability and excited_level::unshifted",
                            "lattice.excited");
        }
        const Eigen::MatrixXcd unit = detail::cooled_level<Levels>(atom.light_shift(light, false));
        const bool is_red = detail::attracts(unit, colour, light);
        light.intensity = peak_intensity(axis, std::abs(detail::least_eigenvalue(unit)) * atom.scales().energy);
        return {light, is_red};
    }

    template <class Levels> [[nodiscard]] units::frequency common_frequency([[maybe_unused]] const Levels& atom) const {
        if (wavelength && !detuning) {
            return detail::trap_frequency_at("lattice.wavelength", *wavelength);
        }
        if (detuning && !wavelength) {
            if constexpr (has_line_frequencies<Levels>) {
                const units::frequency centre = atom.line_frequency(line);
                detail::require_between("lattice.detuning", *detuning, -0.9 * centre, centre);
                return centre + *detuning;
            } else {
                detail::require(false, "lattice.detuning", *detuning,
                                "left out for an atom with no line_frequency(line)");
            }
        }
        throw bad_input("a lattice needs exactly one of lattice.wavelength and lattice.detuning", "lattice.wavelength");
    }

    /// At an antinode, where two beams give four times the intensity of one.
    [[nodiscard]] units::intensity peak_intensity(std::size_t axis, units::energy depth_at_one_W_per_m2) const {
        const bool is_own = own(axis).intensity || own(axis).depth;
        const std::string name = owner(axis, is_own);
        const auto& per_beam = is_own ? own(axis).intensity : intensity;
        const auto& wanted = is_own ? own(axis).depth : depth;
        if (per_beam && !wanted) {
            detail::require_positive(name + ".intensity", *per_beam);
            return 4 * *per_beam;
        }
        if (wanted && !per_beam) {
            detail::require_positive(name + ".depth", *wanted);
            return *wanted / depth_at_one_W_per_m2 * units::W_per_m2;
        }
        throw bad_input(detail::text("a lattice needs exactly one of ", name, ".intensity and ", name, ".depth"),
                        name + ".depth");
    }

    /// How far the lowest eigenvalue rises from the centre to a lip, where one wave has come on or gone off.
    static double lowest_lip(const vec3<Eigen::MatrixXcd>& peaks) {
        const auto is_red = [](const Eigen::MatrixXcd& peak) { return peak.trace().real() < 0; };
        Eigen::MatrixXcd centre = 0 * peaks[0];
        for (const Eigen::MatrixXcd& peak : peaks) {
            centre += (is_red(peak) ? 1.0 : 0.0) * peak;
        }
        const auto lip = [&](const Eigen::MatrixXcd& peak) {
            return detail::least_eigenvalue(centre + (is_red(peak) ? -1.0 : 1.0) * peak);
        };
        return std::min({lip(peaks[0]), lip(peaks[1]), lip(peaks[2])}) - detail::least_eigenvalue(centre);
    }
};

} // namespace molasses
