#pragma once

#include <molasses/unraveling/motion_model.hpp>

namespace molasses::detail {

/// An apparatus's trap as an atom feels it through any chop, in kernel units.
struct mean_trap {
    flat_apparatus setup;
    vec3<bool> moves{};
    vec3<double> frequency{};
    site_shape site;
    double bottom;

    explicit mean_trap(const flat_apparatus& given)
        : setup(given), site(given.site()), bottom(given.scalar_shifts({}).first) {
        site.depth *= setup.trap_duty();
        for (std::size_t a = 0; a < 3; ++a) {
            moves[a] = setup.moves(a);
            frequency[a] = mean_frequency(setup, a);
        }
    }

    [[nodiscard]] bool holds() const { return setup.holds(); }
    /// Above the centre.
    [[nodiscard]] double potential(const vec3<double>& r) const {
        return setup.trap_duty() * (setup.scalar_shifts(r).first - bottom);
    }
    [[nodiscard]] double potential_along(std::size_t axis, double x) const {
        vec3<double> r{};
        r.at(axis) = x;
        return potential(r);
    }
    /// Whether the next site along an axis is like this one.
    [[nodiscard]] bool is_periodic(std::size_t axis) const {
        return holds() && std::abs(potential_along(axis, 2 * site.half_width.at(axis))) < 1e-6 * site.depth;
    }
    [[nodiscard]] bool is_lattice() const { return is_periodic(0) || is_periodic(1) || is_periodic(2); }
};

} // namespace molasses::detail
