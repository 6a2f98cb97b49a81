#pragma once

// What a uniform force does to a well: it moves the bottom, and lowers the rim on one side.

#include <molasses/trap/potential.hpp>

#include <functional>

namespace molasses::detail {

/// All in kernel units.
struct tilted_well {
    vec3<double> sag{};                        ///< where the bottom lies
    double bottom = 0;                         ///< the energy there, against the untilted centre
    double lowering = 0;                       ///< of the depth
    std::optional<std::size_t> spills_along{}; ///< the axis along which no bottom is left

    tilted_well() = default;

    /// `force` and `stiffness` are 0 along an axis that does not move.
    tilted_well(const std::function<double(const vec3<double>&)>& trap, const site_shape& site,
                const vec3<double>& force, const vec3<double>& stiffness) {
        const auto tilted = [&](const vec3<double>& r) {
            return trap(r) - trap({}) - force[0] * r[0] - force[1] * r[1] - force[2] * r[2];
        };
        find_bottom(tilted, site, force, stiffness);
        if (spills_along) {
            sag = {};
            lowering = site.depth;
            return;
        }
        bottom = tilted(sag);
        double rim = bottom + site.depth;
        for (std::size_t n = 0; n < 6; ++n) {
            if (stiffness[n / 2] > 0) {
                rim = std::min(rim, lowest_pass(tilted, site, force, n / 2, n % 2 == 0 ? 1 : -1));
            }
        }
        lowering = site.depth - (rim - bottom);
    }

private:
    /// The point n of 400 on a line, which reach out to 27 half-widths.
    static vec3<double> point_on(const site_shape& site, const vec3<double>& from, const vec3<double>& along, int n) {
        const auto& width = site.half_width;
        const double s =
            std::sinh(0.01 * n) / std::hypot(along[0] / width[0], along[1] / width[1], along[2] / width[2]);
        return {from[0] + s * along[0], from[1] + s * along[1], from[2] + s * along[2]};
    }

    /// Of the paths that run along an axis, and then turn off with the force. A level tweezer spills that way, far from
    /// its focus.
    template <class Energy>
    [[nodiscard]] double lowest_pass(const Energy& tilted, const site_shape& site, vec3<double> force, std::size_t axis,
                                     double side) const {
        vec3<double> along{};
        along[axis] = side;
        force[axis] = 0;
        double lowest = bottom + site.depth;
        double straight = bottom;
        for (int n = 1; n <= 400; ++n) {
            const vec3<double> turn = point_on(site, sag, along, n);
            const double here = tilted(turn);
            if (here < straight && n > 1) { // the first summit
                break;
            }
            straight = here;
            if (n % 10 == 0 && force != vec3<double>{}) {
                // All of this leg counts: beside a focus it falls at first, as the beam widens.
                double pass = here;
                for (int m = 2; m <= 400; m += 2) {
                    pass = std::max(pass, tilted(point_on(site, turn, force, m)));
                }
                lowest = std::min(lowest, pass);
            }
        }
        return std::min(lowest, straight);
    }

    /// Newton's method with the centre's curvature. That is the well's largest, so no step overshoots.
    template <class Energy>
    void find_bottom(const Energy& tilted, const site_shape& site, const vec3<double>& force,
                     const vec3<double>& stiffness) {
        for (int n = 0; n < 2000; ++n) {
            double moved = 0;
            for (std::size_t a = 0; a < 3; ++a) {
                if (force[a] != 0) {
                    const double dx = 1e-4 * site.half_width[a];
                    vec3<double> ahead = sag;
                    vec3<double> behind = sag;
                    ahead[a] += dx;
                    behind[a] -= dx;
                    const double step = (tilted(behind) - tilted(ahead)) / (2 * dx * std::max(stiffness[a], 1e-100));
                    sag[a] += step;
                    moved += std::abs(step) / site.half_width[a];
                    if (std::abs(sag[a]) > site.half_width[a]) {
                        spills_along = a;
                        return;
                    }
                }
            }
            if (moved < 1e-9) {
                return;
            }
        }
    }
};

} // namespace molasses::detail
