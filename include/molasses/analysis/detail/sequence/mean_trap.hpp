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

    /// The trap's own, in whichever site the atom is.
    [[nodiscard]] double score(const atom_reading& atom) const {
        const auto felt = [&](std::size_t a) { return atom.kinetic[a] / setup.trap_duty(); };
        return setup.score(atom.r, {felt(0), felt(1), felt(2)});
    }

    /// Whether an atom lies within the rim of this site, with too little energy to pass it. `tilt` is the setup's.
    [[nodiscard]] bool binds(const atom_reading& atom, const tilted_well& tilt) const {
        const auto by_gravity = [&, weight = setup.weight()](const vec3<double>& r) {
            return -weight[0] * r[0] - weight[1] * r[1] - weight[2] * r[2] - setup.trap_duty() * tilt.bottom;
        };
        if (tilt.spills_along ||
            score(atom) + (by_gravity(atom.r) + setup.trap_duty() * tilt.lowering) / site.depth >= 1) {
            return false;
        }
        // Beyond the rim an atom may have little energy too. Something on the way to it then lies higher.
        const double energy =
            potential(atom.r) + by_gravity(atom.r) + atom.kinetic[0] + atom.kinetic[1] + atom.kinetic[2];
        for (int n = 1; n < 8 && tilt.lowering > 0; ++n) {
            const auto along = [&](std::size_t a) { return std::lerp(tilt.sag[a], atom.r[a], n / 8.0); };
            const vec3<double> r{along(0), along(1), along(2)};
            if (potential(r) + by_gravity(r) > energy + 1e-6 * site.depth) {
                return false;
            }
        }
        return !is_outside(site, atom.r) || !is_lattice();
    }
};

} // namespace molasses::detail
