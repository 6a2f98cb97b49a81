#pragma once

// Angular momenta are passed doubled, so that half-integers are exact. Phases are Condon and Shortley's.

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

namespace molasses::detail {

constexpr double constant_sqrt(double x) {
    if (!std::is_constant_evaluated()) {
        return std::sqrt(std::max(x, 0.0));
    }
    double root = x > 1 ? x : 1;
    for (int i = 0; x > 0 && i < 200; ++i) {
        const double next = (root + x / root) / 2;
        if (next >= root) {
            return root;
        }
        root = next;
    }
    return 0;
}

inline constexpr auto factorials = [] {
    std::array<double, 100> all{1};
    for (std::size_t n = 1; n < all.size(); ++n) {
        all[n] = static_cast<double>(n) * all[n - 1];
    }
    return all;
}();

/// (twice / 2)!
constexpr double half_factorial(int twice) {
    return factorials.at(static_cast<std::size_t>(std::max(twice / 2, 0)));
}

/// (-1)^(twice / 2)
constexpr double half_sign(int twice) {
    return (twice / 2) % 2 == 0 ? 1 : -1;
}

/// Racah's triangle coefficient, squared. It is 0 where a, b and c cannot couple.
constexpr double triangle(int a, int b, int c) {
    if (a + b < c || b + c < a || c + a < b || (a + b + c) % 2 != 0) {
        return 0;
    }
    return half_factorial(a + b - c) * half_factorial(b + c - a) * half_factorial(c + a - b) /
           half_factorial(a + b + c + 2);
}

/// <j1 m1; j2 m2 | j, m1 + m2>, by Racah's sum.
constexpr double clebsch_gordan(int j1, int m1, int j2, int m2, int j) {
    const int m = m1 + m2;
    if (m > j || -m > j || m1 > j1 || -m1 > j1 || m2 > j2 || -m2 > j2) {
        return 0;
    }
    const auto f = half_factorial;
    double sum = 0;
    for (int k = std::max({0, j2 - j - m1, j1 - j + m2}); k <= std::min({j1 + j2 - j, j1 - m1, j2 + m2}); k += 2) {
        sum += half_sign(k) /
               (f(k) * f(j1 + j2 - j - k) * f(j1 - m1 - k) * f(j2 + m2 - k) * f(j - j2 + m1 + k) * f(j - j1 - m2 + k));
    }
    return sum * constant_sqrt((j + 1) * triangle(j1, j2, j) * f(j + m) * f(j - m) * f(j1 + m1) * f(j1 - m1) *
                               f(j2 + m2) * f(j2 - m2));
}

/// The 6j symbol {a b c; d e f}.
constexpr double six_j(int a, int b, int c, int d, int e, int f) {
    const double triangles = triangle(a, b, c) * triangle(a, e, f) * triangle(d, b, f) * triangle(d, e, c);
    const auto n = half_factorial;
    double sum = 0;
    for (int k = std::max({a + b + c, a + e + f, d + b + f, d + e + c});
         k <= std::min({a + b + d + e, b + c + e + f, c + a + f + d}); k += 2) {
        sum += half_sign(k) * n(k + 2) /
               (n(k - a - b - c) * n(k - a - e - f) * n(k - d - b - f) * n(k - d - e - c) * n(a + b + d + e - k) *
                n(b + c + e + f - k) * n(c + a + f + d - k));
    }
    return sum * constant_sqrt(triangles);
}

} // namespace molasses::detail
