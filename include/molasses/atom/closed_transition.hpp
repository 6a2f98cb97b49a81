#pragma once

#include <molasses/atom/detail/angular_momentum.hpp>
#include <molasses/atom/detail/closed_limits.hpp>
#include <molasses/atom/detail/plain_line.hpp>
#include <molasses/atom/detail/zeeman.hpp>
#include <molasses/atom/levels.hpp>
#include <molasses/atom/light_shift.hpp>
#include <molasses/atom/species.hpp>
#include <molasses/core/record.hpp>

#include <optional>

namespace molasses {

/// The type of a `spin`: twice the angular momentum.
template <int TwiceF> struct spin_tag {};

/// An angular momentum: `spin<2>`, or `spin<1, 2>` for one half.
template <int Numerator, int Denominator = 1>
    requires(Numerator >= 0 && (Denominator == 1 || Denominator == 2))
inline constexpr spin_tag<2 * Numerator / Denominator> spin{};

/// The closed F -> F+1 transition, with the excited states kept. A perfect repumper is taken for granted.
template <int TwiceF> class closed_transition {
public:
    static constexpr std::size_t ground_states = TwiceF + 1;
    static constexpr std::size_t excited_states = TwiceF + 3;
    static constexpr std::size_t band = 2;
    static constexpr auto dipole = [] {
        std::array<dipole_element, 3 * ground_states> elements{};
        for (std::size_t g = 0; g < ground_states; ++g) {
            for (std::size_t c = 0; c < 3; ++c) {
                const int twice_m = 2 * static_cast<int>(g) - TwiceF;
                const int twice_q = 2 * static_cast<int>(c) - 2;
                elements[3 * g + c] = {g, g + c, c, detail::clebsch_gordan(TwiceF, twice_m, 2, twice_q, TwiceF + 2)};
            }
        }
        return elements;
    }();

    /// The cycling transition of an alkali's D2 line, from F = I + 1/2.
    explicit closed_transition(const alkali<TwiceF - 1>& atom)
        : closed_transition({}, cycling_line(detail::validated(atom))) {
        species_ = atom;
    }

    /// A line of a two-electron atom, from F = I.
    closed_transition(const two_electron<TwiceF>& atom, two_electron_line line, dark_levels dark = dark_levels::lost)
        : closed_transition(detail::species_line{detail::validated(atom), line, dark}) {}

    /// A line given by hand, from a ground level of this `spin`.
    closed_transition(spin_tag<TwiceF> /*ground*/, const transition_data& line) : line_{line} {
        detail::require_positive("atom.mass", line.mass);
        detail::require_positive("atom.wavelength", line.wavelength);
        detail::require_positive("atom.linewidth", line.linewidth);
        detail::require_finite("atom.g_ground", line.g_ground);
        detail::require_finite("atom.g_excited", line.g_excited);
        detail::require_between("atom.leak", line.leak, 0.0, 0.01);
        const double alpha = line.polarizability.value_or(1);
        detail::require(detail::is_finite(alpha) && alpha != 0, "atom.polarizability", alpha, "finite and not 0");
    }

    /// The broad line of an atom that is cooled on its narrow one. It throws for any other.
    [[nodiscard]] closed_transition imaging_line() const {
        if (!line_.species || line_.species->line != narrow_line) {
            throw bad_input("imaging light drives the broad line of an atom such as Sr or Yb, whose narrow line cools",
                            "atom.line");
        }
        return closed_transition(detail::species_line{line_.species->atom, broad_line, line_.species->dark, true});
    }

    /// The atom's mass, and the cooling line's vacuum wavelength, Gamma, Isat and kernel units.
    [[nodiscard]] units::mass mass() const { return line_.data.mass; }
    [[nodiscard]] units::length wavelength() const { return line_.data.wavelength; }
    [[nodiscard]] units::frequency linewidth() const { return line_.data.linewidth; }
    [[nodiscard]] units::intensity saturation_intensity() const { return scales().intensity; }
    [[nodiscard]] atomic_scales scales() const {
        return {line_.data.mass, line_.data.wavelength, line_.data.linewidth};
    }

    /// The share of its photons after which the atom is dark for good. A trap's light may add to it.
    [[nodiscard]] double leak() const { return line_.data.leak; }
    /// For the library: the line, unless it is an alkali's.
    [[nodiscard]] const detail::plain_line* plain() const { return species_ ? nullptr : &line_; }

    /// Throws unless it is an alkali.
    [[nodiscard]] const alkali_data& species() const {
        if (!species_) {
            throw bad_input("this atom is no alkali, and has no D lines to count from: give the trap a wavelength",
                            "trap.detuning");
        }
        return *species_;
    }
    [[nodiscard]] static d_line cooling_line() { return d_line::d2; }

    /// With B in hbar Gamma / muB. It is g F.B for a line given by hand. A species' other hyperfine levels bend that.
    [[nodiscard]] level_shift zeeman_shift(const vec3<double>& field) const {
        const vec3<std::complex<double>> b{field[0], field[1], field[2]};
        level_shift shift{.ground_matrix = line_.data.g_ground * detail::spin_along(TwiceF, b),
                          .excited_matrix = line_.data.g_excited * detail::spin_along(TwiceF + 2, b)};
        if (species_) {
            shift.ground_matrix = detail::zeeman_matrix(species_->ground, species_->g_i, TwiceF - 1, TwiceF, field,
                                                        linewidth(), detail::negligible_in_ground);
            shift.excited_matrix = detail::zeeman_matrix(species_->d2.upper, species_->g_i, TwiceF - 1, TwiceF + 2,
                                                         field, linewidth(), detail::negligible_in_excited);
        } else if (const auto& own = line_.species) {
            shift.excited_matrix = detail::zeeman_matrix(own->upper().line.upper, own->atom.g_i, TwiceF, TwiceF + 2,
                                                         field, linewidth(), detail::negligible_in_excited);
        }
        return shift;
    }

    /// F -> F' = F on the D1 line, or the cooling transition on D2: where a trap's detuning counts from.
    [[nodiscard]] units::frequency line_frequency(d_line line) const {
        const alkali_data& atom = species();
        return line == d_line::d1 ? hyperfine_line(atom, atom.d1, TwiceF) : hyperfine_line(atom, atom.d2, TwiceF + 2);
    }

    /// The shift by one beam of trap light: scalar, vector and tensor, in hbar Gamma. Unless `with_excited`, the
    /// excited level has none.
    [[nodiscard]] level_shift light_shift(const trap_light& light, bool with_excited) const {
        const double per_joule = 1 / scales().energy.si();
        if (!species_) {
            level_shift shift = line_.light_shift(TwiceF, light, with_excited);
            shift.ground = detail::remove_scalar(shift.ground_matrix *= per_joule);
            shift.excited = with_excited ? detail::remove_scalar(shift.excited_matrix *= per_joule) : 0;
            shift.pumped_leak *= scales().time.si();
            return shift;
        }
        const alkali_data& atom = species();
        const auto of_level = [&](const fine_level& level, int twice_f, const auto& partners) {
            return detail::hyperfine_light_shift(atom, TwiceF - 1, level, twice_f, partners, light);
        };
        level_shift shift{.ground_matrix = per_joule * of_level(atom.ground, TwiceF, detail::partners_of_ground(atom))};
        shift.ground = detail::remove_scalar(shift.ground_matrix);
        if (with_excited) {
            const std::optional<polarizability>& given = light.excited_polarizability;
            detail::validate("excited_polarizability", given.value_or(polarizability{}));
            shift.excited_matrix = detail::shift_from(given.value_or(atom.d2_remainder), TwiceF + 2, light);
            if (!given) {
                shift.excited_matrix +=
                    of_level(atom.d2.upper, TwiceF + 2, detail::partners_of_excited(atom, d_line::d2));
            }
            shift.excited_matrix *= per_joule;
            shift.excited = detail::remove_scalar(shift.excited_matrix);
        }
        return shift;
    }

    void describe(record& out) const {
        out.add("atom", species_ ? species_->name : line_.species ? line_.species->atom.name : "custom");
        if (line_.species) {
            out.add("atom.line", detail::name_of(line_.species->line));
            out.add("atom.dark_levels", line_.species->dark == dark_levels::lost ? "lost" : "repumped");
        }
        out.add("atom.levels", detail::text("closed, F = ", TwiceF / 2.0));
        out.add("atom.mass", line_.data.mass);
        out.add("atom.wavelength", line_.data.wavelength);
        out.add("atom.linewidth", line_.data.linewidth);
        out.add("atom.g_ground", line_.data.g_ground);
        out.add("atom.g_excited", line_.data.g_excited);
        out.add("atom.polarizability", line_.data.polarizability);
    }

    /// Warns where the other hyperfine levels would matter.
    template <class Apparatus> void review(const Apparatus& setup, record& out) const {
        if (species_) {
            detail::review_closed_transition(species_->name, species_->d2.upper, TwiceF - 1, setup, out);
        } else if (line_.species && TwiceF > 0) {
            const detail::species_line& own = *line_.species;
            detail::review_closed_transition(own.atom.name, own.upper().line.upper, TwiceF, setup, out);
        }
    }

private:
    explicit closed_transition(const detail::species_line& line) : line_{line.cycling(TwiceF), line} {}

    static units::frequency hyperfine_line(const alkali_data& atom, const resonance_line& line, int twice_upper) {
        return line.frequency + detail::hyperfine_shift(line.upper, TwiceF - 1, twice_upper) -
               detail::hyperfine_shift(atom.ground, TwiceF - 1, TwiceF);
    }

    static transition_data cycling_line(const alkali_data& atom) {
        return {.mass = atom.mass,
                .wavelength = wavelength_of(hyperfine_line(atom, atom.d2, TwiceF + 2)),
                .linewidth = units::rad_per_s / atom.d2.lifetime.si(),
                .g_ground = detail::lande_factor(atom.ground, atom.g_i, TwiceF - 1, TwiceF),
                .g_excited = detail::lande_factor(atom.d2.upper, atom.g_i, TwiceF - 1, TwiceF + 2)};
    }

    detail::plain_line line_;
    std::optional<alkali_data> species_;
};

template <int TwiceI> closed_transition(const alkali<TwiceI>&) -> closed_transition<TwiceI + 1>;

/// A textbook atom: rubidium's D2 line with any `spin` F of the ground level, a `mass` in hbar k^2 / Gamma (804.38 for
/// Rb87), and the two levels' Lande factors.
template <int TwiceF>
[[nodiscard]] closed_transition<TwiceF> model_atom(spin_tag<TwiceF> ground, double mass, double g_ground = 0,
                                                   double g_excited = 0) {
    detail::require_positive("atom.mass", mass);
    const closed_transition rubidium{species::rb87};
    return {ground,
            {mass / rubidium.scales().mass * rubidium.mass(), rubidium.wavelength(), rubidium.linewidth(), g_ground,
             g_excited}};
}

} // namespace molasses
