#pragma once

// Model, integrator and splitter, chosen at run time. With an `any_apparatus` that is all that a program needs to
// answer for any input. A use of it compiles every model, which takes minutes.

#include <molasses/analysis/detail/model_recipes.hpp>
#include <molasses/analysis/sequence.hpp>

namespace molasses {

/// All the code of one model. A large program can instantiate each in a file of its own, and declare it `extern`.
template <model_kind Kind> struct compiled_model {
    static record check(const any_apparatus& setup, const method_settings& given, const run_options& options);
    static lifetime_result run(const any_apparatus& setup, const method_settings& given, const run_options& options);
    static std::unique_ptr<detail::piece> follow(const any_apparatus& setup, const method_settings& given,
                                                 const detail::sequence_basis& basis);
};

template <model_kind Kind>
record compiled_model<Kind>::check(const any_apparatus& setup, const method_settings& given,
                                   const run_options& options) {
    return detail::model_recipe<Kind, simd>::check(setup, given, options);
}
template <model_kind Kind>
lifetime_result compiled_model<Kind>::run(const any_apparatus& setup, const method_settings& given,
                                          const run_options& options) {
    return detail::model_recipe<Kind, simd>::run(setup, given, options);
}
template <model_kind Kind>
std::unique_ptr<detail::piece> compiled_model<Kind>::follow(const any_apparatus& setup, const method_settings& given,
                                                            const detail::sequence_basis& basis) {
    return detail::model_recipe<Kind, simd>::follow(setup, given, basis);
}

namespace detail {

struct model_row {
    model_kind kind;
    bool needs_site;
    decltype(&compiled_model<model_kind::semiclassical>::check) check;
    decltype(&compiled_model<model_kind::semiclassical>::run) run;
    decltype(&compiled_model<model_kind::semiclassical>::follow) follow;

    template <model_kind Kind> static model_row of(bool needs_site) {
        return {Kind, needs_site, &compiled_model<Kind>::check, &compiled_model<Kind>::run,
                &compiled_model<Kind>::follow};
    }
};

/// The library's models. `choice_table` says which is picked where none is named.
template <class Row = model_row> Row row_for(model_kind kind, const flat_apparatus& setup) {
    using enum model_kind;
    const std::array table{Row::template of<semiclassical>(false), Row::template of<wave_packet>(false),
                           Row::template of<mean_force>(false),    Row::template of<quantum_motion>(true),
                           Row::template of<exact_solver>(true),   Row::template of<rate_equations>(true)};
    const Row& row = *std::ranges::find(table, kind, &Row::kind);
    require(setup.holds() || !row.needs_site, "trap", "none", text("there for the ", words_for(kind)));
    require(setup.imaging_line() == nullptr || kind == rate_equations, "method.motion", words_for(kind),
            "the rate equations, where two lines are driven");
    return row;
}

/// Good to a factor of about three.
inline double cpu_seconds_of(model_kind kind, const model_choice& costs, const method_settings& given,
                             const flat_apparatus& setup) {
    switch (kind) {
    case model_kind::rate_equations:
        return given.with_lifetime ? 100 : 20;
    case model_kind::exact_solver:
        return setup.terms().drives.size() > 1 ? 100 : 10;
    case model_kind::quantum_motion:
        return costs.quantum_cpu_seconds;
    default:
        return costs.packet_cpu_seconds +
               (given.model == model_kind::automatic && costs.quantum_means ? costs.quantum_cpu_seconds : 0);
    }
}

} // namespace detail

/// What is known of a steady state's run before it begins.
struct run_forecast {
    model_kind model;    ///< that gives the lifetime
    model_choice choice; ///< the library's, whether or not it is followed
    molasses::record record;
    double cpu_seconds; ///< a guess, for a core of today
};

/// It finds steady states, and a `stage` takes it as its model. Its members are templates only so that they are
/// compiled where they are used.
struct any_method : method_settings {
    /// Throws the `bad_input` that `run` would.
    template <class Row = detail::model_row>
    [[nodiscard]] run_forecast check(const any_apparatus& setup, const run_options& options = {}) const {
        detail::require_held_against_gravity(setup);
        const model_choice best = choice_for(setup, options);
        const model_kind kind = model == model_kind::automatic ? best.model : model;
        record notes = detail::row_for<Row>(kind, setup).check(setup, *this, options);
        if (model == model_kind::automatic && !best.warning.empty()) {
            notes.warnings.add(warning_kinds::no_good_model, best.warning);
        }
        return {kind, best, notes, detail::cpu_seconds_of(kind, best, *this, setup)};
    }

    /// As `site_lifetime`. Without `with_lifetime` it is as `equilibrium`, and the lifetime has no meaning.
    template <class Row = detail::model_row>
    [[nodiscard]] lifetime_result run(const any_apparatus& setup, const run_options& options = {}) const {
        detail::require(setup.holds() || !with_lifetime, "trap", "none", "there, for a lifetime");
        if (model != model_kind::automatic) {
            return detail::row_for<Row>(model, setup).run(setup, *this, options);
        }
        const model_choice best = choice_for(setup, options);
        if (best.model == model_kind::quantum_motion) { // a refusal must not wait for the quick model
            static_cast<void>(detail::row_for<Row>(best.model, setup).check(setup, *this, options));
        }
        const auto run_one = [&](model_kind kind, const run_options& own, bool with_hops) {
            return detail::row_for<Row>(kind, setup)
                .run(setup, with_hops == with_lifetime ? method_settings(*this) : for_means(), own);
        };
        return detail::run_default(best, run_one, options, with_lifetime);
    }

    /// For `stage`.
    template <class Row = detail::model_row>
    [[nodiscard]] detail::stage_recipe recipe_for(const detail::any_setup_at& setup_at) const {
        using enum model_kind;
        using naming = detail::stage_recipe::naming;
        const bool has_grid = model == automatic || model == quantum_motion;
        const auto kind = [has_grid, named = model](bool on_grid) {
            return on_grid ? quantum_motion : has_grid ? semiclassical : named;
        };
        // A step that was given for a grid is not one for classical motion.
        const auto settings = [own = for_means()](bool on_grid) {
            method_settings used = own;
            used.step = own.model == quantum_motion && !on_grid ? std::nullopt : own.step;
            return used;
        };
        return {model == automatic ? naming::automatic
                : has_grid         ? naming::quantum
                                   : naming::classical,
                setup_at,
                [=](const detail::piece_request& wanted) {
                    const any_apparatus setup = wanted.applied_to(setup_at(wanted.when));
                    const flat_apparatus& well = wanted.on_grid ? wanted.basis->deepest.value() : setup;
                    return detail::row_for<Row>(kind(wanted.on_grid), well)
                        .follow(setup, settings(wanted.on_grid), *wanted.basis);
                },
                [=](bool on_grid, const run_options& options) {
                    const any_apparatus setup = setup_at({});
                    return equilibrium_result(
                        detail::row_for<Row>(kind(on_grid), setup).run(setup, settings(on_grid), options));
                }};
    }

private:
    [[nodiscard]] model_choice choice_for(const flat_apparatus& setup, const run_options& options) const {
        return choice ? *choice : choose_model(setup, options, with_lifetime);
    }

    [[nodiscard]] method_settings for_means() const {
        method_settings plain = *this;
        plain.splitter = {direct{.walkers = 16}};
        plain.with_lifetime = false;
        return plain;
    }
};

} // namespace molasses
