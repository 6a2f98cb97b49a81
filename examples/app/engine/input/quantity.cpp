#include <engine/input/quantity.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>
#include <engine/input/two_pi.hpp>
#include <molasses/core/units.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <sstream>

namespace engine {

namespace {

namespace si = molasses::units::si;
constexpr double full_turn = 2 * std::numbers::pi;

/// `factor` times ten to the `decade`, in SI. Decades are kept apart, so that mW/cm^2 is exactly 10.
struct unit {
    std::string symbol;
    double factor = 1;
    int decade = 0;
};

struct base_unit {
    dimension of;
    std::vector<std::string> spellings; ///< the first is the standard one
    double factor = 1;                  ///< 0 if it needs an atom, and there is none
    bool takes_prefix = true;
};

std::vector<base_unit> base_units(const atom_units& atom) {
    using enum dimension;
    const double recoil = atom.photon_recoil > 0 ? atom.photon_recoil : atom.lattice_recoil;
    return {{length, {"m"}},
            {duration, {"s", "sec"}},
            {duration, {"min"}, 60, false},
            {duration, {"h"}, 3600, false},
            {duration, {"/Gamma"}, atom.gamma > 0 ? 1 / atom.gamma : 0, false},
            {frequency, {"Hz"}, full_turn},
            {frequency, {"rad/s"}},
            {frequency, {"Gamma"}, atom.gamma, false},
            {energy, {"K"}, si::boltzmann},
            {energy, {"Hz"}, full_turn * si::hbar},
            {energy, {"hbarGamma", "hbar*Gamma"}, si::hbar * atom.gamma, false},
            {energy, {"Er", "E_r", "Erec", "E_rec", "E_recoil", "recoil", "recoils"}, recoil, false},
            {energy, {"Er_photon"}, atom.photon_recoil, false},
            {energy, {"Er_lattice"}, atom.lattice_recoil, false},
            {intensity, {"Isat", "I_sat"}, atom.saturation_intensity, false},
            {power, {"W"}},
            {magnetic_field, {"G", "gauss"}, 1e-4},
            {magnetic_field, {"T", "tesla"}},
            {mass, {"u", "amu", "Da"}, si::atomic_mass, false},
            {speed, {"Gamma/k"}, atom.gamma_over_k, false},
            {angle, {"rad"}},
            {angle, {"deg", "degree", "degrees"}, full_turn / 360, false},
            {polarizability, {"au", "a.u.", "a0^3"}, 1, false},
            {intensity_noise, {"/Hz", "1/Hz"}, 1, false},
            {intensity_noise, {"dB/Hz", "dBc/Hz"}, 1, false},
            {pointing_noise, {"m/sqrt(Hz)", "m/rtHz", "m/Hz^0.5"}}};
}

struct dimension_name {
    std::string_view name;
    std::string_view usual_units;
};

/// In the order of `dimension`.
constexpr std::array<dimension_name, 15> dimension_names{{{"a length", "nm or um"},
                                                          {"a time", "us, ms, s or min"},
                                                          {"a frequency", "Gamma, kHz, MHz or GHz"},
                                                          {"a rate", "/s or /ms"},
                                                          {"an energy", "uK, mK, MHz or hbarGamma"},
                                                          {"a heating rate", "uK/s or uK/ms"},
                                                          {"an intensity", "mW/cm^2, W/m^2 or Isat"},
                                                          {"a power", "mW or W"},
                                                          {"a magnetic field", "G, mG or uT"},
                                                          {"a mass", "u"},
                                                          {"a speed", "m/s, cm/s or Gamma/k"},
                                                          {"an angle", "rad or deg"},
                                                          {"a polarizability", "au"},
                                                          {"a relative noise", "/Hz or dB/Hz"},
                                                          {"a noise in position", "pm/sqrt(Hz) or nm/sqrt(Hz)"}}};

/// A prefix's case matters. K alone is let through, because KHz can mean nothing else.
std::optional<unit> find_prefix(std::string_view text) {
    constexpr std::string_view letters = "pnumckKMGT";
    constexpr std::array decades{-12, -9, -6, -3, -2, 3, 3, 6, 9, 12};
    if (text.empty()) {
        return unit{};
    }
    const std::size_t at = text.size() == 1 ? letters.find(text[0]) : std::string_view::npos;
    return at < letters.size() ? std::optional(unit{text == "K" ? "k" : std::string(text), 1, decades[at]})
                               : std::nullopt;
}

std::optional<unit> find_simple(std::string_view text, dimension wanted, const atom_units& atom) {
    for (const base_unit& base : base_units(atom)) {
        for (const std::string& spelling : base.spellings) {
            if (base.of == wanted && lower_case(text).ends_with(lower_case(spelling))) {
                const auto prefix = find_prefix(text.substr(0, text.size() - spelling.size()));
                if (prefix && (base.takes_prefix || prefix->symbol.empty())) {
                    return unit{prefix->symbol + base.spellings[0], base.factor, prefix->decade};
                }
            }
        }
    }
    return std::nullopt;
}

std::optional<unit> find_area(std::string_view text) {
    for (const std::string_view square : {"^2", "**2", "2"}) {
        if (text.ends_with(square)) {
            const auto side = find_simple(text.substr(0, text.size() - square.size()), dimension::length, {});
            return side ? std::optional(unit{side->symbol + "^2", 1, 2 * side->decade}) : std::nullopt;
        }
    }
    return std::nullopt;
}

std::optional<unit> over(const std::optional<unit>& top, const std::optional<unit>& bottom) {
    if (!top || !bottom || bottom->factor == 0) {
        return std::nullopt;
    }
    return unit{top->symbol + "/" + bottom->symbol, top->factor / bottom->factor, top->decade - bottom->decade};
}

std::optional<unit> find_unit(std::string_view text, dimension wanted, const atom_units& atom) {
    const std::size_t slash = text.find('/');
    if (auto simple = find_simple(text, wanted, atom); simple || slash == std::string_view::npos) {
        return simple;
    }
    const std::string_view top = text.substr(0, slash);
    const std::string_view bottom = text.substr(slash + 1);
    const auto time = find_simple(bottom, dimension::duration, {});
    switch (wanted) {
    case dimension::intensity:
        return over(find_simple(top, dimension::power, atom), find_area(bottom));
    case dimension::heating_rate:
        return over(find_simple(top, dimension::energy, atom), time);
    case dimension::speed:
        return over(find_simple(top, dimension::length, atom), time);
    case dimension::rate:
        return top.empty() || top == "1" ? over(unit{}, time) : std::nullopt;
    default:
        return std::nullopt;
    }
}

/// A frequency, or the energy that goes with it, that could be `angular` or 2 pi times that.
std::string both_readings(double angular) {
    const auto in_hertz = [](double cycles) {
        const bool mega = std::abs(cycles) >= 1e5;
        return number_text(cycles / (mega ? 1e6 : 1e3), 4) + (mega ? " MHz" : " kHz");
    };
    return "ambiguous: it could mean " + in_hertz(angular / full_turn) + " or " + in_hertz(angular) +
           ". Write the one that you mean. Hertz count cycles, with or without a \"2pi x\" before them";
}

[[noreturn]] void refuse_unit(std::string_view text, double number, std::string_view symbol, dimension wanted) {
    const auto [name, usual] = dimension_names[static_cast<std::size_t>(wanted)];
    const std::string advice = "; " + std::string(name) + " takes a unit such as " + std::string(usual);
    if (symbol.empty()) {
        throw bad_text("the unit is missing from " + in_quotes(text) + advice);
    }
    if (const auto rate = find_unit(symbol, dimension::rate, {}); rate && wanted == dimension::frequency) {
        throw bad_text("wrong unit: " + in_quotes(text) + " is a rate. As a frequency it is " +
                       both_readings(number * rate->factor * std::pow(10.0, rate->decade)));
    }
    for (std::size_t other = 0; other < dimension_names.size(); ++other) {
        if (find_unit(symbol, static_cast<dimension>(other), {})) {
            throw bad_text("wrong unit: " + in_quotes(text) + " is " + std::string(dimension_names[other].name) +
                           advice);
        }
    }
    throw bad_text("unknown unit in " + in_quotes(text) + advice + ", and the case of a prefix matters");
}

/// The length of the decimal number that starts the text, with its exponent if that is whole.
std::size_t number_length(std::string_view text) {
    const auto after_digits = [&](std::size_t from) {
        return std::min(text.find_first_not_of("0123456789", from), text.size());
    };
    const auto is_one_of = [&](std::size_t at, std::string_view signs) {
        return at < text.size() && signs.find(text[at]) != std::string_view::npos;
    };
    std::size_t end = after_digits(0);
    end = is_one_of(end, ".") ? after_digits(end + 1) : end;
    const std::size_t exponent = end + (is_one_of(end + 1, "+-") ? 2 : 1);
    return is_one_of(end, "eE") && after_digits(exponent) > exponent ? after_digits(exponent) : end;
}

leading_number needed_number(std::string_view text) {
    auto found = split_number(text);
    if (!found) {
        throw bad_text(in_quotes(text) + " does not start with a finite number");
    }
    if (found->rest.size() > 1 && found->rest[0] == ',' && is_digit(found->rest[1])) {
        throw bad_text(in_quotes(text) + " has a decimal comma: write a decimal point, and no mark between thousands");
    }
    return *found;
}

/// For "2pi x 5 Gamma" or "45 MHz / 2pi": the factor may be meant, or be a habit.
void refuse_two_pi(std::string_view text, dimension wanted, const std::optional<atom_units>& atom) {
    const auto factor = find_two_pi(text);
    if (!factor || factor->is_redundant() || find_two_pi(factor->rest)) {
        return;
    }
    if (wanted != dimension::frequency && wanted != dimension::energy) {
        throw bad_text(in_quotes(text) + " has a factor of 2 pi, which only a frequency may have");
    }
    const double size = parse_quantity(factor->rest, wanted, atom).si / (wanted == dimension::energy ? si::hbar : 1);
    throw bad_text(in_quotes(text) + " is " + both_readings(factor->divides ? size / full_turn : size));
}

/// Where a lattice's beams cross at an angle, laboratories count in either recoil.
void require_one_recoil(std::string_view text, double number, const atom_units& atom) {
    const auto reading = [&](double recoil) { return number_text(1e6 * number * recoil / si::boltzmann, 4) + " uK"; };
    if (atom.lattice_recoil > 0 && number != 0 && atom.photon_recoil > 1.01 * atom.lattice_recoil) {
        throw bad_text(in_quotes(text) +
                       " is ambiguous, as the period is not half the wavelength: write Er_photon for " +
                       reading(atom.photon_recoil) + ", or Er_lattice for " + reading(atom.lattice_recoil));
    }
}

} // namespace

std::string quantity::text() const {
    return number_text(number) + (unit.empty() ? "" : " " + unit);
}

std::optional<leading_number> split_number(std::string_view text) {
    const auto factor = find_two_pi(text);
    const std::string plain = factor && factor->is_redundant() ? factor->rest : ascii_spelling(text);
    std::string_view digits = trimmed(plain);
    const bool negative = digits.starts_with('-');
    if (negative || digits.starts_with('+')) {
        digits = trimmed(digits.substr(1));
    }
    if (digits.empty() || (!is_digit(digits[0]) && digits[0] != '.')) {
        return std::nullopt;
    }
    // A stream, because libc++ has no std::from_chars for doubles before version 20.
    const std::string_view number = digits.substr(0, number_length(digits));
    std::istringstream in{std::string(number)};
    in.imbue(std::locale::classic());
    double size = 0;
    const bool is_zero = number.substr(0, number.find_first_of("eE")).find_first_not_of("0.") == std::string_view::npos;
    if (!(in >> size) || (size == 0 && !is_zero)) {
        return std::nullopt;
    }
    digits.remove_prefix(number.size());
    return leading_number{negative ? 0 - size : size, std::string(trimmed(digits))};
}

double parse_number(std::string_view text) {
    const leading_number found = needed_number(text);
    if (!found.rest.empty()) {
        throw bad_text(in_quotes(text) + " must be a plain number, with no unit");
    }
    return found.number;
}

quantity parse_quantity(std::string_view text, dimension wanted, const std::optional<atom_units>& atom) {
    refuse_two_pi(text, wanted, atom);
    const auto [number, rest] = needed_number(text);
    if (wanted == dimension::angle && rest.empty()) {
        return {number, "", number};
    }
    // "m s" is not a millisecond, so spaces are dropped only where they cannot change the meaning.
    const std::string symbol = replaced(replaced(joined(split(rest, '/'), "/"), "hbar ", "hbar"), "hbar* ", "hbar*");
    const auto found = find_unit(symbol, wanted, atom.value_or(atom_units{}));
    if (!found) {
        refuse_unit(text, number, symbol, wanted);
    }
    if (symbol.starts_with("mhz")) {
        throw bad_text("the unit of " + in_quotes(text) +
                       " is ambiguous: write MHz for megahertz, or mHz for millihertz");
    }
    if (found->symbol == "Er") {
        require_one_recoil(text, number, atom.value_or(atom_units{}));
    }
    if (found->factor == 0 && found->symbol.starts_with("Er")) {
        throw bad_text("the unit of " + in_quotes(text) +
                       " cannot be used for this key: recoils give only the depth of a trap that has such a recoil");
    }
    if (found->factor == 0) {
        throw bad_text("the unit of " + in_quotes(text) + " depends on the atom, and cannot be used for this key");
    }
    const double size = found->symbol == "dB/Hz" ? std::pow(10.0, number / 10)
                                                 : number * (found->factor * std::pow(10.0, found->decade));
    if (!std::isfinite(size) || (size == 0 && number != 0)) {
        throw bad_text(in_quotes(text) + " is out of range: it is too large or too small to compute with");
    }
    return {number, found->symbol, size};
}

} // namespace engine
