#include "checks.hpp"

#include <engine/input/input_error.hpp>
#include <engine/input/quantity.hpp>
#include <engine/input/text.hpp>

#include <random>

using namespace engine;

namespace {

constexpr double turn = 6.283185307179586;
constexpr double hbar = 1.054571817e-34;
constexpr double boltzmann = 1.380649e-23;
constexpr atom_units an_atom{.gamma = 3.8e7, .gamma_over_k = 4.7, .saturation_intensity = 16.7};

struct known_unit {
    dimension of;
    double si;
    std::vector<std::string> spellings; ///< the standard one first
};

const std::vector<known_unit> known{{dimension::length, 1e-9, {"nm"}},
                                    {dimension::length, 1e-6, {"um", "\u00B5m", "\u03BCm"}},
                                    {dimension::duration, 1e-3, {"ms", "msec", "mS"}},
                                    {dimension::duration, 60, {"min", "MIN"}},
                                    {dimension::duration, 1 / 3.8e7, {"/Gamma", "/ Γ"}},
                                    {dimension::frequency, turn * 1e6, {"MHz", "Mhz", "MHZ"}},
                                    {dimension::frequency, turn * 1e-3, {"mHz"}},
                                    {dimension::frequency, turn * 1e3, {"kHz", "khz", "KHz"}},
                                    {dimension::frequency, 1, {"rad/s"}},
                                    {dimension::frequency, 3.8e7, {"Gamma", "gamma", "Γ"}},
                                    {dimension::rate, 1e3, {"/ms", "/msec"}},
                                    {dimension::energy, boltzmann * 1e-6, {"uK", "µK", "uk"}},
                                    {dimension::energy, boltzmann * 1e-3, {"mK"}},
                                    {dimension::energy, boltzmann * 1e6, {"MK"}},
                                    {dimension::energy, hbar * 3.8e7, {"hbarGamma", "hbar Gamma", "ħΓ", "ℏ·Γ"}},
                                    {dimension::heating_rate, boltzmann * 1e-3, {"uK/ms", "µK / ms"}},
                                    {dimension::intensity, 10, {"mW/cm^2", "mW/cm2", "mW/cm²", "mw / cm**2"}},
                                    {dimension::intensity, 1e10, {"MW/cm^2"}},
                                    {dimension::intensity, 16.7, {"Isat", "I_sat"}},
                                    {dimension::power, 1e-3, {"mW"}},
                                    {dimension::magnetic_field, 1e-7, {"mG", "mGauss"}},
                                    {dimension::magnetic_field, 1e-6, {"uT", "µT"}},
                                    {dimension::mass, 1.66053906660e-27, {"u", "amu"}},
                                    {dimension::speed, 0.01, {"cm/s"}},
                                    {dimension::speed, 4.7, {"Gamma/k", "Γ/k"}},
                                    {dimension::angle, turn / 360, {"deg", "°"}},
                                    {dimension::polarizability, 1, {"au", "a.u."}}};

class chance {
public:
    explicit chance(std::uint64_t seed) : bits_(seed) {}

    std::size_t below(std::size_t count) { return bits_() % count; }
    template <class T> T among(const std::vector<T>& options) { return options[below(options.size())]; }
    double size() {
        return std::ldexp(static_cast<double>(1 + below(1ULL << 52U)), static_cast<int>(below(160)) - 130);
    }

private:
    std::mt19937_64 bits_;
};

std::string refusal(const std::string& text, dimension wanted, const std::optional<atom_units>& atom = an_atom) {
    try {
        return "accepted as " + parse_quantity(text, wanted, atom).text();
    } catch (const bad_text& fault) {
        return fault.what();
    }
}

bool has(const std::string& message, const char* words) {
    return message.find(words) != std::string::npos;
}

} // namespace

TEST_CASE("every spelling of a quantity gives its size, and one standard text that reads back the same") {
    chance random(1);
    for (int n = 0; n < 2000; ++n) {
        const known_unit unit = random.among(known);
        const double size = random.size();
        const std::size_t sign = random.below(5);
        const auto gap = [&] { return random.among<std::string>({"", " ", "  ", "\u00A0", "\u202F"}); };
        std::string text = gap() + std::vector{"", "+", "-", "\u2212", "\u2013"}[sign] + number_text(size, 17);
        text += gap() + random.among(unit.spellings);
        text += gap();
        CAPTURE(text);
        const quantity found = parse_quantity(text, unit.of, an_atom);
        const double number = sign < 2 ? size : -size;
        REQUIRE(found.si == checks::within(1e-14, number * unit.si));
        REQUIRE(found.text() == number_text(number) + " " + unit.spellings[0]);
        REQUIRE(parse_quantity(found.text(), unit.of, an_atom).si == found.si);
    }
}

TEST_CASE("a wrong unit, a missing unit and a decimal comma are refused for what they are") {
    chance random(2);
    for (int n = 0; n < 500; ++n) {
        const known_unit unit = random.among(known);
        const dimension other = random.among(known).of;
        const std::string symbol = random.among(unit.spellings);
        const std::string whole = std::to_string(random.below(1000));
        CAPTURE(symbol);
        const bool as_energy = other == dimension::energy && unit.spellings[0].ends_with("Hz"); // h times it
        if (other != unit.of && !as_energy) {
            REQUIRE(has(refusal(joined({whole, symbol}, " "), other), "wrong unit"));
        }
        REQUIRE(has(refusal(whole, unit.of), unit.of == dimension::angle ? "accepted" : "unit is missing"));
        REQUIRE(
            has(refusal(whole + "," + std::to_string(random.below(1000)).append(symbol), unit.of), "decimal comma"));
    }
}

TEST_CASE("any text is refused, or gives a finite quantity that reads back the same") {
    const std::vector<std::string> pieces{"1",  "0", "25", "e", "e308", "e-320", ".",   "-",  "+",
                                          " ",  "/", "m",  "M", "s",    "K",     "u",   "Hz", "W",
                                          "^2", ",", "Γ",  "c", "G",    "\xB5",  "nan", "inf"};
    chance random(3);
    int accepted = 0;
    for (int n = 0; n < 5000; ++n) {
        std::string text = random.below(4) > 0 ? "7" : "";
        for (std::size_t left = 1 + random.below(3); left > 0; --left) {
            text += random.among(pieces);
        }
        const dimension wanted = random.among(known).of;
        CAPTURE(text);
        if (has(refusal(text, wanted), "accepted")) {
            const quantity found = parse_quantity(text, wanted, an_atom);
            REQUIRE(std::isfinite(found.si));
            REQUIRE(parse_quantity(found.text(), wanted, an_atom).si == found.si);
            ++accepted;
        }
    }
    CHECK(accepted > 30);
}

TEST_CASE("near misses are refused") {
    for (const char* text :
         {"1 m s", "1 000 ms", "1.2.3 s", "--1 s", "0x10 s", "nan s", "inf s", "1e999 s", "1e308 h", "s"}) {
        CHECK_MESSAGE(!has(refusal(text, dimension::duration), "accepted"), text);
    }
    CHECK(has(refusal("1 Gamma", dimension::frequency, std::nullopt), "depends on the atom"));
}

TEST_CASE("2 pi beside hertz changes nothing, however it is written") {
    for (const char* text :
         {"-2pi x 45 MHz", "-2*pi*45 MHz", "−2π×45 MHz", "-2π·45MHz", "-2 pi 45 MHz", "2pi x -45 MHz", "2π × (−45 MHz)",
          "2pi*(-45) MHz", "-(2pi) 45 MHz", "-45 MHz x 2pi", "-45 x 2Pi MHz", "-45 2π·MHz", "-2\\pi \\times 45 MHz",
          "-2pi x 45e6 rad/s", "-2pi x 45e6 /s"}) {
        CAPTURE(text);
        CHECK(parse_quantity(text, dimension::frequency, an_atom).si == checks::within(1e-14, -turn * 45e6));
    }
    CHECK(parse_quantity("2pi x 2 MHz", dimension::energy, an_atom).text() == "2 MHz");
    for (const char* text :
         {"2pi - 45 MHz", "12pi x 45 MHz", "0.2pi x 45 MHz", "pi x 45 MHz", "2pi x 2pi x 45 MHz", "2pi x 45", "2pi MHz",
          "4 x 2pi x 5 MHz", "2pi / 45 MHz", "(2pi x 45 MHz", "2pi x 4,5 MHz"}) {
        CHECK_MESSAGE(!has(refusal(text, dimension::frequency), "accepted"), text);
    }
    CHECK(has(refusal("2pi x 780 nm", dimension::length), "only a frequency"));
    CHECK(has(refusal("2pi x 1e-12 /Hz", dimension::intensity_noise), "only a frequency"));
}

TEST_CASE("an ambiguous quantity is refused with both readings") {
    CHECK(has(refusal("2pi x 1 Gamma", dimension::frequency), "6.048 MHz or 38 MHz"));
    CHECK(has(refusal("45 MHz / 2pi", dimension::frequency), "7.162 MHz or 45 MHz"));
    CHECK(has(refusal("38e6 /s", dimension::frequency), "6.048 MHz or 38 MHz"));

    atom_units accordion = an_atom;
    accordion.photon_recoil = 1e-7 * boltzmann;
    accordion.lattice_recoil = 1e-8 * boltzmann;
    CHECK(has(refusal("100 E_R", dimension::energy, accordion), "Er_photon for 10 uK, or Er_lattice for 1 uK"));
    CHECK(parse_quantity("100 Er_lattice", dimension::energy, accordion).si == checks::within(1e-14, 1e-6 * boltzmann));
    CHECK(has(refusal("100 Er", dimension::energy), "only the depth"));
}

TEST_CASE("any bytes print as UTF-8, with no control character") {
    chance random(4);
    for (int n = 0; n < 2000; ++n) {
        std::string bytes(random.below(12), '\0');
        for (char& byte : bytes) {
            byte = static_cast<char>(random.below(3) == 0 ? 0 : random.below(256));
        }
        const std::string text = printable(bytes);
        REQUIRE_NOTHROW(require_utf8(text, "a test"));
        REQUIRE(std::ranges::none_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x20; }));
    }
}
