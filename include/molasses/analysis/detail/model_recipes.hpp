#pragma once

// How each `model_kind` is made from settings that are known only at run time. A recipe has three functions:
// `check` refuses what a run would and returns its record, `run` finds a steady state, and `follow` makes a piece of a
// sequence. Each is a template over the number, so that it is compiled only where it is used.

#include <molasses/analysis/detail/sequence/stage_recipe.hpp>
#include <molasses/analysis/method_settings.hpp>
#include <molasses/hamiltonian/detail/padded_apparatus.hpp>
#include <molasses/integrator/any_integrator.hpp>

namespace molasses::detail {

template <model_kind Kind, number Real> struct model_recipe;

/// For a `motion_model`. `Own::with(setup, settings, use)` calls `use` with it.
template <class Own> struct sampled_recipe {
    static record check(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        return Own::with(setup, given, [&](const auto& model) {
            given.splitter.check(model.scales(), options);
            return notes_of(model, given.splitter);
        });
    }
    static lifetime_result run(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        return Own::with(setup, given, [&](const auto& model) {
            return run_atom(model, given.splitter, options, given.with_lifetime);
        });
    }
    static std::unique_ptr<piece> follow(const any_apparatus& setup, const method_settings& given,
                                         const sequence_basis& /*basis*/) {
        return Own::with(setup, given, [](const auto& model) { return piece_of(model); });
    }
};

template <number Real, class Unraveling, class Apparatus>
auto classical_model(const Apparatus& setup, const method_settings& given) {
    return simulator<Real, Apparatus, any_integrator, Unraveling>(setup, {given.paper_integrator, given.step}, {});
}

template <number Real>
struct model_recipe<model_kind::semiclassical, Real> : sampled_recipe<model_recipe<model_kind::semiclassical, Real>> {
    static auto with(const any_apparatus& setup, const method_settings& given, auto&& use) {
        return use(classical_model<Real, semiclassical>(setup, given));
    }
};

/// For an unraveling whose matrices have a fixed size.
template <class Unraveling, number Real> struct padded_recipe : sampled_recipe<padded_recipe<Unraveling, Real>> {
    static auto with(const any_apparatus& setup, const method_settings& given, auto&& use) {
        return with_padded(setup,
                           [&](const auto& padded) { return use(classical_model<Real, Unraveling>(padded, given)); });
    }
};
template <number Real> struct model_recipe<model_kind::wave_packet, Real> : padded_recipe<wave_packet, Real> {};
template <number Real> struct model_recipe<model_kind::mean_force, Real> : padded_recipe<mean_force, Real> {};

template <number Real> struct model_recipe<model_kind::quantum_motion, Real> {
    static record check(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        const site_simulator<Real> model(setup, settings_of(setup, given));
        record notes = notes_of(model, given.splitter);
        notes.warnings.add_all(doubts_of(model, given, options));
        return notes;
    }

    static lifetime_result run(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        const site_simulator<Real> model(setup, settings_of(setup, given));
        const warning_list doubts = doubts_of(model, given, options);
        const bool lacks = doubts.find(warning_kinds::no_lifetime) != nullptr;
        lifetime_result found =
            run_atom(model, lacks ? any_splitter{direct{}} : given.splitter, options, given.with_lifetime && !lacks);
        found.record.warnings.add_all(doubts);
        if (lacks) {
            found.log10_lifetime_s = unknown();
            found.axis_log10_lifetime_s = thrice(unknown());
            found.lifetime_is_lower_bound = false;
        }
        return found;
    }

    static std::unique_ptr<piece> follow(const any_apparatus& setup, const method_settings& given,
                                         const sequence_basis& basis) {
        return piece_of(site_simulator<Real>(setup, settings_of(setup, given), basis));
    }

private:
    static grid_settings settings_of(const flat_apparatus& setup, const method_settings& given) {
        const bool alone = setup.moving_axes() == 1;
        return {alone ? given.states : std::nullopt, alone ? std::nullopt : given.states, given.step};
    }

    /// A grid that stops short of the lips may still give the means. It refuses a run that cannot have even that.
    static warning_list doubts_of(const site_simulator<Real>& model, const method_settings& given,
                                  const run_options& options) {
        warning_list doubts;
        if (std::holds_alternative<hmcme>(given.splitter.kind)) {
            doubts.add(warning_kinds::slow_method, "With quantum motion in light that changes, HMCME is about ten "
                                                   "times slower than the weighted ensemble.");
        }
        try {
            given.splitter.check(model.first_grid(given.with_lifetime).scales(), options);
        } catch (const bad_input& fault) {
            if (!given.with_lifetime || fault.parameter != "trap") {
                throw;
            }
            any_splitter{direct{}}.check(model.first_grid(false).scales(), options);
            doubts.add(warning_kinds::no_lifetime, text("There is no lifetime: ", fault.what(), "."));
        }
        return doubts;
    }
};

struct steady_recipe {
    static std::unique_ptr<piece> follow(const any_apparatus& /*setup*/, const method_settings& given,
                                         const sequence_basis& /*basis*/) {
        throw bad_input(text("the ", words_for(given.model), " can find a steady state, and follow no sequence"),
                        "method.motion");
    }
};

template <number Real> struct model_recipe<model_kind::rate_equations, Real> : steady_recipe {
    static record check(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        given.splitter.check({.barrier = setup.site().depth}, options);
        return notes_of(model_of(setup, given), given.splitter);
    }

    static lifetime_result run(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        return run_atom(model_of(setup, given), given.splitter, options, given.with_lifetime);
    }

private:
    static rate_simulator model_of(const flat_apparatus& setup, const method_settings& given) {
        if (std::holds_alternative<hmcme>(given.splitter.kind)) {
            throw bad_input("HMCME needs an energy that changes smoothly, and the rate equations have levels",
                            "method.splitter");
        }
        return rate_simulator(setup);
    }
};

template <number Real> struct model_recipe<model_kind::exact_solver, Real> : steady_recipe {
    static record check(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        static_cast<void>(ladder_for(site_model(setup), exact_options(options, given.with_lifetime, given.states)));
        return record_of(setup);
    }
    static lifetime_result run(const any_apparatus& setup, const method_settings& given, const run_options& options) {
        return run_exact(setup, exact_options(options, given.with_lifetime, given.states));
    }
};

} // namespace molasses::detail
