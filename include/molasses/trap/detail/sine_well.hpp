#pragma once

#include <molasses/trap/detail/trap_beam.hpp>

#include <cmath>
#include <optional>
#include <utility>

namespace molasses::detail {

/// One site of three standing waves. Where a wave repels the ground level the site is at its node, with the
/// profile sin^2. Where it attracts, the site is at an antinode, with cos^2.
class sine_well {
public:
    static constexpr std::size_t terms = 3;

    sine_well(std::array<level_shift, terms> shifts, const vec3<double>& periods, double depth,
              const std::optional<trap_notes>& notes = {})
        : shifts_(std::move(shifts)), depth_(depth), notes_(notes) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            k_[axis] = std::numbers::pi / periods[axis];
            sign_[axis] = shifts_[axis].ground < 0 ? -1 : 1;
        }
    }

    [[nodiscard]] const std::array<level_shift, terms>& shifts() const { return shifts_; }
    [[nodiscard]] site_shape site() const { return {depth_, {lip(0), lip(1), lip(2)}}; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        const auto wave = [&](std::size_t axis) {
            const auto [sin, cos] = math::sincos(as<Real>(k_[axis]) * r[axis]);
            const Real slope = as<Real>(2 * k_[axis] * sign_[axis]) * sin * cos;
            const auto along = [&](std::size_t a) { return a == axis ? slope : as<Real>(0); };
            return profile<Real>{sign_[axis] > 0 ? sin * sin : cos * cos, {along(0), along(1), along(2)}};
        };
        return {wave(0), wave(1), wave(2)};
    }

    /// The axes are nearly independent, so a hop needs the energy in one of them.
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        Real largest = as<Real>(0);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const Real sin = math::sincos(as<Real>(k_[axis]) * r[axis]).sin;
            largest = math::max(largest, sin * sin + kinetic[axis] * as<Real>(1 / std::abs(shifts_[axis].ground)));
        }
        return largest;
    }

    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return is_outside(site(), r);
    }

    template <number Real> [[nodiscard]] auto gone_for_good(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return is_outside({depth_, {hop_reach * lip(0), hop_reach * lip(1), hop_reach * lip(2)}}, r);
    }

    template <class Apparatus> void review(const Apparatus& /*setup*/, record& out) const {
        if (notes_) {
            notes_->describe(out);
        }
    }

private:
    [[nodiscard]] double lip(std::size_t axis) const { return std::numbers::pi / (2 * k_[axis]); }

    std::array<level_shift, terms> shifts_;
    vec3<double> k_{};
    vec3<double> sign_{};
    double depth_;
    std::optional<trap_notes> notes_;
};

} // namespace molasses::detail
