// Values that can be read, but that hardly anyone means: a wrong prefix, or degrees without their unit.

#include <engine/scenario/doubts.hpp>

#include <engine/input/entry.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>
#include <molasses/core/units.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace engine {

namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double kelvin = molasses::units::si::boltzmann;
constexpr double dalton = molasses::units::si::atomic_mass;
constexpr double unlimited = 1e300;

/// The sizes, in SI, that a key of a table has in laboratories. 0 is always usual.
struct usual_range {
    std::string_view tables;
    std::string_view key;
    double least;
    double most;
    std::string_view in_words;
    double absurd = unlimited; ///< beyond this it is refused
};

constexpr std::array<usual_range, 24> usual_ranges{
    {{"trap", "depth", 5e-7 * kelvin, 0.05 * kelvin, "0.5 uK to 50 mK", kelvin},
     {"trap", "excited_depth", 0, 0.1 * kelvin, "up to 100 mK", 10 * kelvin},
     {"trap", "wavelength", 1e-7, 2e-5, "100 nm to 20 um"},
     {"trap", "period", 5e-8, 2e-4, "50 nm to 200 um"},
     {"trap", "waist", 1e-7, 1e-3, "100 nm to 1 mm"},
     {"trap", "diameter", 2e-7, 2e-3, "200 nm to 2 mm"},
     {"trap", "frequency", two_pi * 10, two_pi * 2e7, "10 Hz to 20 MHz"},
     {"trap", "radial_frequency", two_pi * 100, two_pi * 5e6, "100 Hz to 5 MHz"},
     {"trap", "axial_frequency", two_pi * 10, two_pi * 1e6, "10 Hz to 1 MHz"},
     {"trap", "power", 1e-5, 200, "10 uW to 200 W"},
     {"trap", "intensity", 1e3, 1e13, "100 mW/cm^2 to 1e9 W/cm^2"},
     {"field", "magnetic", 0, 0.1, "up to 1000 G", 0.5},
     {"cooling repumper imaging_light", "intensity", 0, 1e6, "up to 100 W/cm^2"},
     {"cooling repumper imaging_light", "power", 0, 2, "up to 2 W"},
     {"cooling repumper imaging_light", "waist", 1e-5, 0.05, "10 um to 5 cm"},
     {"cooling repumper imaging_light", "diameter", 2e-5, 0.1, "20 um to 10 cm"},
     {"cooling repumper imaging_light", "flash", 1e-7, 0.1, "100 ns to 100 ms"},
     {"cooling repumper imaging_light", "offset", two_pi, two_pi * 2e7, "1 Hz to 20 MHz"},
     {"cooling repumper imaging_light", "frequency", two_pi, two_pi * 2e7, "1 Hz to 20 MHz"},
     {"atom", "mass", dalton, 1000 * dalton, "1 to 1000 u"},
     {"atom", "wavelength", 1e-7, 1e-3, "100 nm to 1 mm"},
     {"environment", "background_lifetime", 1e-4, 1e6, "0.1 ms to 300 h"},
     {"frame", "pixel", 1e-8, 1e-5, "10 nm to 10 um at the atoms, which is its size over the magnification"},
     {"imaging", "exposure", 1e-7, 1e4, "100 ns to 3 h"}}};

bool has_word(std::string_view words, const std::string& word) {
    return (" " + std::string(words) + " ").find(" " + word + " ") != std::string::npos;
}

/// `key` is the last step of the path that is no index.
std::optional<doubt> doubt_in(const node& value, double size, const names& path, const std::string& key, double gamma) {
    const auto found = [&](const std::string& cause, bool refused) {
        return doubt{value.origin, path_text(path), cause, refused && !value.recorded};
    };
    const auto odd_size = [&](const std::string& cause, bool refused) {
        doubt odd = found(in_quotes(value.text) + cause + ": is its unit right?", refused);
        odd.asks_for_unit = true;
        return odd;
    };
    if (value.is_bare_angle && size > two_pi * 1.001) {
        // A phase or a swing may well be many radians, but hardly a round number of degrees.
        const bool in_degrees = key == "angle" || std::fmod(size, 7.5) == 0;
        return found("a bare angle counts in radians, and " + value.text + " is more than a whole turn: write \"" +
                         value.text + " deg\", or \"" + value.text + " rad\"",
                     in_degrees);
    }
    if (value.is_bare_angle && key == "angle" && size >= 2 && size == std::round(size)) {
        return found("a bare angle counts in radians: if degrees are meant, write \"" + value.text + " deg\"", false);
    }
    const bool narrow_line = gamma > 0 && gamma < two_pi * 1e3;
    if (value.text.ends_with(" mHz") && size > 0 && !narrow_line) {
        return found("the unit of " + in_quotes(value.text) +
                         " is millihertz, which is ambiguous: write MHz for megahertz, or else give it in Hz",
                     true);
    }
    if (key == "detuning" && path.size() == 2 && path[0] == "cooling" && size > 0 && size < 0.01 * gamma &&
        value.text.ends_with("Hz") && !value.text.ends_with("MHz")) {
        return odd_size(" is under a hundredth of the linewidth", false);
    }
    for (const usual_range& usual : usual_ranges) {
        if (usual.key == key && has_word(usual.tables, path[0]) && size > 0 &&
            (size < usual.least || size > usual.most)) {
            return odd_size(" is out of range for a laboratory, which has " + std::string(usual.in_words),
                            size > usual.absurd);
        }
    }
    return std::nullopt;
}

void collect(const node& part, const names& path, const std::string& key, double gamma, std::vector<doubt>& out) {
    if (const auto found = part.si ? doubt_in(part, std::abs(*part.si), path, key, gamma) : std::nullopt) {
        out.push_back(*found);
    }
    std::size_t index = 0;
    for (const node& child : part.children) {
        names longer = path;
        longer.push_back(child.key.empty() ? std::to_string(index++) : child.key);
        collect(child, longer, child.key.empty() ? key : child.key, gamma, out);
    }
}

} // namespace

std::vector<doubt> find_doubts(const node& document, double gamma) {
    std::vector<doubt> found;
    collect(document, {}, "", gamma, found);
    for (const doubt& one : found) {
        if (one.refused) {
            throw input_error(one.origin, one.key, one.cause);
        }
    }
    return found;
}

} // namespace engine
