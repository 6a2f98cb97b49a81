#pragma once

#include <molasses/light/detail/beam_pair.hpp>

namespace molasses {

/// Switches a beam or a trap on and off. The intensity that is given for it is that while it is on.
struct chop {
    units::frequency frequency{}; ///< 0 leaves it on
    double duty = 0.5;            ///< the share of the time that it is on, between the middles of its edges
    double phase = 0;             ///< at which it comes on, in radians: two that take turns differ by pi
    units::duration rise{};       ///< the time that each edge takes, along a straight line in intensity
};

namespace detail {

/// A `chop` in kernel units.
struct chopper {
    double frequency = 0;
    double duty = 1;
    double middle = 0;  ///< of the time on, in turns
    double edge = 1e-7; ///< in turns

    chopper() = default;
    chopper(const std::string& name, const chop& given, const atomic_scales& scales) {
        if (given.frequency == units::frequency{}) {
            return;
        }
        require_between(name + ".frequency", given.frequency, 1e-7 * scales.frequency, 100 * scales.frequency);
        require_between(name + ".duty", given.duty, 0.01, 0.99);
        frequency = given.frequency / scales.frequency;
        duty = given.duty;
        middle = checked_phase(name + ".phase", given.phase) / (2 * std::numbers::pi) + duty / 2;
        require_between(name + ".rise", given.rise, {}, (1 + 1e-9) * longest_edge() * period() * scales.time);
        edge = std::max(edge, given.rise / scales.time / period());
    }

    [[nodiscard]] bool chops() const { return frequency > 0; }
    [[nodiscard]] double period() const { return chops() ? 2 * std::numbers::pi / frequency : 0; }
    [[nodiscard]] double longest_edge() const { return std::min(duty, 1 - duty); }

    /// Of the times on and off.
    [[nodiscard]] double shorter_part() const { return longest_edge() * period(); }

    /// The same with edges no shorter than `time`. For sharp ones, that is the mean over such a time.
    [[nodiscard]] chopper softened(double time) const {
        chopper soft = *this;
        soft.edge = chops() ? std::min(std::max(edge, time / period()), longest_edge()) : edge;
        return soft;
    }

    /// The share of the intensity that is on.
    template <number Real> [[nodiscard]] Real at(Real time) const {
        const Real turns = time * as<Real>(frequency / (2 * std::numbers::pi)) - as<Real>(middle);
        const Real inside = as<Real>(duty / 2) - math::abs(turns - math::round(turns));
        return math::min(as<Real>(1), math::max(as<Real>(0), as<Real>(0.5) + inside * as<Real>(1 / edge)));
    }
};

inline std::string words_for(const chop& given) {
    return given.frequency == units::frequency{} ? ""
                                                 : text("chopped at ", given.frequency, " with duty ", given.duty,
                                                        ", phase ", given.phase, " and rise ", given.rise);
}

} // namespace detail
} // namespace molasses
