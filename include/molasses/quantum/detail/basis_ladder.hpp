#pragma once

#include <molasses/core/detail/memory.hpp>
#include <molasses/detail/fixed_point.hpp>
#include <molasses/quantum/detail/photon_map.hpp>

#include <optional>

namespace molasses::detail {

/// The answer in one basis, in kernel units.
struct basis_answer {
    double energy = 0;
    double rate = 0;
    double dark = 0;
    double loss = 0;
    bool resolved = false; ///< if not, `loss` is a limit from above
    bool settled = false;  ///< whether the iteration found the fixed point
    std::vector<double> populations{};
};

/// Solves in ever larger bases, each from the answer in the one before.
template <class Scalar> class basis_ladder {
    using well_type = bare_well<Eigen::MatrixX<Scalar>>;
    using map_type = photon_map<Eigen::MatrixX<std::complex<Scalar>>>;

public:
    basis_ladder(const site_model& site, std::size_t axis, int max_states)
        : site_(&site), axis_(axis), well_(site, axis), max_states_(max_states),
          open_(well_.open_states(1) <= max_states), probe_(site, axis, well_.grid(4, false), 0) {
        const Eigen::Index second = std::min(open_ ? well_.open_states(1) : 24, max_states_);
        require_memory(bytes_at(second, least_iterations), text("a basis of ", second, " states"),
                       "lower `options.max_states`, or take quantum trajectories");
    }

    [[nodiscard]] const well_type& well() const { return well_; }
    [[nodiscard]] bool reaches_lips() const { return open_; }
    [[nodiscard]] Eigen::Index states() const { return map_ ? map_->grid().size() : 0; }
    [[nodiscard]] bool can_climb() const { return next_size() <= max_states_ && next_size() > states(); }
    [[nodiscard]] bool fits_memory() const { return bytes_at(next_size(), least_iterations) < 0.8 * memory_limit(); }

    basis_answer climb() {
        watch::name_stage(text("a basis of ", next_size(), " states"));
        const auto [fixed, each] = probe_.bytes_at(next_size());
        const double iterations = std::clamp((0.8 * memory_limit() - 2 * fixed) / each, least_iterations, 400.0);
        axis_grid grid = well_.grid(next_size(), open_);
        if (!open_) { // an atom must pass the top states to leave, so taking it there bounds the hop rate
            const Eigen::MatrixXd top = grid.states.rightCols(2);
            grid.absorber = well_.frequency() * product(top, transposed(top));
        }
        map_type map(*site_, axis_, std::move(grid), loss_);
        const auto enough = [&](const fixed_point<Eigen::VectorXd>& found) {
            return found.residual < 2e-14 ||
                   (found.residual < 1e-8 && found.residual < 5e-3 * loss_per_jump(map.settle(found.state)));
        };
        auto found = find_fixed_point(map, map_ ? map.state_from(*map_, state_) : map.cold_state(),
                                      static_cast<std::size_t>(iterations), enough);
        const steady_averages steady = map.settle(found.state);
        map_ = std::move(map);
        state_ = std::move(found.state);
        ++rung_;

        const double resolution = 100 * std::max({found.residual, steady.trace_defect, 1e-14});
        const bool resolved = loss_per_jump(steady) > resolution;
        loss_ = resolved ? steady.loss : 0;
        return {.energy = steady.populations.dot(map_->grid().energies),
                .rate = steady.excited,
                .dark = steady.dark,
                .loss = resolved ? steady.loss : 2 * resolution / steady.wait,
                .resolved = resolved && open_,
                .settled = found.residual < 1e-7 && steady.trace_defect < 1e-6 && steady.populations.minCoeff() > -1e-6,
                .populations = map_->grid().level_populations(steady.populations)};
    }

private:
    static constexpr double least_iterations = 100; ///< for which there must be memory: each keeps a state

    /// The map before it lives on while this one is made.
    [[nodiscard]] double bytes_at(Eigen::Index states, double iterations) const {
        const auto [fixed, each] = probe_.bytes_at(states);
        return 2 * fixed + iterations * each;
    }

    static double loss_per_jump(const steady_averages& s) { return s.loss * s.wait; }

    [[nodiscard]] Eigen::Index next_size() const {
        if (open_) {
            return std::max(well_.open_states(rung_), states() + 4);
        }
        const Eigen::Index most = std::clamp<Eigen::Index>(well_.bound_states(), 6, max_states_);
        const Eigen::Index wanted = rung_ == 0 ? std::min<Eigen::Index>(16, 2 * most / 3) : 3 * states() / 2;
        const bool too_near = 5 * most < 6 * states(); // for the change to measure the error
        return too_near ? states() : std::min(wanted, most);
    }

    const site_model* site_;
    std::size_t axis_;
    well_type well_;
    Eigen::Index max_states_;
    bool open_;
    map_type probe_; ///< in a tiny basis. It shows how the sublevels mix, and refuses an atom in the dark.
    int rung_ = 0;
    double loss_ = 0;
    std::optional<map_type> map_;
    Eigen::VectorXd state_;
};

} // namespace molasses::detail
