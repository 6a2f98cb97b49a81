#pragma once

// How a stage's ramps and modulations move its tables in time.

#include <engine/scenario/stage_changes.hpp>

namespace engine {

enum class ramp_shape { straight, exponential, smooth };

struct ramp {
    names steps;
    node from;
    node to;
    ramp_shape shape = ramp_shape::straight;

    /// At this share of the stage. It throws `bad_text` if the two ends allow no such ramp.
    [[nodiscard]] node at(double share) const;
};

struct modulated_key {
    names steps;
    modulation wave;
    std::optional<node> size{}; ///< the amplitude, where it has a unit and is no share
};

struct stage_course {
    changed_tables tables; ///< with the ramps at their ends
    std::vector<ramp> ramps{};
    std::vector<modulated_key> modulations{};

    [[nodiscard]] scenario at(double share, molasses::units::duration time) const;
    /// Fills in a stage's apparatus, and how that changes.
    void describe(stage_choice& into) const;
};

} // namespace engine
