#pragma once

// Cuts a ramp or a modulation into slices, each with the apparatus of its middle. A step between two slices is either
// too small for the atom to feel, or comes faster than it can follow. docs/sequences.md has these limits.

#include <molasses/analysis/detail/sequence/apparatus_change.hpp>
#include <molasses/detail/watch.hpp>

namespace molasses::detail {

class slicing {
public:
    static constexpr double most_slices = 1e6;

    /// The shares at which the slices end.
    std::vector<double> ends;

    /// `at(share)` is the apparatus through a `time`, which the atoms meet in so many `passes`. It has so many
    /// `periods` of its fastest modulation, or 0 if that is not known.
    slicing(const std::function<flat_apparatus(double)>& at, double time, double passes, double periods)
        : at_(at), time_(time), reach_(at(0.5).site().half_width), may_hide_swings_(periods == 0) {
        const double least_slices = 48 * std::max(periods, 0.5);
        require_few(least_slices);
        const auto count = static_cast<std::size_t>(std::ceil(least_slices / 6));
        std::vector<knot> knots;
        for (std::size_t n = 0; n <= count; ++n) {
            knots.push_back(knot_at(static_cast<double>(n) / static_cast<double>(count)));
            faint_ = std::max(faint_, 0.05 * knots.back().samples.rabi);
        }
        double trap_change = 0;
        for (std::size_t n = 0; n < count; ++n) {
            trap_change += between(knots[n], knots[n + 1])[part::trap];
        }
        // A sudden change of the depth by the share x adds x^2 / 8 to the action. All of them may add half a percent.
        trap_step_ = 0.04 / (passes * std::clamp(trap_change, 1e-9, 4.0));
        trap_step_ = std::min(trap_step_, 0.02);
        for (std::size_t n = 0; n < count; ++n) {
            cut(knots[n], knots[n + 1], least_slices / static_cast<double>(count));
        }
    }

private:
    using part = apparatus_samples::part;
    using change = apparatus_samples::change;

    struct knot {
        double share;
        apparatus_samples samples;
    };

    static void require_few(double slices) {
        require(slices <= most_slices, {"stage", "the number of slices that its changes call for"}, std::ceil(slices),
                text("at most ", most_slices, ": write what repeats as a beat, a chop or a modulation"));
    }

    [[nodiscard]] knot knot_at(double share) const {
        watch::poll();
        return {share, {at_(share), reach_}};
    }
    [[nodiscard]] change between(const knot& a, const knot& b) const { return a.samples.change_to(b.samples, faint_); }

    /// The slices that each part of a change calls for.
    [[nodiscard]] change needed(const knot& a, const knot& b, const change& found) const {
        const double time = time_ * (b.share - a.share);
        const auto largest = [&](double apparatus_samples::*rate) {
            return std::max(a.samples.*rate, b.samples.*rate);
        };
        // A chirp's steps must be narrower than the line, or turn a phase by under half a radian in a slice.
        const auto of_chirp = [&](double size, double width) {
            return std::min(size / (0.2 * width), std::sqrt(2 * size * time));
        };
        change slices(part::parts);
        slices[part::trap] =
            std::min(found[part::trap] / trap_step_, 4 * time * largest(&apparatus_samples::frequency));
        slices[part::light] =
            std::min(found[part::light] / 0.04, 10 * time * std::max(1.0, largest(&apparatus_samples::rabi)));
        slices[part::field_direction] =
            std::min(found[part::field_direction] / 0.005, 4 * time * largest(&apparatus_samples::larmor));
        slices[part::optical] = of_chirp(found[part::optical], 1);
        slices[part::raman] = of_chirp(found[part::raman], 0.1);
        return slices;
    }

    /// Divides a stretch until all changes in it are about even. The golden section keeps that out of step with a sine.
    void cut(const knot& a, const knot& b, double least) {
        constexpr double section = 2 - std::numbers::phi;
        const knot inside = knot_at(std::lerp(a.share, b.share, section));
        const knot later = may_hide_swings_ ? knot_at(std::lerp(a.share, b.share, 2 * section)) : inside;
        const change first = between(a, inside);
        const change last = between(later, b);
        const change path = first + between(inside, later) + last;
        const change whole = between(a, b);
        const change slices = needed(a, b, path);
        const double last_share = 1 - (later.share - a.share) / (b.share - a.share);
        for (std::size_t n = 0; n < part::parts; ++n) {
            const bool is_even = path[n] < 1.2 * whole[n] && std::abs(first[n] / path[n] - section) < 0.1 &&
                                 std::abs(last[n] / path[n] - last_share) < 0.1;
            // What little these points show of a swing may be far less than there is between them.
            if (slices[n] > (may_hide_swings_ ? 0.1 : std::max(least, 3.0)) && !is_even && b.share - a.share > 1e-9) {
                cut(a, inside, section * least);
                cut(inside, b, (1 - section) * least);
                return;
            }
        }
        const double count = std::ceil(std::max(slices.max(), least) - 1e-9);
        require_few(static_cast<double>(ends.size()) + count);
        // Even slices that are long could be in step with the atom's oscillation, and would then heat it.
        const bool are_long = whole[part::trap] > 0 && time_ * (b.share - a.share) * a.samples.frequency > count;
        for (int n = 1; n < count; ++n) {
            const double jitter = are_long ? 0.8 * (stream_id(ends.size()).uniform() - 0.5) : 0;
            ends.push_back(std::lerp(a.share, b.share, (n + jitter) / count));
        }
        ends.push_back(b.share);
    }

    std::function<flat_apparatus(double)> at_;
    double time_;
    vec3<double> reach_;
    bool may_hide_swings_;
    double faint_ = 0;
    double trap_step_ = 0; ///< the largest share by which the depth may change at once
};

} // namespace molasses::detail
