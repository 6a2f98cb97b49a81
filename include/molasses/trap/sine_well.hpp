#pragma once

#include <molasses/trap/potential.hpp>

#include <cmath>
#include <utility>

namespace molasses::detail {

/// One site of three standing waves. Where the light repels the ground level the site is a node, with the
/// profile sin^2 along each axis. Where it attracts, the site is an antinode, with cos^2.
class sine_well {
public:
    static constexpr std::size_t terms = 3;

    sine_well(std::array<level_shift, terms> shifts, double period, double depth)
        : shifts_(std::move(shifts)), k_(std::numbers::pi / period), depth_(depth),
          sign_(shifts_[0].ground < 0 ? -1 : 1) {}

    [[nodiscard]] const std::array<level_shift, terms>& shifts() const { return shifts_; }
    [[nodiscard]] site_shape site() const { return {depth_, {lip(), lip(), lip()}}; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        std::array<profile<Real>, terms> result;
        MOLASSES_UNROLL
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const auto [sin, cos] = math::sincos(as<Real>(k_) * r[axis]);
            result[axis].value = sign_ > 0 ? sin * sin : cos * cos;
            result[axis].gradient[axis] = as<Real>(2 * k_ * sign_) * sin * cos;
        }
        return result;
    }

    /// The axes are nearly independent, so a hop needs the energy in one of them.
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        Real largest = as<Real>(0);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const Real sin = math::sincos(as<Real>(k_) * r[axis]).sin;
            largest = math::max(largest, sin * sin + kinetic[axis] * as<Real>(1 / std::abs(shifts_[axis].ground)));
        }
        return largest;
    }

    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return math::max(math::abs(r[0]), math::max(math::abs(r[1]), math::abs(r[2]))) > as<Real>(lip());
    }

private:
    [[nodiscard]] double lip() const { return std::numbers::pi / (2 * k_); }

    std::array<level_shift, terms> shifts_;
    double k_;
    double depth_;
    double sign_;
};

} // namespace molasses::detail
