#pragma once

#include <molasses/core/units.hpp>

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace molasses {

/// Thrown for input that cannot be simulated. `what()` is a whole sentence, and the fields hold its parts.
/// A setting that it suggests stands in backticks.
class bad_input : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
    /// The arguments are `what()` and the three fields.
    bad_input(const std::string& message, std::string name, std::string given = {}, std::string range = {})
        : std::invalid_argument(message), parameter(std::move(name)), value(std::move(given)),
          allowed(std::move(range)) {}

    /// The member at fault, such as "lattice.depth" or "repumper.beams[1].intensity". Where no single one is, it is the
    /// part: "atom", "trap", "light" or "method".
    std::string parameter;
    std::string value;   ///< that was refused, with its unit. It is empty if one is missing, or if two contradict.
    std::string allowed; ///< completes "it must be", as in "finite and above 0"
};

namespace detail {

/// The text that `write` puts on a stream. It is not a template, so that each message takes little code.
[[gnu::noinline]] inline std::string written(void (*write)(std::ostream&, const void*), const void* parts) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    write(out, parts);
    return out.str();
}

template <class... Parts> std::string text(const Parts&... parts) {
    const auto print = [&](std::ostream& out) { (out << ... << parts); };
    return written([](std::ostream& out, const void* how) { (*static_cast<decltype(&print)>(how))(out); }, &print);
}

/// Reads the exponent's bits, because -ffast-math turns std::isfinite into `true`.
inline bool is_finite(double value) {
    constexpr std::uint64_t exponent = 0x7ff0000000000000;
    const volatile auto bits = std::bit_cast<std::uint64_t>(value);
    return (bits & exponent) != exponent;
}
template <class Kind> bool is_finite(units::quantity<Kind> value) {
    return is_finite(value.si());
}

/// What a check is about: a parameter, or in `words` a quantity that follows from it.
struct subject {
    std::string_view parameter;
    std::string_view words;

    template <std::convertible_to<std::string_view> Name> subject(const Name& name) : parameter(name), words(name) {}
    subject(std::string_view name, std::string_view in_words) : parameter(name), words(in_words) {}
};

[[noreturn]] inline void refuse(const subject& of, const std::string& value, std::string_view range) {
    throw bad_input(text(of.words, " = ", value, " is out of range: it must be ", range), std::string(of.parameter),
                    value, std::string(range));
}

template <class T> void require(bool ok, const subject& of, const T& value, std::string_view range) {
    if (!ok) {
        refuse(of, text(value), range);
    }
}
template <class T> void require_finite(const subject& of, T value) {
    require(is_finite(value), of, value, "finite");
}
template <class T> void require_positive(const subject& of, T value) {
    require(is_finite(value) && value > T{}, of, value, "finite and above 0");
}
template <class T> void require_non_negative(const subject& of, T value) {
    require(is_finite(value) && value >= T{}, of, value, "finite and at least 0");
}
template <class T> void require_between(const subject& of, T value, T low, T high) {
    bool ok = value >= low && value <= high;
    if constexpr (!std::is_integral_v<T>) {
        ok = ok && is_finite(value);
    }
    if (!ok) {
        refuse(of, text(value), text("from ", low, " to ", high));
    }
}

/// "1, 2, 3"
template <std::size_t Size> std::string list(const std::array<double, Size>& values) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    out.precision(10);
    for (std::size_t i = 0; i < Size; ++i) {
        out << (i == 0 ? "" : ", ") << values[i];
    }
    return out.str();
}

} // namespace detail
} // namespace molasses
