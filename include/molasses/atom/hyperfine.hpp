#pragma once

#include <molasses/atom/detail/hyperfine_review.hpp>
#include <molasses/atom/detail/hyperfine_states.hpp>
#include <molasses/atom/detail/zeeman.hpp>
#include <molasses/atom/light_shift.hpp>
#include <molasses/atom/species.hpp>
#include <molasses/core/record.hpp>

#include <optional>
#include <type_traits>

namespace molasses {

/// For `hyperfine`'s constructor: the line that cools.
inline constexpr std::integral_constant<d_line, d_line::d1> d1_line{};
inline constexpr std::integral_constant<d_line, d_line::d2> d2_line{};

/// Which transitions the two frequencies drive. `cooling_to` and `repumping_to` are the F' that the detunings count
/// from.
struct hyperfine_lines {
    std::optional<double> cooling_to{};   ///< by default the highest: I + 3/2 on D2, I + 1/2 on D1
    std::optional<double> repumping_to{}; ///< by default I + 1/2
    bool cross_shifts = true;             ///< each frequency also shifts the ground level that is not its own
};

/// An alkali's two ground levels and all the excited levels of one D line. Its light is a `with_repumper`:
/// the cooling light drives F = I + 1/2 to every excited level that it can reach, and the repumper F = I - 1/2.
/// States are ordered by m, then from the highest F down.
template <int TwiceI, d_line Line = d_line::d2> class hyperfine {
    static_assert(TwiceI >= 1, "An atom without nuclear spin has no hyperfine levels: use closed_transition.");
    static constexpr int twice_j = Line == d_line::d1 ? 1 : 3;
    using lower = detail::hyperfine_basis<1, TwiceI>;
    using upper = detail::hyperfine_basis<twice_j, TwiceI>;

public:
    static constexpr std::size_t ground_states = lower::size;
    static constexpr std::size_t excited_states = upper::size;
    static constexpr std::size_t band = lower::band;
    static constexpr std::size_t excited_band = upper::band;
    static constexpr std::size_t excited_levels = upper::levels;
    static constexpr auto ground_level = lower::level;
    static constexpr auto excited_level = upper::level;
    static constexpr auto dipole = detail::hyperfine_dipole<twice_j, TwiceI>;

    /// The species `atom`, cooled on its D2 line.
    explicit hyperfine(const alkali<TwiceI>& atom, const hyperfine_lines& lines = {})
        : species_(detail::validated(atom)),
          cooling_to_(checked_level("atom.cooling_to", lines.cooling_to, upper::highest, TwiceI + 1)),
          repumping_to_(checked_level("atom.repumping_to", lines.repumping_to, TwiceI + 1, TwiceI - 1)),
          cross_shifts_(lines.cross_shifts) {
        const units::frequency limit = 1e5 * linewidth();
        for (const double energy : excited_energies()) {
            detail::require_between({"atom", "an excited hyperfine splitting"}, energy * linewidth(), -limit, limit);
        }
        detail::require(std::abs(ground_splitting() / linewidth()) >= 10, {"atom", "the ground hyperfine splitting"},
                        ground_splitting(), "at least 10 linewidths, so that each frequency has a level of its own");
    }
    /// The same on `d1_line` or `d2_line`.
    hyperfine(const alkali<TwiceI>& atom, std::integral_constant<d_line, Line> /*line*/,
              const hyperfine_lines& lines = {})
        : hyperfine(atom, lines) {}

    /// The atom's constants, and the cooling transition's vacuum wavelength, Gamma, Isat and kernel units.
    [[nodiscard]] const alkali_data& species() const { return species_; }
    [[nodiscard]] static constexpr d_line cooling_line() { return Line; }
    [[nodiscard]] units::mass mass() const { return species_.mass; }
    [[nodiscard]] units::length wavelength() const { return wavelength_of(from_cooled(line(), cooling_to_)); }
    [[nodiscard]] units::frequency linewidth() const { return units::rad_per_s / line().lifetime.si(); }
    [[nodiscard]] units::intensity saturation_intensity() const { return scales().intensity; }
    [[nodiscard]] atomic_scales scales() const { return {mass(), wavelength(), linewidth()}; }

    /// F = I + 1/2 above F = I - 1/2. It is negative for K40.
    [[nodiscard]] units::frequency ground_splitting() const {
        return detail::hyperfine_shift(species_.ground, TwiceI, TwiceI + 1) -
               detail::hyperfine_shift(species_.ground, TwiceI, TwiceI - 1);
    }

    /// From the highest F' down, in hbar Gamma above F' = `cooling_to`.
    [[nodiscard]] std::array<double, excited_levels> excited_energies() const {
        std::array<double, excited_levels> energies{};
        for (std::size_t n = 0; n < excited_levels; ++n) {
            energies[n] = above_cooling_level(upper::highest - 2 * static_cast<int>(n));
        }
        return energies;
    }
    /// The energy of F' = `repumping_to`, counted in the same way.
    [[nodiscard]] double repumper_target() const { return above_cooling_level(repumping_to_); }
    [[nodiscard]] bool has_cross_shifts() const { return cross_shifts_; }

    /// (g_J J + g_I I).B, with B in hbar Gamma / muB. The ground levels have Breit and Rabi's energies.
    [[nodiscard]] level_shift zeeman_shift(const vec3<double>& field) const {
        const vec3<std::complex<double>> b{field[0], field[1], field[2]};
        const Eigen::MatrixXcd nuclear = species_.g_i * detail::spin_along(TwiceI, b);
        level_shift shift{.ground_matrix = Eigen::MatrixXcd::Zero(ground_states, ground_states),
                          .excited_matrix = upper::coupled(line().upper.g_j * detail::spin_along(twice_j, b), nuclear)};
        for (const int f : {TwiceI + 1, TwiceI - 1}) {
            lower::add_block(shift.ground_matrix, f,
                             detail::zeeman_matrix(species_.ground, species_.g_i, TwiceI, f, field, linewidth(),
                                                   detail::negligible_in_ground));
        }
        return shift;
    }

    /// From F = I + 1/2 to the line's highest F': where a trap's detuning counts from.
    [[nodiscard]] units::frequency line_frequency(d_line which) const {
        return which == d_line::d1 ? from_cooled(species_.d1, TwiceI + 1) : from_cooled(species_.d2, TwiceI + 3);
    }

    /// The shift by one beam of trap light, in hbar Gamma. It mixes the excited levels. `ground` is the scalar of F = I
    /// + 1/2.
    [[nodiscard]] level_shift light_shift(const trap_light& light, bool with_excited) const {
        const double per_joule = 1 / scales().energy.si();
        level_shift shift{.ground_matrix = Eigen::MatrixXcd::Zero(ground_states, ground_states)};
        for (const int f : {TwiceI + 1, TwiceI - 1}) {
            lower::add_block(shift.ground_matrix, f,
                             per_joule * detail::hyperfine_light_shift(species_, TwiceI, species_.ground, f,
                                                                       detail::partners_of_ground(species_), light));
        }
        shift.ground = lower::block(shift.ground_matrix, TwiceI + 1, TwiceI + 1).trace().real() / (TwiceI + 2);
        shift.ground_matrix.diagonal().array() -= shift.ground;
        if (with_excited) {
            shift.excited_matrix = per_joule * excited_light_shift(light);
            shift.excited = detail::remove_scalar(shift.excited_matrix);
        }
        return shift;
    }

    void describe(record& out) const {
        out.add("atom", species_.name);
        out.add("atom.levels", Line == d_line::d1 ? "hyperfine, D1" : "hyperfine, D2");
        out.add("atom.cooling", detail::text("F = ", (TwiceI + 1) / 2.0, " to F' = ", cooling_to_ / 2.0));
        out.add("atom.repumping", detail::text("F = ", (TwiceI - 1) / 2.0, " to F' = ", repumping_to_ / 2.0));
        out.add("atom.cross_shifts", cross_shifts_ ? "yes" : "no");
        out.add("atom.mass", mass());
        out.add("atom.wavelength", wavelength());
        out.add("atom.linewidth", linewidth());
        out.add("atom.ground_splitting", ground_splitting());
    }

    /// Warns where `setup` strains what this model leaves out.
    template <class Apparatus> void review(const Apparatus& setup, record& out) const {
        const auto& [x, y, z] = setup.given().magnetic_field;
        const double field = std::hypot(x.si(), y.si(), z.si()) / scales().magnetic_field.si();
        detail::review_hyperfine(setup.terms(), field, ground_splitting() / linewidth(), scales(), out);
    }

private:
    [[nodiscard]] const resonance_line& line() const { return Line == d_line::d1 ? species_.d1 : species_.d2; }

    [[nodiscard]] units::frequency from_cooled(const resonance_line& to, int twice_upper) const {
        return to.frequency + detail::hyperfine_shift(to.upper, TwiceI, twice_upper) -
               detail::hyperfine_shift(species_.ground, TwiceI, TwiceI + 1);
    }

    [[nodiscard]] double above_cooling_level(int twice_upper) const {
        return (detail::hyperfine_shift(line().upper, TwiceI, twice_upper) -
                detail::hyperfine_shift(line().upper, TwiceI, cooling_to_)) /
               linewidth();
    }

    /// The fine level's shift, in joules. Trap light near this very line also resolves its hyperfine components.
    [[nodiscard]] Eigen::MatrixXcd excited_light_shift(const trap_light& light) const {
        Eigen::MatrixXcd shift = upper::coupled(detail::excited_light_shift(species_, Line, light));
        for (int f = upper::lowest; f <= upper::highest && !light.excited_polarizability; f += 2) {
            const auto by_line = [&](const fine_level& from, const fine_level& to) {
                return detail::hyperfine_light_shift(species_, TwiceI, from, f,
                                                     {{-line().frequency, to, detail::dipole_squared(line())}}, light);
            };
            upper::add_block(shift, f, by_line(line().upper, species_.ground) - by_line({.twice_j = twice_j}, {}));
        }
        return shift;
    }

    static int checked_level(std::string_view name, std::optional<double> asked, int usual, int twice_ground) {
        if (!asked) {
            return usual;
        }
        const int low = std::max({twice_ground - 2, 2 - twice_ground, upper::lowest});
        const int high = std::min(twice_ground + 2, upper::highest);
        const double twice = 2 * *asked;
        detail::require(detail::is_finite(twice) && twice >= low && twice <= high && std::fmod(twice - low, 2) == 0,
                        name, *asked,
                        detail::text("an F' that F = ", twice_ground / 2.0, " reaches on this line, from ", low / 2.0,
                                     " to ", high / 2.0, " in steps of 1"));
        return static_cast<int>(twice);
    }

    alkali_data species_;
    int cooling_to_; ///< doubled
    int repumping_to_;
    bool cross_shifts_;
};

template <int TwiceI> hyperfine(const alkali<TwiceI>&) -> hyperfine<TwiceI>;
template <int TwiceI> hyperfine(const alkali<TwiceI>&, const hyperfine_lines&) -> hyperfine<TwiceI>;

} // namespace molasses
