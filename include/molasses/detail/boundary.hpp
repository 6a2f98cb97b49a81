#pragma once

#include <boost/math/tools/roots.hpp>

#include <cmath>
#include <functional>
#include <utility>

namespace molasses::detail {

/// Bisects between a point where `holds` is taken to be true and one where it is taken to be false. It returns the
/// last such pair, which is 2^halvings times as close.
inline std::pair<double, double> boundary(const std::function<bool(double)>& holds, double inside, double outside,
                                          int halvings) {
    const auto sign = [&](double share) {
        return share == 0 || (share < 1 && holds(std::lerp(inside, outside, share))) ? -1.0 : 1.0;
    };
    const auto is_close = [width = std::ldexp(1.0, -halvings)](double a, double b) { return b - a <= width; };
    const auto [near, far] = boost::math::tools::bisect(sign, 0.0, 1.0, is_close);
    return {std::lerp(inside, outside, near), std::lerp(inside, outside, far)};
}

} // namespace molasses::detail
