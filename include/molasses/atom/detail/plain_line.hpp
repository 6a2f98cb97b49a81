#pragma once

// A closed line that is no alkali's: one of a two-electron atom, or one given by hand. Its ground level has a scalar
// trap shift alone.

#include <molasses/atom/detail/two_electron_shifts.hpp>
#include <molasses/core/record.hpp>

namespace molasses {

/// A cooling line given by hand.
struct transition_data {
    units::mass mass{};           ///< of one atom
    units::length wavelength{};   ///< in vacuum
    units::frequency linewidth{}; ///< Gamma: 6.07 * MHz is 2 pi x 6.07 MHz
    double g_ground = 0;          ///< Lande's factor g_F of the ground level
    double g_excited = 0;         ///< of the excited level
    /// The ground level's scalar one in the trap's light, in atomic units. With none, it is that of this line alone.
    std::optional<double> polarizability{};
    double leak = 0; ///< the share of its photons after which the atom is dark for good
};

namespace detail {

/// One of a two-electron atom's lines.
struct species_line {
    two_electron_data atom;
    two_electron_line line;
    dark_levels dark;
    bool is_second = false; ///< it images beside a cooling line, to which a trap's `excited_polarizability` belongs

    [[nodiscard]] const two_electron_level& upper() const { return atom.upper(line); }
    /// The share of its decays that go to a D level.
    [[nodiscard]] double branching() const { return upper().leak * upper().line.lifetime.si(); }

    /// F = I to F' = I + 1.
    [[nodiscard]] transition_data cycling(int twice_i) const {
        const resonance_line& own = upper().line;
        return {.mass = atom.mass,
                .wavelength = wavelength_of(own.frequency + hyperfine_shift(own.upper, twice_i, twice_i + 2)),
                .linewidth = units::rad_per_s / own.lifetime.si(),
                .g_ground = atom.g_i,
                .g_excited = lande_factor(own.upper, atom.g_i, twice_i, twice_i + 2),
                .leak = dark == dark_levels::lost ? branching() * upper().leak_to_dark : 0};
    }
};

/// The line of a `closed_transition`, and its species if that has two electrons.
struct plain_line {
    transition_data data;
    std::optional<species_line> species{};

    /// In atomic units. A line by hand counts as J = 0 to 1.
    [[nodiscard]] double ground_scalar(const trap_light& light) const {
        if (species) {
            return ground_polarizability(species->atom, wavelength_of(light.frequency)).scalar;
        }
        const resonance_line own{frequency_of(data.wavelength), units::seconds / data.linewidth.si(), {.twice_j = 2}};
        const std::vector<partner_level> only{{own.frequency, own.upper, dipole_squared(own)}};
        return data.polarizability.value_or(sum_over_lines(0, own.lifetime, 0, only, light.frequency).scalar);
    }

    /// Of one beam, in joules and per second.
    [[nodiscard]] level_shift light_shift(int twice_f, const trap_light& light, bool with_excited) const {
        const polarizability ground{.scalar = ground_scalar(light)};
        const units::length wavelength = wavelength_of(light.frequency);
        level_shift shift{.ground_matrix = shift_from(ground, twice_f, light)};
        if (with_excited) {
            const polarizability excited = is_given(light) ? *light.excited_polarizability
                                           : species ? excited_polarizability(species->atom, species->line, wavelength)
                                                     : ground;
            validate("excited_polarizability", excited);
            shift.excited_matrix = shift_from(excited, twice_f + 2, light);
        }
        if (species) {
            shift.pumped_leak = species->dark == dark_levels::lost ? raman_leak(species->upper(), light) : 0;
            shift.expelled_leak = wavelength < species->upper().leak_held_above ? species->branching() - data.leak : 0;
        }
        return shift;
    }

    /// A warning of what is not known of that shift, or nothing.
    [[nodiscard]] std::string doubt(const trap_light& light, bool with_excited) const {
        const bool is_guessed = with_excited && !is_given(light);
        if (!species) {
            return text(data.polarizability ? ""
                                            : "The trap's intensity and scattering are those that this line alone "
                                              "would give: give `atom.polarizability`.",
                        !data.polarizability && is_guessed ? " " : "",
                        is_guessed ? "The trap is taken to be magic: give `trap.excited_polarizability`." : "");
        }
        const std::string line = text(species->atom.name, "'s ", name_of(species->line), " line");
        if (is_guessed && wavelength_of(light.frequency) < species->atom.known_above) {
            return text("Below ", species->atom.known_above, " the trap shift of ", line, " may be far off.");
        }
        const double depth = squared_field(light.intensity) * units::si::atomic_polarizability * ground_scalar(light);
        const double error = species->upper().shift_error * std::abs(depth) / units::si::hbar / data.linewidth.si();
        return !is_guessed || error < 0.2 ? ""
                                          : text("The trap shift of ", line, " is uncertain by about ",
                                                 two_digits(error * data.linewidth / units::MHz), " MHz, or ",
                                                 two_digits(error), " linewidths. In the laboratory, ",
                                                 "count the detuning from the resonance that you measure in the trap.");
    }

    /// A warning of a loss that the leak leaves out, or nothing.
    [[nodiscard]] std::string unseen_loss(const trap_light& light) const {
        const bool ionizes = species && species->line == narrow_line &&
                             frequency_of(data.wavelength) + 2 * light.frequency > species->atom.ionization;
        return ionizes ? "Two photons of this trap can ionize an atom in 3P1. That loss is not in the lifetime." : "";
    }

private:
    static double two_digits(double x) {
        const double unit = std::pow(10.0, std::floor(std::log10(x)) - 1);
        return unit * std::round(x / unit);
    }

    [[nodiscard]] bool is_given(const trap_light& light) const {
        return light.excited_polarizability && !(species && species->is_second);
    }
};

} // namespace detail
} // namespace molasses
