#pragma once

#include <molasses/analysis/quantum_trajectories.hpp>

namespace molasses {

/// `make_simulator` with `quantum_motion`, for the one axis of `given.axes`, on a grid that reaches past the lips.
template <number Real = simd, class Levels, class Trap, class Light>
[[nodiscard]] auto make_quantum_simulator(const Levels& atom, const Trap& trap, const Light& light,
                                          const conditions& given = {.axes = axes::z}, const quantum_grid& grid = {}) {
    const auto setup = make_apparatus(atom, trap, light, given);
    detail::require(setup.moving_axes() == 1, {"conditions.axes", "the number of conditions.axes"}, setup.moving_axes(),
                    "1 for make_quantum_simulator: quantum_lifetime sums over more");
    quantum_motion motion = detail::motion_on(setup, grid);
    const detail::site_model site(setup);
    const auto open = static_cast<int>(detail::grid_request{}.first_sizes(site).followed.at(site.moving[0]));
    motion.states = grid.states.value_or(open);
    detail::require(detail::rounded_up(*motion.states, detail::point_multiple) >= static_cast<std::size_t>(open),
                    "quantum_grid.states", *motion.states, detail::text("at least ", open, ", to reach past the lips"));
    return motion.simulator_for<Real>(setup);
}

/// The hop times of the axes, each with the other two held still.
struct quantum_lifetime_result {
    estimate log10_lifetime_s{};                  ///< from the sum of the axes' hop rates
    bool lifetime_is_lower_bound = false;         ///< an axis that saw no hop may matter to the sum
    vec3<std::optional<lifetime_result>> along{}; ///< each moving axis's own run
    molasses::record record{};                    ///< parameters and warnings

    friend std::ostream& operator<<(std::ostream& out, const quantum_lifetime_result& r) {
        if (!detail::is_finite(r.log10_lifetime_s.value)) {
            return detail::print_warnings(detail::print_unsettled(out, false, r.record), r.record, false);
        }
        out << "log10 lifetime   " << (r.lifetime_is_lower_bound ? "above " : "") << r.log10_lifetime_s << " (s)\n";
        for (std::size_t a = 0; a < 3; ++a) {
            if (const auto& one = r.along[a]) {
                out << "  along "
                    << "xyz"[a] << "        " << (one->lifetime_is_lower_bound ? "above " : "") << one->log10_lifetime_s
                    << ", at " << one->energy_uK << " uK\n";
            }
        }
        return detail::print_warnings(out, r.record);
    }
};

namespace detail {

inline void sum_hop_rates(quantum_lifetime_result& result) {
    double shortest = std::numeric_limits<double>::max();
    for (const auto& one : result.along) {
        if (one && !one->run.settled) {
            result.log10_lifetime_s = unknown();
            return;
        }
        shortest = one ? std::min(shortest, one->log10_lifetime_s.value) : shortest;
    }
    double rate = 0; // in units of the fastest, so that none underflows
    double bounded = 0;
    double variance = 0;
    for (const auto& one : result.along) {
        if (one) {
            const double share = std::pow(10.0, shortest - one->log10_lifetime_s.value);
            rate += share;
            bounded += one->lifetime_is_lower_bound ? share : 0;
            variance += std::pow(share * one->log10_lifetime_s.error, 2);
        }
    }
    result.log10_lifetime_s = {shortest - std::log10(rate), std::sqrt(variance) / rate};
    result.lifetime_is_lower_bound = bounded > 0.01 * rate;
}

} // namespace detail

/// The site lifetime from the hop rates along each of `conditions.axes` in turn, with the other two held at the
/// centre. It leaves out what the motion along one axis does to another, which `site_lifetime` keeps.
/// The options apply to each axis's run.
template <number Real = simd, class Levels, class Trap, class Light, class Splitter = default_splitter>
[[nodiscard]] quantum_lifetime_result quantum_lifetime(const Levels& atom, const Trap& trap, const Light& light,
                                                       const conditions& given = {}, const Splitter& method = {},
                                                       const run_options& options = {}, const quantum_grid& grid = {}) {
    const auto setup = make_apparatus(atom, trap, light, given);
    quantum_lifetime_result result;
    result.record.describe(setup);
    result.record.add("solver", "quantum motion, one axis at a time");
    result.record.add("seed", options.seed);
    result.record.add("version", version);
    const warning_list shared_warnings = result.record.warnings;
    for (std::size_t a = 0; a < 3; ++a) {
        if (!setup.moves(a)) {
            continue;
        }
        conditions alone = given;
        alone.axes = static_cast<axes>(1U << a);
        run_options own = options; // a seed for each axis, so that their errors are independent
        own.seed = stream_id(options.seed).child(a).bits()[0];
        const auto& found = result.along[a].emplace(
            site_lifetime(make_quantum_simulator<Real>(atom, trap, light, alone, grid), method, own));
        result.record.warnings.add_all(found.record.warnings.without(shared_warnings),
                                       detail::text("Along ", "xyz"[a], ": "));
    }
    detail::sum_hop_rates(result);
    return result;
}

} // namespace molasses
