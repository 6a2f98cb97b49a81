#pragma once

#include <molasses/core/errors.hpp>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numbers>
#include <optional>
#include <ostream>
#include <sstream>
#include <utility>

namespace molasses {

/// A sampled value with its standard error. `auto [value, error] = ...` takes those two.
struct estimate {
    double value = 0; ///< in the unit that its owner's name gives
    double error = 0; ///< of the sampling alone: one standard deviation, in the same unit
    /// The range that holds the truth nine times in ten, from sampling and model together. Only a result's main
    /// figures have one. With a `low` and no `high`, it has no upper end.
    std::optional<double> low{};
    std::optional<double> high{};

    template <std::size_t N> [[nodiscard]] constexpr double& get() & { return N == 0 ? value : error; }
    template <std::size_t N> [[nodiscard]] constexpr const double& get() const& { return N == 0 ? value : error; }
    template <std::size_t N> [[nodiscard]] constexpr double get() const&& { return N == 0 ? value : error; }

    friend constexpr estimate operator*(double factor, estimate a) {
        const auto scaled = [&](std::optional<double> end) {
            return end ? std::optional(factor * *end) : std::nullopt;
        };
        return {factor * a.value, (factor < 0 ? -factor : factor) * a.error, scaled(factor < 0 ? a.high : a.low),
                scaled(factor < 0 ? a.low : a.high)};
    }
    friend constexpr bool operator==(const estimate&, const estimate&) = default;

    /// Shows two digits of the error: `7.81 +- 0.12`, `(1.8712 +- 0.0031)e6`.
    friend std::ostream& operator<<(std::ostream& out, estimate a) {
        std::ostringstream line;
        line.imbue(std::locale::classic());
        if (!detail::is_finite(a.value) || !detail::is_finite(a.error)) {
            line << std::setprecision(5) << a.value << " +- " << a.error;
            return out << line.str();
        }
        if (a.error <= 0) {
            line << std::setprecision(5) << a.value;
            return out << line.str();
        }
        const auto decade = [](double x) { return static_cast<int>(std::floor(std::log10(x))); };
        const int size = decade(std::max(std::abs(a.value), a.error));
        const int exponent = size > 3 || size < -3 ? size : 0;
        const double scale = std::pow(10.0, -exponent);
        line << std::fixed << std::setprecision(std::clamp(1 - decade(a.error * scale), 0, 8));
        line << a.value * scale << " +- " << a.error * scale;
        return out << (exponent == 0 ? line.str() : "(" + line.str() + ")e" + std::to_string(exponent));
    }
};

namespace detail {

/// Stands for a figure that a run cannot give. It is not a number, so nothing that is computed from it is one.
inline estimate unknown() {
    const volatile std::uint64_t bits = 0x7ff8000000000000; // which -ffast-math cannot reason away
    const auto value = std::bit_cast<double>(std::uint64_t{bits});
    return {value, value};
}

/// Stands for the missing end of a range of log10 lifetimes.
inline constexpr double endless = 300;

/// `result`, with the range that the monotonic function `of` makes of that of `from`.
template <class Of> estimate with_range_of(estimate result, const estimate& from, Of&& of) {
    if (from.low) {
        const std::pair<double, double> ends = std::minmax({of(*from.low), of(from.high.value_or(endless))});
        result.low = ends.first;
        result.high = ends.second;
    }
    return result;
}

} // namespace detail

/// Such as ", range 7.9 to 9.6". It is empty if there is none.
[[nodiscard]] inline std::string range_text(const estimate& a) {
    if (!a.low) {
        return "";
    }
    const double width = a.high ? *a.high - *a.low : std::max(a.value - *a.low, 0.1);
    const double size = std::max(std::abs(*a.low), std::abs(a.high.value_or(0)));
    const int digits =
        width > 0 && size > 0 ? static_cast<int>(std::clamp(std::log10(size / width) + 2.3, 2.0, 6.0)) : 5;
    return detail::text(std::setprecision(digits), ", range ", *a.low,
                        a.high ? detail::text(std::setprecision(digits), " to ", *a.high) : " or more");
}

/// With its error and its range.
[[nodiscard]] inline estimate log10_of(const estimate& a) {
    const auto log10 = [](double x) { return std::log10(x); };
    return detail::with_range_of({log10(a.value), a.error / a.value / std::numbers::ln10}, a, log10);
}

/// The gap between two independent estimates, in combined standard errors.
[[nodiscard]] inline double sigmas_apart(estimate a, estimate b) {
    return a.value == b.value ? 0 : std::abs(a.value - b.value) / std::hypot(a.error, b.error);
}

} // namespace molasses

template <> struct std::tuple_size<molasses::estimate> : std::integral_constant<std::size_t, 2> {};
template <std::size_t N> struct std::tuple_element<N, molasses::estimate> : std::type_identity<double> {};
