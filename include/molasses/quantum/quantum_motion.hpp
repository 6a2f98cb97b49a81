#pragma once

#include <molasses/quantum/detail/grid_growth.hpp>

namespace molasses {

namespace detail {
template <number Real, class Apparatus> class grid_simulator;
}

/// The unraveling with quantum motion along every moving axis, for `make_simulator`: the Monte Carlo wave functions of
/// Dalibard, Castin and Molmer (Phys. Rev. Lett. 68, 580), on a grid. It needs a trap, and takes no integrator.
/// docs/models.md has the method, and docs/accuracy.md its measured errors.
///
/// Each axis is followed in turn, with many states, while the other moving axes are its sides, with few.
/// What is left out here is chosen from the apparatus, and grows during a run if the grid's edge fills.
struct quantum_motion {
    /// Of the followed axis, rounded up to a multiple of 16. A lifetime takes at least those that reach past the lips.
    std::optional<int> states{};
    std::optional<int> side_states{}; ///< of each side, rounded up to an even number
    std::optional<double> step{};     ///< in 1 / Gamma
    /// Keeps the excited level even where it could be eliminated. This is a check, and 10 to 100 times slower.
    bool keep_excited = false;

    /// What `make_simulator` returns for `setup`.
    template <number Real, class Apparatus>
    [[nodiscard]] detail::grid_simulator<Real, Apparatus> simulator_for(const Apparatus& setup) const {
        return {setup, *this};
    }
};

namespace detail {

/// Beside the exact solver on one axis, and beside finer grids on three: see docs/accuracy.md.
inline model_error quantum_motion_error() {
    return {error_range::of_factors(0.965, 1.03), error_range::of_factors(0.99, 1.01), {-0.13, 0.13}};
}

/// Quantum motion in a site, compiled once for all apparatus. It is the process on its first grid.
template <number Real> class site_simulator : public grid_process<Real> {
public:
    using real = Real;

    /// `apparatus` is the apparatus's own record.
    site_simulator(const site_model& site, record apparatus, const quantum_motion& options)
        : grid_process<Real>(first_process(site, options)), apparatus_(std::move(apparatus)), options_(options) {}

    [[nodiscard]] const record& apparatus_record() const { return apparatus_; }
    [[nodiscard]] const quantum_motion& options() const { return options_; }
    [[nodiscard]] grid_request request(bool with_hops) const {
        return {options_.states, options_.side_states, with_hops};
    }

    void describe(record& out) const {
        append(out, apparatus_);
        grid_process<Real>::describe(out);
    }

private:
    /// It reaches past the lips if that is cheap. A run that wants otherwise builds its own.
    static grid_process<Real> first_process(const site_model& site, const quantum_motion& options) {
        const bool cheap = std::all_of(site.moving.begin(), site.moving.end(), [&](std::size_t a) {
            return open_states(site, a) <= options.states.value_or(128);
        });
        const grid_sizes sizes = grid_request{options.states, options.side_states, cheap}.first_sizes(site);
        return {site, motion_plan(site, options.step, options.keep_excited), sizes};
    }

    record apparatus_;
    quantum_motion options_;
};

/// The same with its apparatus, which makes it an `atom_process`.
template <number Real, class Apparatus> class grid_simulator : public site_simulator<Real> {
    static_assert(Apparatus::has_site, "Quantum motion needs a trap with a site: a free atom has no basis.");

public:
    using apparatus_type = Apparatus;

    grid_simulator(const Apparatus& setup, const quantum_motion& options)
        : site_simulator<Real>(site_model::on<Real>(setup), record_of_motion(setup), options), setup_(setup) {}

    [[nodiscard]] const Apparatus& setup() const { return setup_; }
    [[nodiscard]] grid_simulator under(const conditions& other) const { return {setup_.under(other), this->options()}; }

private:
    Apparatus setup_;
};

} // namespace detail
} // namespace molasses
