#pragma once

// Chooses a grid, and runs again on a larger one while too much of the population lies at its edge.

#include <molasses/quantum/detail/axis_by_axis.hpp>

namespace molasses::detail {

/// The most population that an axis's two highest states may hold. docs/accuracy.md gives the errors that these leave.
namespace edge_limit {
inline constexpr double followed = 3e-4;
inline constexpr double side = 0.04;
inline constexpr double side_without_hops = 0.1; ///< the energy feels the sides less than a hop does
inline constexpr double escaping = 0.12;         ///< on a side, among the walkers that escape
/// Past the lips: times the trap frequency, and over the hop rate. That is about the share of hops that feel the edge.
inline constexpr double open = 0.15;
} // namespace edge_limit

inline std::size_t rounded_up(double count, std::size_t multiple) {
    return multiple * static_cast<std::size_t>(std::ceil(count / static_cast<double>(multiple)));
}

/// The sizes that a user has fixed.
struct grid_request {
    static constexpr int most_states = 1024;

    std::optional<int> states;
    std::optional<int> side_states;
    bool with_hops = true;

    [[nodiscard]] grid_sizes first_sizes(const site_model& site) const {
        require_between("quantum_motion.states", states.value_or(4), 4, most_states);
        require_between("quantum_motion.side_states", side_states.value_or(2), 2, most_states);
        grid_sizes sizes;
        for (const std::size_t a : site.moving) {
            require(site.frequency[a] > 0 && site.depth(a) > 0, {"trap", "the trap frequency along a moving axis"},
                    site.frequency[a], "above 0, in a well that is lowest at the centre");
            require(site.bound_states(a) >= 2.5, {"trap", "the number of states that the well binds"},
                    std::round(site.bound_states(a)), "at least 3: in a shallower one an atom has no site");
            const double open = std::ceil(open_states(site, a));
            require(!with_hops || open <= most_states, {"trap", "the number of states that reach past the well's lips"},
                    open, text("at most ", most_states, " for a lifetime with quantum motion"));
            const double wanted = states ? *states : std::min(open, 32.0);
            set_followed(site, a, with_hops ? std::max(wanted, open) : wanted, sizes);
            sizes.side[a] = side_states ? rounded_up(*side_states, 2) : std::min<std::size_t>(6, most_side(site, a));
        }
        return sizes;
    }

    /// The sizes that a sample calls for. A thermal tail says how many more states bring the edge under its limit.
    [[nodiscard]] grid_sizes grown(const site_model& site, grid_sizes sizes, const sample& found) const {
        if (found.extras.empty()) {
            return sizes;
        }
        for (const std::size_t a : site.moving) {
            const double quanta = std::max(found.extras[grid_observable::quanta + a].value, 0.1);
            const auto more = [&](double excess, std::size_t size) {
                const auto count = static_cast<double>(size);
                return count + std::clamp(std::log(excess) / std::log1p(1 / quanta), 1.0, count);
            };
            if (with_hops && !states && sizes.open[a] && open_excess(site, found, a) > 1) {
                const double wanted = std::min<double>(1.3 * static_cast<double>(sizes.followed[a]), most_states);
                sizes.followed[a] = rounded_up(wanted, point_multiple);
            } else if (const double excess = followed_excess(found, a); excess > 1 && !states && !sizes.open[a]) {
                set_followed(site, a, std::min<double>(more(excess, sizes.followed[a]), most_states), sizes);
            }
            if (const double excess = side_excess(found, a); excess > 1 && !side_states) {
                sizes.side[a] = std::min(rounded_up(more(excess, sizes.side[a]), 2), most_side(site, a));
            }
        }
        return sizes;
    }

    /// The edge's population over its limit. The escaping walkers are few, so theirs must exceed it beyond its error.
    [[nodiscard]] double side_excess(const sample& found, std::size_t axis) const {
        const double edge = found.extras[grid_observable::side_edge + axis].value;
        if (!with_hops) {
            return edge / edge_limit::side_without_hops;
        }
        const estimate escaping =
            found.extras_at_exit.empty() ? estimate{} : found.extras_at_exit[grid_observable::tail_edge + axis];
        return std::max(edge / edge_limit::side, (escaping.value - escaping.error) / edge_limit::escaping);
    }
    static double followed_excess(const sample& found, std::size_t axis) {
        return found.extras[grid_observable::followed_edge + axis].value / edge_limit::followed;
    }
    /// Strong light makes hills and valleys of its own, in which an atom on its way out needs higher states.
    static double open_excess(const site_model& site, const sample& found, std::size_t axis) {
        const estimate edge = found.extras[grid_observable::followed_edge + axis];
        const auto [rate, error] = found.log10_exit_rates.at(axis);
        constexpr double resolved = -13; // below this, rounding fills the edge
        if (!found.settled || found.exit_rate_is_bound.at(axis) || rate < resolved) {
            return 0;
        }
        return edge.value * site.frequency[axis] / std::pow(10.0, rate + error) / edge_limit::open;
    }

    /// A side has no absorber, so it holds no more than the well binds.
    static std::size_t most_side(const site_model& site, std::size_t axis) {
        return rounded_up(site.bound_states(axis), 2);
    }

private:
    /// States that go beyond the bound ones are of use only with an absorber.
    void set_followed(const site_model& site, std::size_t axis, double count, grid_sizes& sizes) const {
        const double open = open_states(site, axis);
        const bool beyond = static_cast<double>(rounded_up(count, point_multiple)) > site.bound_states(axis);
        sizes.followed[axis] = rounded_up(beyond && !states ? open : count, point_multiple);
        sizes.open[axis] = static_cast<double>(sizes.followed[axis]) >= open;
    }
};

template <number Real> struct grid_run {
    grid_process<Real> process; ///< on the last grid
    sample found{};
};

/// The hop rate below which rounding decides. Its noise was measured to send up to epsilon^2 of a wave into the
/// absorber in each step.
template <number Real> double least_hop_rate(const grid_process<Real>& process) {
    const double rounding = std::numeric_limits<scalar_of<Real>>::epsilon();
    return 10 * static_cast<double>(process.site().moving.size()) * rounding * rounding / process.step_length();
}

/// Warns of what the last grid leaves out.
template <number Real> void review_grid(const grid_process<Real>& process, const grid_request& request, sample& found) {
    const site_model& site = process.site();
    for (const std::size_t a : site.moving) {
        if (!found.extras.empty() && !process.sizes().open[a] && grid_request::followed_excess(found, a) > 1) {
            found.warnings.add(
                warning_kinds::grid_too_small,
                text("The population along ", "xyz"[a],
                     " reaches the grid's edge, so the energy is too low: raise `quantum_motion.states`."),
                {{"excess", grid_request::followed_excess(found, a)}});
        }
        if (!found.extras.empty() && process.sizes().open[a] && request.with_hops &&
            grid_request::open_excess(site, found, a) > 1) {
            found.warnings.add(
                warning_kinds::grid_too_small,
                text("Atoms that hop along ", "xyz"[a],
                     " reach the grid's edge, so the lifetime is too long: raise `quantum_motion.states`."),
                {{"excess", grid_request::open_excess(site, found, a)}});
        }
        if (!found.extras.empty() && process.sizes().side[a] < grid_request::most_side(site, a) &&
            request.side_excess(found, a) > 1) {
            found.warnings.add(warning_kinds::grid_too_small,
                               text("The ", process.sizes().side[a], " side states along ", "xyz"[a],
                                    " are too few for its population, so the other axes' figures may be off."),
                               {{"excess", request.side_excess(found, a)}});
        }
    }
    if (!request.with_hops) {
        return;
    }
    if (!site.is_separable()) {
        found.warnings.add(warning_kinds::axes_share_energy,
                           "This trap is not a sum over axes, so an atom can also leave with energy that it "
                           "holds along several. That is left out, and the lifetime may be too long.");
    }
    const double least = std::log10(least_hop_rate(process));
    for (std::size_t a = 0; a < 3; ++a) {
        if (!found.exit_rate_is_bound[a] && found.log10_exit_rates[a].value < least - 0.5) {
            found.log10_exit_rates[a] = {least - 0.5, 0};
            found.exit_rate_is_bound[a] = true;
        }
    }
    if (found.log10_hop_rate.value < least) {
        found.log10_hop_rate = {least, 0};
        found.hop_rate_is_bound = true;
    }
}

/// Runs a splitter on ever larger grids, under one set of limits.
template <number Real, class Splitter>
grid_run<Real> sample_on_grids(const grid_process<Real>& first, const grid_request& request, const Splitter& method,
                               run_control& control) {
    const site_model& site = first.site();
    std::optional<grid_run<Real>> last;
    bool can_grow = true;
    for (grid_sizes sizes = first.sizes();;) {
        try {
            const grid_process<Real> process = last ? grid_process<Real>(site, first.plan(), sizes) : first;
            grid_sizes wanted = sizes;
            const auto outgrown = [&](const sample& so_far) {
                wanted = can_grow && wanted == sizes ? request.grown(site, sizes, so_far) : wanted;
                return wanted != sizes;
            };
            control.restart(process.scales(), outgrown);
            sample found = run_splitter(process, method, control);
            const bool again = outgrown(found) && !control.stopped();
            // If a limit ends a run before it has settled, the one before it may know more.
            if (!last || !control.stopped() || found.settled || !last->found.settled) {
                last = {process, std::move(found)};
            }
            if (wanted != sizes || last->process.sizes() != sizes) {
                last->found.converged = false;
                last->found.missing = "it has to run again on a larger grid";
                last->found.times_as_long = std::max(last->found.times_as_long, 2.0);
            }
            if (!again) {
                break;
            }
            sizes = wanted;
        } catch (const too_large&) {
            if (!last || !can_grow) {
                throw;
            }
            can_grow = false;
            sizes = last->process.sizes();
        }
    }
    control.restart(last->process.scales(), {});
    review_grid(last->process, request, last->found);
    last->found = conclude(std::move(last->found), last->process.scales(), control);
    return *last;
}

} // namespace molasses::detail
