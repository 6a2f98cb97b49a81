#pragma once

// What a manifold's spinors do at each point of a grid, in a step.

#include <molasses/quantum/detail/manifold.hpp>
#include <molasses/quantum/detail/motion_grid.hpp>

namespace molasses::detail {

/// The part that never changes.
template <number Real> struct static_table {
    tile_table<Real> ground;
    tile_table<Real> excited;
    tile_table<Real> resolvent;
    typename motion_grid<Real>::product_operator motion; ///< the bare well's propagator for a step
    std::vector<Real> unabsorbed; ///< the amplitude that the absorber leaves after half a step, along a line
    std::vector<Real> absorbed;   ///< the share that it takes in a whole step
    std::vector<Real> absorption; ///< the same, over the step's length and the share that is left in its middle
    double frequency;             ///< of the followed axis

    static_table(const site_model& site, const motion_grid<Real>& grid, const manifold& states)
        : motion(grid.propagator(states.step)), frequency(site.frequency[grid.bases()[0].axis]) {
        tile<Real> lower;
        tile<Real> upper;
        for (std::size_t b = 0; b < grid.blocks(); ++b) {
            local_physics<Real>::set_static(
                site, states, [&](std::size_t lane) { return grid.point(b, lane); }, lower, upper);
            ground.set(b, grid.blocks(), lower);
            excited.set(b, grid.blocks(), upper);
            if (!states.keeps_excited) {
                resolvent.set(b, grid.blocks(), local_physics<Real>::resolvent(states, lower, upper));
            }
        }
        const std::size_t axis = grid.bases()[0].axis;
        const auto half_exponent = [&](const vec3<double>& r) {
            constexpr double peak = 10; // in trap frequencies: it takes an atom within one passage
            const double beyond = std::max(std::abs(r[axis]) / site.lip(axis) - 1, 0.0) / (open_reach - 1);
            return peak * frequency * beyond * beyond * states.step / 2;
        };
        for (std::size_t b = 0; b < grid.width(); ++b) {
            unabsorbed.push_back(grid.on_block(b, [&](const auto& r) { return std::exp(-half_exponent(r) / 2); }));
            absorbed.push_back(grid.on_block(b, [&](const auto& r) { return -std::expm1(-2 * half_exponent(r)); }));
            absorption.push_back(
                grid.on_block(b, [&](const auto& r) { return 2 * std::sinh(half_exponent(r)) / states.step; }));
        }
    }
};

/// The part that follows the light's phases.
template <number Real> struct light_table {
    tile_table<Real> whole_step; ///< exp(-i h step), with the absorber
    tile_table<Real> half_step;
    tile_table<Real> b; ///< B and Z, unless the excited level is kept
    tile_table<Real> z;

    void fill(const site_model& site, const motion_grid<Real>& grid, const manifold& states,
              const static_table<Real>& fixed, double time, local_physics<Real>& here) {
        for (std::size_t n = 0; n < grid.blocks(); ++n) {
            here.illuminate(site.terms, states, fixed.ground[n], grid.position(n), time);
            if (states.keeps_excited) {
                here.keep_excited(states, fixed.excited[n]);
            } else {
                here.dress(states, fixed.resolvent[n]);
                b.set(n, grid.blocks(), here.b);
                z.set(n, grid.blocks(), here.z);
            }
            exponentiate(here.h, states.step / 2, states.ground.size(), here.work);
            here.h.scale(fixed.unabsorbed[n % grid.width()]);
            half_step.set(n, grid.blocks(), here.h);
            here.work[0].set_product(here.h, here.h);
            whole_step.set(n, grid.blocks(), here.work[0]);
        }
    }
};

} // namespace molasses::detail
