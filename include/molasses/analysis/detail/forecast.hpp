#pragma once

// Guesses at what a run will cost, before anything is known of how hot the atom gets.

#include <molasses/quantum/detail/grid_growth.hpp>

namespace molasses::detail {

/// A core of today does about this much of a `grid_cost`'s work in a second.
inline constexpr double grid_work_per_second = 1e6 * lanes_of<simd>;

/// The time for which a run follows each walker. An atom forgets its energy in about fifty photons. A run burns in for
/// five such times, and samples for three or more, and for at least `period`.
inline double time_followed(double scattering_rate, double period, const run_options& options, bool with_hops) {
    const double relaxation = 50 / std::max(scattering_rate, 1e-9);
    const double sampling = std::max(
        {1.0, std::pow(0.02 / options.energy_precision, 2), with_hops ? std::pow(0.15 / options.precision, 2) : 0});
    return 5 * relaxation + std::max(3 * relaxation * sampling, period);
}

/// Quantum motion on the grids that an atom at a usual temperature needs.
class quantum_forecast {
public:
    double levels = 0; ///< the most that an axis binds

    quantum_forecast(const site_model& site, bool with_hops) : period_(site.terms.period), with_hops_(with_hops) {
        // Polarization gradients leave about 60 recoil energies, and an atom that stays is below a 20th of the depth.
        const double thermal = std::min(30 / site.mass, site.shape.depth / 20);
        grid_sizes sizes;
        for (const std::size_t a : site.moving) {
            const double quanta = thermal / site.frequency[a];
            levels = std::max(levels, site.bound_states(a));
            sizes.side[a] = rounded_up(std::clamp(5 * quanta, 6.0, 1e6), 2);
            sizes.followed[a] =
                rounded_up(std::min(open_states(site, a), with_hops ? 1e6 : 32 + 12 * quanta), point_multiple);
        }
        const motion_plan plan(site, {}, false);
        const double walkers = (site.moving.size() == 3 ? 12 : 8) * (with_hops ? 64 : 16);
        rate_ = plan.scattering_rate;
        work_per_time_ = walkers * grid_cost(site, plan, sizes, sizeof(float)).tick / plan.tick;
    }

    [[nodiscard]] double work(const run_options& options) const {
        return work_per_time_ * time_followed(rate_, period_ / 2, options, with_hops_);
    }

private:
    double period_;
    bool with_hops_;
    double rate_ = 0;
    double work_per_time_ = 0;
};

/// `work` is that of one walker in 1 / Gamma. A lane does about 600,000 of it in a second.
inline double classical_seconds(double work, double scattering_rate, double period, const run_options& options,
                                bool with_hops) {
    const double walkers = with_hops ? 1500 : 300;
    return walkers * work * time_followed(scattering_rate, 2 * period, options, with_hops) / (6e5 * lanes_of<simd>);
}

} // namespace molasses::detail
