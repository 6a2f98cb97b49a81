#pragma once

// Closed paths along z, in kernel units. One that runs on closes where trap and light have both come round.

#include <molasses/detail/boundary.hpp>
#include <molasses/hamiltonian/detail/terms.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace molasses::detail {

/// A motion that repeats, with a constant acceleration from each knot to the next.
class closed_path {
public:
    struct point {
        double time;
        double z;
        double velocity;
    };

    explicit closed_path(std::vector<point> knots) : knots_(std::move(knots)) {}

    static closed_path uniform(double z, double velocity, double duration) {
        return closed_path({{0, z, velocity}, {duration, z + velocity * duration, velocity}});
    }

    [[nodiscard]] double duration() const { return knots_.back().time; }
    [[nodiscard]] double top_speed() const {
        double top = 0;
        for (const point& knot : knots_) {
            top = std::max(top, std::abs(knot.velocity));
        }
        return top;
    }

    [[nodiscard]] point at(double time) const {
        const double t = std::fmod(time, duration());
        const auto after = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, t,
                                            [](double value, const point& knot) { return value < knot.time; });
        const point& from = *(after - 1);
        const double since = t - from.time;
        const double velocity = from.velocity + (after->velocity - from.velocity) * since / (after->time - from.time);
        return {t, from.z + since * (from.velocity + velocity) / 2, velocity};
    }

private:
    std::vector<point> knots_;
};

/// The least n for which n times `ratio` is a whole number above 0, to a relative `tolerance`.
inline double least_multiple(double ratio, double tolerance) {
    double n = std::max(1.0, std::floor(1 / ratio));
    while (std::abs(std::remainder(n * ratio, 1)) > tolerance * n * ratio) {
        n += std::max(1.0, std::floor((std::floor(n * ratio) + 1 - tolerance * (n * ratio + 1)) / ratio - n));
    }
    return n;
}

/// Shrinks the trap along z by a factor.
inline hamiltonian_terms rescaled(hamiltonian_terms terms, double factor) {
    for (static_term& term : terms.statics) {
        term.shape = [shape = term.shape, factor](const vec3<double>& r) {
            profile<double> there = shape({r[0], r[1], factor * r[2]});
            there.gradient[2] *= factor;
            return there;
        };
    }
    return terms;
}

/// How trap and light repeat along z.
struct spatial_period {
    double cell = 2 * std::numbers::pi; ///< the width of the site, or else the wavelength
    double factor = 1;                  ///< shrinks the trap until it fits the light
    std::optional<double> cells{};      ///< after which both repeat; empty if they do not
};

/// A lattice is seldom commensurate with the light, so its period is moved by up to 1e-4 of itself until it is.
/// `cell` is the width of the site, or the wavelength for a free atom.
inline spatial_period find_period(const hamiltonian_terms& terms, double cell) {
    constexpr double wavelength = 2 * std::numbers::pi;
    spatial_period found{.cell = cell};
    for (int n = 0; n < 12; ++n) {
        const double z = cell * (n - 5.7) / 12;
        const double t = terms.period * (n + 0.5) / 12;
        const auto light_repeats = [&](const drive& light) {
            const auto same = [](auto a, auto b) { return norm(a - b) <= 1e-16 * (1 + norm(a)); };
            return std::ranges::equal(light.rabi({0, 0, z}, t), light.rabi({0, 0, z + wavelength}, t), same);
        };
        const auto term_repeats = [&](const static_term& term) {
            return std::abs(term.shape({0, 0, z}).value - term.shape({0, 0, z + cell}).value) <= 1e-9;
        };
        if (!std::ranges::all_of(terms.drives, light_repeats) || !std::ranges::all_of(terms.statics, term_repeats)) {
            return found;
        }
    }
    found.cells = least_multiple(found.cell / wavelength, 1e-4);
    const double wavelengths = *found.cells * found.cell / wavelength;
    found.factor = wavelengths / std::round(wavelengths);
    found.cell /= found.factor;
    return found;
}

/// Where the potential is lowest within `width` around the origin.
template <class Potential> double find_bottom(const Potential& potential, double width) {
    constexpr int samples = 128;
    double best = 0;
    double lowest = potential(best);
    double step = width / (2 * samples);
    const auto visit = [&](double z) {
        if (const double value = potential(z); value < lowest - 1e-12) { // rounding must not pick among equals
            lowest = value;
            best = z;
        }
    };
    for (int n = 1; n <= samples; ++n) {
        visit(n * step);
        visit(-n * step);
    }
    for (int n = 0; n < 20; ++n) {
        const double centre = best;
        step /= 2;
        visit(centre + step);
        visit(centre - step);
    }
    return best;
}

/// The first place beyond `from` where the kinetic energy ends, within `count` steps.
template <class Kinetic>
std::optional<double> find_turning_point(const Kinetic& kinetic, double from, double step, long count) {
    for (long n = 1; n <= count; ++n) {
        const double outside = from + static_cast<double>(n) * step;
        if (kinetic(outside) <= 0) {
            return boundary([&](double x) { return kinetic(x) > 0; }, outside - step, outside, 44).first;
        }
    }
    return {};
}

/// The motion from `left` to `right`, and back again if it is bound. It is exact in a potential
/// that is straight between the knots.
template <class Kinetic>
closed_path follow_energy(const Kinetic& kinetic, double mass, double left, double right, bool bound, long knots) {
    std::vector<closed_path::point> points;
    for (long n = 0; n <= knots; ++n) {
        // Towards a turning point the knots lie closer, as they would at even times.
        const double share = static_cast<double>(n) / static_cast<double>(knots);
        const double z = left + (right - left) * (bound ? (1 - std::cos(std::numbers::pi * share)) / 2 : share);
        const bool turns = bound && (n == 0 || n == knots);
        const double speed = turns ? 0 : std::sqrt(2 * std::max(kinetic(z), 1e-14) / mass);
        const double time =
            n == 0 ? 0 : points.back().time + 2 * (z - points.back().z) / (speed + points.back().velocity);
        points.push_back({time, z, speed});
    }
    const double way_out = points.back().time;
    for (std::size_t n = bound ? points.size() - 1 : 0; n-- > 0;) {
        points.push_back({2 * way_out - points[n].time, points[n].z, -points[n].velocity});
    }
    return closed_path(std::move(points));
}

} // namespace molasses::detail
