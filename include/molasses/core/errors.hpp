#pragma once

#include <molasses/core/units.hpp>

#include <bit>
#include <cstdint>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace molasses {

/// Thrown for input that cannot be simulated. The message names the parameter, its value and its range.
class bad_input : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

namespace detail {

template <class... Parts> std::string text(const Parts&... parts) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    (out << ... << parts);
    return out.str();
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

template <class T> void require(bool ok, std::string_view name, const T& value, std::string_view range) {
    if (!ok) {
        throw bad_input(text(name, " = ", value, " is out of range: it must be ", range));
    }
}
template <class T> void require_finite(std::string_view name, T value) {
    require(is_finite(value), name, value, "finite");
}
template <class T> void require_positive(std::string_view name, T value) {
    require(is_finite(value) && value > T{}, name, value, "finite and above 0");
}
template <class T> void require_non_negative(std::string_view name, T value) {
    require(is_finite(value) && value >= T{}, name, value, "finite and at least 0");
}
template <class T> void require_between(std::string_view name, T value, T low, T high) {
    if constexpr (std::is_integral_v<T>) {
        require(value >= low && value <= high, name, value, text("from ", low, " to ", high));
    } else {
        require(is_finite(value) && value >= low && value <= high, name, value, text("from ", low, " to ", high));
    }
}

} // namespace detail
} // namespace molasses
