#pragma once

// How a stage gets its model.

#include <molasses/analysis/detail/sequence/model_piece.hpp>
#include <molasses/analysis/site_lifetime.hpp>

namespace molasses::detail {

/// A stage's apparatus and model, free of their types. Its functions take the share of the stage that has passed. With
/// `on_grid` they give quantum motion, and otherwise the stage's own classical model, or else the semiclassical one.
struct stage_recipe {
    enum class naming { automatic, classical, quantum };

    naming model = naming::automatic;
    std::function<flat_apparatus(double share)> setup{};
    std::function<std::unique_ptr<piece>(double share, bool on_grid, const sequence_basis&)> make_piece{};
    /// At the stage's start.
    std::function<equilibrium_result(bool on_grid, const run_options&)> steady_state{};
};

/// For a model that needs no grid.
template <class SetupAt, class SimulatorAt>
stage_recipe recipe_of(const SetupAt& setup_at, const SimulatorAt& simulator_at) {
    return {
        stage_recipe::naming::classical, setup_at,
        [=](double share, bool /*on_grid*/, const sequence_basis& /*basis*/) { return piece_of(simulator_at(share)); },
        [=](bool /*on_grid*/, const run_options& options) { return equilibrium(simulator_at(0), options); }};
}

using any_setup_at = std::function<any_apparatus(double)>;

template <class Integrator>
stage_recipe quick_recipe(const any_setup_at& setup_at, const semiclassical& model, const Integrator& method) {
    return recipe_of(setup_at, [=](double share) {
        return simulator<simd, any_apparatus, Integrator, semiclassical>(setup_at(share), method, model);
    });
}

/// The `quick` one serves where it is not on a grid.
template <number Real = simd>
stage_recipe with_grid(const stage_recipe& quick, stage_recipe::naming named, const grid_settings& settings) {
    const auto& setup_at = quick.setup;
    return {named, setup_at,
            [=](double share, bool on_grid, const sequence_basis& basis) {
                return on_grid ? piece_of(site_simulator<Real>(setup_at(share), settings, basis))
                               : quick.make_piece(share, false, basis);
            },
            [=](bool on_grid, const run_options& options) {
                return on_grid ? equilibrium(site_simulator<Real>(setup_at(0), settings), options)
                               : quick.steady_state(false, options);
            }};
}

template <class SetupAt, class Model, class Integrator>
stage_recipe recipe_for(const SetupAt& setup_at, const Model& model, const Integrator& method) {
    using enum stage_recipe::naming;
    if constexpr (requires { model.recipe_for(setup_at); }) {
        return model.recipe_for(setup_at);
    } else if constexpr (std::same_as<Model, molasses::automatic>) {
        return with_grid(quick_recipe(setup_at, model, method), automatic, {});
    } else if constexpr (std::same_as<Model, quantum_motion>) {
        return with_grid(quick_recipe(setup_at, {}, method), quantum, model.settings());
    } else if constexpr (std::same_as<Model, semiclassical>) {
        return quick_recipe(setup_at, model, method);
    } else {
        return recipe_of(setup_at, [=](double share) { return simulator_of<simd>(setup_at(share), method, model); });
    }
}

} // namespace molasses::detail
