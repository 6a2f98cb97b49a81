#pragma once

// How a sequence is written down.

#include <molasses/analysis/detail/sequence/stage_recipe.hpp>

namespace molasses {

/// One step of a `sequence`, or a group of them that repeats.
struct stage {
    units::duration duration{};
    bool imaged = true; ///< its photons count, and so does its time on the camera
    /// The constructors fill in the rest.
    detail::stage_recipe recipe{};
    bool ramps = false;
    std::vector<stage> group{};
    std::uint64_t times = 1;

    stage() = default;

    /// `setup` is what `make_apparatus` gives. For a ramp it is a function that gives one, for each share of the stage
    /// from 0 to 1. The `model` is any unraveling, `quantum_motion` too, or an `any_method`. Left out, it is quantum
    /// motion if no stage names a model, all have a steady trap, and `choose_model` picks that for the one with the
    /// most light. Else it is `semiclassical`.
    template <class Setup, class Model = default_unraveling, integrator Integrator = leapfrog>
    stage(units::duration length, Setup setup, Model model = {}, Integrator method = {})
        : duration(length), ramps(std::invocable<Setup, double>) {
        const auto setup_at = [setup]([[maybe_unused]] double share) {
            if constexpr (std::invocable<Setup, double>) {
                return setup(share);
            } else {
                return setup;
            }
        };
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
