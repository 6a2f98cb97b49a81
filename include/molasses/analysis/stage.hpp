#pragma once

// How a sequence is written down.

#include <molasses/analysis/detail/sequence/stage_recipe.hpp>

namespace molasses {

/// One step of a `sequence`, or a group of them that repeats.
struct stage {
    units::duration duration{};
    bool imaged = true; ///< its photons count, and so does its time on the camera
    /// Of the fastest modulation, where the apparatus is a function of time. Unless the stage also `ramps`, all of it
    /// must repeat with this period. Given one, the stage is followed faster, and no faint modulation is missed.
    units::duration period{};
    /// The constructors fill in the rest.
    detail::stage_recipe recipe{};
    bool ramps = false;        ///< its apparatus depends on the share of it that has passed
    bool follows_time = false; ///< or on the time since the sequence began
    std::vector<stage> group{};
    std::uint64_t times = 1;

    stage() = default;

    /// `setup` is what `make_apparatus` gives, or a function that gives one. That takes the share of the stage from 0
    /// to 1, or the `units::duration` since the sequence began, or both. The `model` is any unraveling,
    /// `quantum_motion` too, or an `any_method`. Left out, the library picks it: see docs/sequences.md.
    template <class Setup, class Model = default_unraveling, integrator Integrator = leapfrog>
    stage(units::duration length, Setup setup, Model model = {}, Integrator method = {}) : duration(length) {
        const auto setup_at = [setup]([[maybe_unused]] detail::stage_time when) {
            if constexpr (detail::function_of_time<Setup>) {
                return setup(when.since_start);
            } else if constexpr (std::invocable<Setup, double>) {
                return setup(when.share);
            } else if constexpr (std::invocable<Setup, double, units::duration>) {
                return setup(when.share, when.since_start);
            } else {
                return setup;
            }
        };
        if constexpr (detail::function_of_time<Setup>) {
            follows_time = true;
        } else if constexpr (std::invocable<Setup, double>) {
            ramps = true;
        } else {
            ramps = follows_time = std::invocable<Setup, double, units::duration>;
        }
        recipe = detail::recipe_for(setup_at, model, method);
    }

    /// The `stages` in turn, `count` times over.
    [[nodiscard]] static stage repeat(std::uint64_t count, std::vector<stage> stages) {
        stage all;
        all.group = std::move(stages);
        all.times = count;
        return all;
    }
};

/// How the atoms begin. With none of the first three, they are in the well's lowest state.
struct initial_state {
    std::optional<units::energy> temperature{}; ///< of the atoms that the well holds
    std::optional<vec3<double>> mean_quanta{};  ///< of a thermal state, along x, y and z
    bool steady = false;                        ///< the steady state of the light in `setting`
    /// The share in each sublevel of the cooled level, from m = -F up. With hyperfine levels it may instead have one
    /// for every ground state, in the order of a `spinor`. Left empty, the cooled level's are equal.
    std::vector<double> sublevels{};
    /// The apparatus before the sequence, as a stage whose duration is not used. The default is the first stage's
    /// start.
    std::optional<stage> setting{};
};

/// An experiment in time. Time, energies and positions pass from each stage to the next, so all have the same atom,
/// the same moving axes, and a trap that is turned alike.
struct sequence {
    static constexpr std::size_t most_stages = 1000;       ///< as they are written
    static constexpr std::uint64_t most_passes = 10000000; ///< through stages, with the repeats

    initial_state start{};
    std::vector<stage> stages{};
    bool split = true;            ///< unless a splitter is given: `weighted_ensemble` if so, and else `direct`
    std::optional<int> walkers{}; ///< in each replica, from 1 to 65536. The default follows from the cost.
};

} // namespace molasses
