#pragma once

// Measures a wave: the energy and the quanta of the axis that its grid follows, and the population at the grid's edges.

#include <molasses/core/process.hpp>
#include <molasses/quantum/detail/grid_trajectory.hpp>

namespace molasses::detail {

/// The `extras` of quantum motion's observations. Each is three numbers, for x, y and z.
namespace grid_observable {
inline constexpr std::size_t axis_energy = 0;
inline constexpr std::size_t quanta = 3;
inline constexpr std::size_t followed_edge =
    6;                                       ///< the population of an axis's two highest states, where it is followed
inline constexpr std::size_t side_edge = 9;  ///< and where it is a side
inline constexpr std::size_t tail_edge = 12; ///< the same in the wave's tail, as the score weighs it
/// Then come the populations of x's eigenstates, of y's and of z's, each as many as the axis has when it is followed.
inline std::size_t populations(const grid_sizes& sizes, std::size_t axis) {
    return std::accumulate(sizes.followed.begin(), sizes.followed.begin() + axis, std::size_t{15});
}
} // namespace grid_observable

/// One stratum measures one axis. So each value is scaled, such that its mean over the strata is the atom's.
struct grid_reading {
    double score = 0;
    std::array<double, observation::value_count> values{};
    std::vector<double> extras{};
};

template <number Real> class grid_meter {
public:
    grid_meter(const site_model& site, const motion_plan& plan, const grid_sizes& sizes, const motion_grid<Real>& grid)
        : grid_(&grid), sizes_(sizes), to_eigenstates_(grid.to_eigenstates()),
          strata_(static_cast<double>(site.moving.size())) {
        const auto& followed = grid.bases()[0];
        const double depth = site.present_well(followed.axis, site.lip(followed.axis));
        const double lowest = followed.parity[0].energies(0);
        tilt_ = std::clamp(0.55 * site.bound_states(followed.axis), 8.0, 20.0);
        for (std::size_t n = 0; n < followed.size(); ++n) {
            const bool bound = std::ranges::count(followed.bound, n) > 0;
            levels_.push_back(
                {.energy = followed.energy(n),
                 .weight = std::exp(tilt_ * height(bound ? (followed.energy(n) - lowest) / (depth - lowest) : 1)),
                 .potential = site.present_well(followed.axis, followed.point(n)),
                 .bound = bound});
        }
        for (level& one : levels_) {
            one.quanta = static_cast<double>(std::count_if(levels_.begin(), levels_.end(), [&](const level& other) {
                return other.bound && (other.energy < one.energy || !one.bound);
            }));
        }
        for (std::size_t b = 0; b < grid.width(); ++b) {
            weights_.push_back(grid.in_lanes([&](std::size_t lane) { return levels_[b * grid.lanes + lane].weight; }));
        }
        for (std::size_t b = 0; b < grid.blocks(); ++b) {
            rest_.push_back(
                grid.on_block(b, [&](const vec3<double>& r) { return site.present(r) - site.separable_part(r); }));
        }
        if (plan.is_timed) {
            bound_part_.emplace(grid.bound_part());
        }
        at_edge_.resize(grid.lines());
        for (std::size_t line = 0; line < grid.lines(); ++line) {
            for (std::size_t n = 1; n < grid.bases().size(); ++n) {
                at_edge_[line][n - 1] = (grid.index_on(n, line) + 1) % grid.bases()[n].half() == 0;
            }
        }
        for (std::size_t c = 0; c < plan.manifolds[0].ground.size(); ++c) {
            if (site.terms.ground_level[static_cast<std::size_t>(plan.manifolds[0].ground[c])] == 1) {
                dark_.push_back(c);
            }
        }
    }

    /// The n-th eigenstate of the followed axis, and the bare well at its n-th point.
    struct level {
        double energy;
        double weight; ///< in the score
        double potential;
        bool bound; ///< below the lips, and between them
        double quanta = 0;
    };
    [[nodiscard]] const std::vector<level>& levels() const { return levels_; }

    /// In a sequence: takes out the part of a wave that is not bound along the followed axis, and returns its share.
    double take_unbound(grid_state<Real>& atom, grid_context<Real>& shared) const {
        shared.spare = atom.psi;
        bound_part_.value().apply(shared.spare, shared.work);
        const double kept = shared.spare.squared_norm();
        if (kept < 1e-9 * atom.norm) {
            return 1;
        }
        atom.psi.add(-1, shared.spare); // the difference has the digits of a small share
        const double lost = atom.psi.squared_norm();
        atom.psi = shared.spare;
        atom.norm = kept;
        return lost / (lost + kept);
    }

    /// The score is log(sum of P_n exp(tilt height(E_n / depth))) / tilt. A wave's tail decides whether it hops, so
    /// the score weighs that about as the chance to hop does. It affects the noise alone.
    [[nodiscard]] grid_reading read(const grid_state<Real>& atom, grid_context<Real>& shared) const {
        const motion_grid<Real>& grid = *grid_;
        const auto& bases = grid.bases();
        const std::size_t axis = bases[0].axis;
        const double scale = strata_ / atom.norm;
        grid_reading found{.extras = std::vector<double>(grid_observable::populations(sizes_, 3))};
        const std::size_t populations = grid_observable::populations(sizes_, axis);

        std::vector<Real> marginal(2 * grid.width(), as<Real>(0)); // over the points, and then the eigenstates
        Real rest = as<Real>(0);
        Real dark = as<Real>(0);
        grid.each_density(atom.psi, [&](std::size_t line, std::size_t batch, Real density) {
            marginal[batch] += density;
            rest += density * rest_[line * grid.width() + batch];
            for (const std::size_t c : dark_) {
                dark += norm(atom.psi.get(line, c, batch));
            }
        });
        shared.spare = atom.psi;
        to_eigenstates_.apply(shared.spare, shared.work);
        std::array<Real, 2> edges{as<Real>(0), as<Real>(0)};
        std::array<Real, 2> tail_edges = edges;
        grid.each_density(shared.spare, [&](std::size_t line, std::size_t batch, Real density) {
            marginal[grid.width() + batch] += density;
            for (std::size_t n = 1; n < bases.size(); ++n) {
                if (at_edge_[line][n - 1]) {
                    edges[n - 1] += density;
                    tail_edges[n - 1] += weights_[batch] * density;
                }
            }
        });

        double tilted = 0;
        double& energy = found.extras[grid_observable::axis_energy + axis];
        double& kinetic = found.values[observable::kinetic_energy + axis];
        for (std::size_t n = 0; n < levels_.size(); ++n) {
            const auto share = [&](std::size_t first) {
                return scale * to_lanes(marginal[first + n / grid.lanes])[n % grid.lanes];
            };
            const double population = found.extras[populations + n] = share(grid.width());
            tilted += population * levels_[n].weight;
            energy += population * levels_[n].energy;
            kinetic -= share(0) * levels_[n].potential;
            found.extras[grid_observable::quanta + axis] += population * levels_[n].quanta;
            found.extras[grid_observable::followed_edge + axis] += (n + 1) % bases[0].half() == 0 ? population : 0;
        }
        for (std::size_t n = 1; n < bases.size(); ++n) {
            const std::size_t side = bases[n].axis;
            found.extras[grid_observable::side_edge + side] = scale / (strata_ - 1) * sum_of_lanes(edges[n - 1]);
            found.extras[grid_observable::tail_edge + side] = scale / tilted * sum_of_lanes(tail_edges[n - 1]);
        }
        kinetic += energy;
        found.score = std::log(tilted / strata_) / tilt_;
        found.values[observable::energy] = energy + sum_of_lanes(rest) / atom.norm;
        found.values[observable::dark_share] = sum_of_lanes(dark) / atom.norm;
        return found;
    }

private:
    /// Populations fall fastest near the bottom, and so the chance to hop rises fastest there.
    static double height(double share_of_depth) { return share_of_depth * (1.5 - share_of_depth / 2); }

    const motion_grid<Real>* grid_;
    grid_sizes sizes_;
    typename motion_grid<Real>::product_operator to_eigenstates_;
    std::optional<typename motion_grid<Real>::product_operator> bound_part_;
    double strata_;
    double tilt_ = 0;
    std::vector<level> levels_;
    std::vector<Real> weights_;
    std::vector<std::array<bool, 2>> at_edge_; ///< for each line of eigenstates, and each side
    std::vector<Real> rest_;                   ///< what the trap has beyond a sum over axes
    std::vector<std::size_t> dark_;            ///< the repumped level's components, in a spinor that holds both levels
};

} // namespace molasses::detail
