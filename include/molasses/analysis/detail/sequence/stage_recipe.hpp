#pragma once

// How a stage gets its model.

#include <molasses/analysis/detail/sequence/model_piece.hpp>
#include <molasses/analysis/site_lifetime.hpp>

namespace molasses::detail {

struct stage_time {
    double share = 0; ///< of the stage, that has passed
    units::duration since_start{};
};

template <class Result, class Argument> std::decay_t<Argument> argument_of(const std::function<Result(Argument)>&);

/// It goes by the signature, since a call with a bare number for a duration would not compile.
template <class Setup>
concept function_of_time = requires(Setup setup) {
    { argument_of(std::function(setup)) } -> std::same_as<units::duration>;
};

/// All that a piece depends on.
struct piece_request {
    stage_time when{};
    bool on_grid = false; ///< if not, it has the stage's own classical model, or else the semiclassical one
    const sequence_basis* basis = nullptr;
    double pulse = 0; ///< these two are the `hamiltonian_terms`'
    std::uint32_t occupied = 0;
    phase_leads leads{};

    template <class Apparatus> [[nodiscard]] Apparatus applied_to(const Apparatus& setup) const {
        Apparatus own = leads ? setup.with_phases(leads) : setup;
        own.expect(pulse, occupied);
        return own;
    }
};

/// A stage's apparatus and model, free of their types.
struct stage_recipe {
    enum class naming { automatic, classical, quantum };

    naming model = naming::automatic;
    std::function<flat_apparatus(stage_time)> setup{};
    std::function<std::unique_ptr<piece>(const piece_request&)> make_piece{};
    /// At the stage's start.
    std::function<equilibrium_result(bool on_grid, const run_options&)> steady_state{};
};

/// For a model that needs no grid. `simulator_in(apparatus)` makes it.
template <class SetupAt, class SimulatorIn>
stage_recipe recipe_of(const SetupAt& setup_at, const SimulatorIn& simulator_in) {
    return {
        stage_recipe::naming::classical, setup_at,
        [=](const piece_request& wanted) { return piece_of(simulator_in(wanted.applied_to(setup_at(wanted.when)))); },
        [=](bool /*on_grid*/, const run_options& options) {
            return equilibrium(simulator_in(setup_at(stage_time{})), options);
        }};
}

using any_setup_at = std::function<any_apparatus(stage_time)>;

template <class Integrator>
stage_recipe quick_recipe(const any_setup_at& setup_at, const semiclassical& model, const Integrator& method) {
    return recipe_of(setup_at, [=](const any_apparatus& setup) {
        return simulator<simd, any_apparatus, Integrator, semiclassical>(setup, method, model);
    });
}

/// The `quick` one serves where it is not on a grid.
template <number Real = simd>
stage_recipe with_grid(const any_setup_at& setup_at, const stage_recipe& quick, stage_recipe::naming named,
                       const grid_settings& settings) {
    return {named, setup_at,
            [=](const piece_request& wanted) {
                return wanted.on_grid ? piece_of(site_simulator<Real>(wanted.applied_to(setup_at(wanted.when)),
                                                                      settings, *wanted.basis))
                                      : quick.make_piece(wanted);
            },
            [=](bool on_grid, const run_options& options) {
                return on_grid ? equilibrium(site_simulator<Real>(setup_at({}), settings), options)
                               : quick.steady_state(false, options);
            }};
}

template <class SetupAt, class Model, class Integrator>
stage_recipe recipe_for(const SetupAt& setup_at, const Model& model, const Integrator& method) {
    using enum stage_recipe::naming;
    if constexpr (requires { model.recipe_for(setup_at); }) {
        return model.recipe_for(setup_at);
    } else if constexpr (std::same_as<Model, molasses::automatic>) {
        return with_grid(setup_at, quick_recipe(setup_at, model, method), automatic, {});
    } else if constexpr (std::same_as<Model, quantum_motion>) {
        return with_grid(setup_at, quick_recipe(setup_at, {}, method), quantum, model.settings());
    } else if constexpr (std::same_as<Model, semiclassical>) {
        return quick_recipe(setup_at, model, method);
    } else {
        return recipe_of(setup_at, [=](const auto& setup) { return simulator_of<simd>(setup, method, model); });
    }
}

} // namespace molasses::detail
