#pragma once

#include <molasses/quantum/detail/site_simulator.hpp>

namespace molasses {

namespace detail {

/// A user's light need compile for SIMD only if the grid is on that.
template <number Real, class Apparatus> flat_apparatus with_lanes(const Apparatus& setup) {
    return std::conditional_t<std::floating_point<Real>, flat_apparatus, any_apparatus>(setup);
}

/// A `site_simulator` that keeps the type of its apparatus.
template <number Real, class Apparatus> class grid_simulator : public site_simulator<Real> {
    static_assert(Apparatus::has_site, "Quantum motion needs a trap with a site: a free atom has no basis.");

public:
    using apparatus_type = Apparatus;

    grid_simulator(const Apparatus& setup, const grid_settings& settings)
        : site_simulator<Real>(with_lanes<Real>(setup), settings), setup_(setup) {}

    [[nodiscard]] const Apparatus& setup() const { return setup_; }
    [[nodiscard]] grid_simulator under(const conditions& other) const {
        return {setup_.under(other), this->settings()};
    }

private:
    Apparatus setup_;
};

} // namespace detail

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
        return {setup, settings()};
    }

    /// For the library.
    [[nodiscard]] detail::grid_settings settings() const { return {states, side_states, step, keep_excited}; }
};

} // namespace molasses
