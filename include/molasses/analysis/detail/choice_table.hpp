#pragma once

// The table by which the library picks a model.

#include <molasses/analysis/detail/forecast.hpp>
#include <molasses/analysis/model_kind.hpp>
#include <molasses/unraveling/semiclassical.hpp>

namespace molasses::detail {

inline const char* words_for(model_kind model) {
    constexpr std::array words{"automatic",      "semiclassical", "wave packet",   "mean force",
                               "quantum motion", "exact solver",  "rate equations"};
    return words.at(static_cast<std::size_t>(model));
}

/// Such a model follows no sequence.
inline bool is_steady_only(model_kind model) {
    return model == model_kind::exact_solver || model == model_kind::rate_equations;
}

/// What the choice depends on. Neither the precision nor the machine is part of it.
class choice_case {
public:
    flat_apparatus setup;
    site_model site;
    bool with_hops;
    bool is_lit;
    bool has_dark_state;
    bool binds_three_levels;
    double levels = 0;           ///< the most that an axis binds
    bool is_in_reach = false;    ///< of quantum motion
    bool means_in_reach = false; ///< the same with no lifetime

    choice_case(const flat_apparatus& given, bool with_lifetime)
        : setup(given), site(given), with_hops(with_lifetime && given.holds()) {
        const phase_space_setup classical(setup);
        const phase_space_model quick(classical, false);
        const phase_space_plan& plan = quick.plan();
        is_lit = plan.survey.is_lit(0);
        has_dark_state = setup.holds() && is_lit && detail::has_dark_state(classical, plan);
        const double share = plan.survey.total(0, &line_survey::central_share);
        scattering_ = share / (1 + 2 * share);
        classical_work_ = quick.cost() / quick.wide_step({.slow = std::ranges::max(classical.frequency)}).value();

        binds_three_levels = setup.holds() && std::ranges::all_of(site.moving, [&](std::size_t a) {
                                 return site.frequency[a] > 0 && site.bound_states(a) >= 2.5;
                             });
        if (is_lit && binds_three_levels) {
            constexpr double most_work = 2e11; // about four hours of one core
            levels = whole_.emplace(site, with_hops).levels;
            is_in_reach = whole_->work({.precision = 0.2}) < most_work && levels < 500;
            means_in_reach = has_dark_state && means_.emplace(site, false).work({.precision = 0.2}) < most_work;
        }
    }

    [[nodiscard]] double classical_seconds(const run_options& options) const {
        return detail::classical_seconds(classical_work_, scattering_, site.terms.period, options, with_hops);
    }
    [[nodiscard]] double quantum_seconds(const run_options& options, bool of_means) const {
        const std::optional<quantum_forecast>& forecast = of_means ? means_ : whole_;
        return forecast ? forecast->work(options) / grid_work_per_second : 0;
    }

private:
    double scattering_;
    double classical_work_;
    std::optional<quantum_forecast> whole_;
    std::optional<quantum_forecast> means_;
};

struct choice_row {
    bool applies;
    model_kind model;
    std::string reason;
    bool quantum_means = false; ///< quantum motion gives the energy and the rate
    std::string warning{};
};

/// The first row that applies is the choice.
inline std::vector<choice_row> choice_table(const choice_case& given) {
    using enum model_kind;
    const flat_apparatus& setup = given.setup;
    const std::size_t sublevels = setup.ground_states();
    const bool is_narrow = setup.scales().is_narrow();
    const bool fits_grid = given.is_in_reach && (!given.with_hops || given.site.is_separable());
    // A narrow line's excited level has a well of its own, in which the atom stays for many oscillations. Quantum
    // motion keeps that level too, at a cost that pays only for the polarization gradients of a large spin.
    const bool has_gradients = sublevels > 2 && sublevels != 10 && fits_grid;
    const bool takes_rates = is_narrow && setup.terms().drives[0].waves && !has_gradients && !given.site.chops();
    const bool is_solvable =
        setup.moving_axes() == 1 && setup.terms().period == 0 && sublevels <= 2 && given.levels < 400;
    const std::string well = text("a well of ", std::round(given.levels), " levels on an axis");
    const std::string unfit = given.is_in_reach ? "the trap's axes mix, so quantum motion would miss ways out"
                                                : "quantum motion would take many hours in " + well + ", in this light";
    return {
        {setup.imaging_line() != nullptr, rate_equations, "two lines are driven"},
        {!setup.holds(), semiclassical, "a free atom has no levels to resolve"},
        {!given.is_lit, semiclassical, "no cooling light reaches the atom"},
        {!given.binds_three_levels, semiclassical, "the well binds under three levels, too few for a grid", false,
         "No model is known to be right in so shallow a well."},
        {takes_rates && is_solvable, exact_solver, "the line is narrow, and one axis moves in steady light"},
        {takes_rates, rate_equations, "the line is narrow, so the excited level needs a well of its own"},
        {sublevels == 1 && std::ranges::max(given.site.frequency) < 0.1 && !is_narrow, semiclassical,
         "with no spin, Doppler cooling on a broad line leaves the atom many levels up"},
        {!fits_grid && given.means_in_reach, semiclassical,
         unfit + "; energy and rate from quantum motion, as the atom is cold and dark", true},
        {!fits_grid, semiclassical, unfit},
        {true, quantum_motion, "it is the most accurate, and " + well + " fits a grid"},
    };
}

} // namespace molasses::detail
