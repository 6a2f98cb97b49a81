#pragma once

#include <molasses/core/detail/omissions.hpp>
#include <molasses/core/estimate.hpp>
#include <molasses/core/results.hpp>
#include <molasses/core/version.hpp>
#include <molasses/quantum/detail/basis_ladder.hpp>
#include <molasses/splitter/detail/watched.hpp>

#include <functional>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

namespace molasses {

/// When `quantum_steady_state` stops enlarging its basis.
struct steady_state_options {
    double tolerance = 0.003;         ///< relative, of energy and rate
    double lifetime_tolerance = 0.05; ///< in decades
    int max_states = 110;             ///< of motion. Time grows as the cube, and memory as the square.
    /// Asked many times a second. True ends the run with the answer of the bases that it has finished, if there are
    /// two.
    std::function<bool()> stop{};
    std::optional<units::duration> time_limit{};         ///< on the clock. It ends the run in the same way.
    std::function<void(const run_progress&)> progress{}; ///< told as often as `stop` is asked
};

/// The atoms that are still in the site, once they have settled. Each `error` is the change from the last basis
/// but one to the last: nothing is sampled.
struct steady_state_result {
    estimate energy_uK;                   ///< kinetic plus the ground level's scalar trap potential, above the bottom
    estimate scattering_rate_per_s;       ///< photons, from all beams
    estimate dark_share;                  ///< the population of the ground level that the repumper drives
    estimate log10_lifetime_s;            ///< against hops along this axis, to either side
    bool lifetime_is_lower_bound = false; ///< the lifetime is too long to resolve, and at least this
    std::vector<double> populations{};    ///< of the bare well's levels below the lips, from the lowest
    int states = 0;                       ///< in the last basis
    bool converged = false;               ///< the last change was within the tolerances
    std::string_view version = molasses::version; ///< of the library
    molasses::record record{};                    ///< parameters and warnings
    std::size_t axis = 2;                         ///< that moves: 0, 1 or 2
    bool settled = true; ///< If not, no steady state was found: a warning says why, and the estimates are NaN.
    double leak = 0; ///< the share of photons after which the atom is dark. Only a `lifetime_result` counts that loss.

    /// One over the lifetime.
    [[nodiscard]] double hop_rate_per_s() const { return std::pow(10.0, -log10_lifetime_s.value); }
    /// The mean vibrational number.
    [[nodiscard]] double mean_quanta() const {
        double sum = 0;
        for (std::size_t n = 0; n < populations.size(); ++n) {
            sum += static_cast<double>(n) * populations[n];
        }
        return sum;
    }

    /// For images, exposures and site averages. It has no temperature and no kinetic energies.
    operator lifetime_result() const {
        lifetime_result result;
        result.energy_uK = energy_uK;
        result.scattering_rate_per_s = scattering_rate_per_s;
        result.dark_share = dark_share;
        result.run.converged = converged;
        result.run.missing =
            converged || !settled ? "" : detail::text("the answer still changes at ", states, " states");
        result.model_error.emplace();
        result.record = record;
        result.grid.states.at(axis) = states;
        result.grid.populations.at(axis) = populations;
        result.axis_mean_quanta.at(axis) = {mean_quanta(), (mean_quanta() + 0.5) * energy_uK.error / energy_uK.value};
        result.log10_lifetime_s = log10_lifetime_s;
        result.lifetime_is_lower_bound = lifetime_is_lower_bound;
        for (std::size_t a = 0; a < 3; ++a) {
            result.axis_log10_lifetime_s[a] = {log10_lifetime_s.value, a == axis ? log10_lifetime_s.error : 0};
            result.axis_lifetime_is_lower_bound[a] = lifetime_is_lower_bound || a != axis;
        }
        if (!settled) {
            detail::withhold(result);
        }
        detail::add_leak(leak * scattering_rate_per_s, result);
        return result;
    }

    friend std::ostream& operator<<(std::ostream& out, const steady_state_result& r) {
        const lifetime_result whole = r;
        detail::print_lifetime(detail::print_means(out, whole), whole)
            << "basis            " << r.states << " states, " << (r.converged ? "converged" : "not converged") << '\n';
        return detail::print_warnings(out, whole.record, r.settled);
    }
};

namespace detail {

/// Refuses all that the solver would. It is a template so that it is compiled only where it is used.
template <class Scalar = double>
basis_ladder<Scalar> ladder_for(const site_model& site, const steady_state_options& options) {
    require(!site.chops(), "conditions.trap_chop", "given",
            "left out for quantum_steady_state: quantum_motion takes it");
    require(site.moving.size() == 1, {"conditions.axes", "the number of conditions.axes"}, site.moving.size(),
            "1 for quantum_steady_state: quantum_motion takes more");
    require(site.terms.period == 0, {"light", "the light's period"}, site.terms.period * site.scales.time,
            "0 for quantum_steady_state: quantum_motion takes light that changes in time");
    require_between("options.tolerance", options.tolerance, 1e-8, 0.5);
    require_between("options.lifetime_tolerance", options.lifetime_tolerance, 1e-4, 10.0);
    require_between("options.max_states", options.max_states, 8, 400);
    return {site, site.moving[0], options.max_states};
}

/// Sets the figures from the last two bases.
inline void compare_bases(const basis_answer& before, const basis_answer& last, const atomic_scales& scales,
                          const steady_state_options& options, steady_state_result& result) {
    const double per_s = 1 / scales.time.si();
    const auto with_change = [](double now, double then) { return estimate{now, std::abs(now - then)}; };
    result.energy_uK = scales.energy / units::uK * with_change(last.energy, before.energy);
    result.scattering_rate_per_s = per_s * with_change(last.rate, before.rate);
    result.dark_share = with_change(last.dark, before.dark);
    result.log10_lifetime_s =
        with_change(-std::log10(per_s * last.loss), -std::log10(per_s * (last.resolved ? before.loss : last.loss)));
    result.lifetime_is_lower_bound = !last.resolved;
    result.populations = last.populations;
    result.settled = last.settled;
    const auto within = [&](estimate e) { return e.error <= options.tolerance * e.value; };
    result.converged = last.settled && within(result.energy_uK) && within(result.scattering_rate_per_s) &&
                       result.log10_lifetime_s.error <= options.lifetime_tolerance;
}

/// The warnings of a result that has its figures. `whole` says that nothing ended the run.
template <class Ladder>
void review_bases(const Ladder& ladder, const basis_answer& last, bool whole, steady_state_result& result) {
    warning_list& warnings = result.record.warnings;
    if (!result.converged) {
        warnings.add(warning_kinds::not_converged, text("The answer still changes at ", result.states,
                                                        " states, and may be off by more than its error: ",
                                                        !whole               ? "the run was stopped."
                                                        : ladder.can_climb() ? "more would not fit the memory."
                                                                             : "raise `options.max_states`."));
    }
    if (!ladder.reaches_lips()) {
        warnings.add(warning_kinds::lower_bound,
                     text("The basis ends below the lips, so the lifetime is only a lower bound. It needs "
                          "`options.max_states` = ",
                          ladder.well().open_states(1), " or more."));
    } else if (!last.resolved) {
        warnings.add(warning_kinds::lower_bound,
                     "The hop rate is below what rounding lets the solver resolve, so the lifetime is only a "
                     "lower bound.");
    }
    if (last.resolved && last.loss > 1e-3 * last.rate) {
        warnings.add(warning_kinds::barely_held,
                     text("The atom is barely held: it scatters ", std::round(last.rate / last.loss),
                          " photons before it is counted as lost, and the figures depend on where that is."));
    }
}

/// This solver has the trap's heating, and not its Raman photons.
inline void review_trap_photons(const site_model& site, double cooling_rate, record& out) {
    double rate = 0;
    for (std::size_t j = 0; j < site.trap_terms; ++j) { // at a node, an atom meets about a twentieth of the peak
        rate += site.terms.statics[1 + j].shift.photons.spin_rate / 2 * std::max(site.profile_at(j, {}), 0.05);
    }
    if (rate > 0.005 * cooling_rate) {
        out.warnings.add(warning_kinds::trap_scattering,
                         text("The trap's light changes the sublevel ", rate / site.scales.time.si(),
                              " times a second. This solver leaves that out, and its ranges allow for it."),
                         {{"rate_per_s", rate / site.scales.time.si()}, {"rate_gamma", rate}});
    }
}

template <class Scalar = double>
steady_state_result solve_steady_state(const flat_apparatus& setup, const steady_state_options& options) {
    require_held_against_gravity(setup);
    const site_model site(setup);
    basis_ladder<Scalar> ladder = ladder_for<Scalar>(site, options);
    steady_state_result result;
    result.settled = false;
    basis_answer last;
    const auto climb = [&] {
        last = ladder.climb();
        do {
            const basis_answer before = std::exchange(last, ladder.climb());
            compare_bases(before, last, site.scales, options, result);
            result.states = static_cast<int>(ladder.states());
        } while (!result.converged && ladder.can_climb() && ladder.fits_memory() && !(options.stop && options.stop()));
    };
    const bool whole =
        run_watched({.time_limit = options.time_limit, .progress = options.progress, .stop = options.stop}, climb) &&
        !(options.stop && options.stop());
    result.axis = site.moving[0];
    result.leak = site.terms.leak;

    record& out = result.record = record_of(setup);
    out.add("solver", "quantum steady state");
    out.add("solver.tolerance", options.tolerance);
    out.add("solver.lifetime_tolerance", options.lifetime_tolerance);
    out.add("solver.max_states", options.max_states);
    if (result.settled) {
        review_bases(ladder, last, whole, result);
        review_trap_photons(site, last.rate, out);
        const model_error omitted =
            omitted_error(out.warnings, {last.energy, last.rate, std::log10(last.rate / last.loss)});
        result.energy_uK = ranged(result.energy_uK, omitted.energy);
        result.scattering_rate_per_s = ranged(result.scattering_rate_per_s, omitted.rate);
        result.log10_lifetime_s =
            ranged_lifetime(result.log10_lifetime_s, omitted.lifetime, result.lifetime_is_lower_bound);
        return result;
    }
    result.energy_uK = result.scattering_rate_per_s = result.dark_share = result.log10_lifetime_s = unknown();
    result.lifetime_is_lower_bound = false;
    result.populations.clear();
    out.warnings.add(warning_kinds::not_settled,
                     result.states > 0
                         ? "The iteration found no steady state, so there are no figures."
                         : text("The run was ended before it had solved two bases, so there are no figures. It needs ",
                                ladder.states() > 0 ? "about" : "at least", " 4 times as long as it had."));
    return result;
}

} // namespace detail

/// Solves the master equation for quantum motion along the one axis of `given.axes`, in steady `light`. The `atom` is
/// held at the centre of the `trap`'s site along the other two. It takes seconds for Rb87 in a well of 30 levels.
/// The method is Arnoldi's iteration for the fixed point of the map from one photon to the next.
template <class Levels, class Trap, class Light>
[[nodiscard]] steady_state_result quantum_steady_state(const Levels& atom, const Trap& trap, const Light& light,
                                                       const conditions& given = {.axes = axes::z},
                                                       const steady_state_options& options = {}) {
    const auto setup = make_apparatus(atom, trap, light, given);
    static_assert(decltype(setup)::has_site, "Quantum motion needs a trap with a site: a free atom has no basis.");
    return detail::solve_steady_state(setup, options);
}

} // namespace molasses
