#pragma once

#include <molasses/hamiltonian/any_apparatus.hpp>

namespace molasses::detail {

/// All that quantum motion needs of an apparatus, in kernel units.
struct site_model {
    hamiltonian_terms terms;
    std::function<double(const vec3<double>&)> potential; ///< the cooled ground level's scalar trap shift
    atomic_scales scales;
    site_shape shape;
    vec3<double> frequency{};
    std::vector<std::size_t> moving; ///< the axes that move
    double mass;
    double heating; ///< the extra energy that each moving axis gains per time
    bool is_noisy;  ///< the trap fluctuates or is chopped, which quantum motion cannot follow

    explicit site_model(const flat_apparatus& setup)
        : terms(setup.terms()), potential([setup](const vec3<double>& r) { return setup.scalar_shifts(r).first; }),
          scales(setup.scales()), shape(setup.site()), mass(setup.mass()), heating(setup.extra_heating()),
          is_noisy(!terms.trap.is_steady()) {
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                moving.push_back(a);
                frequency[a] = setup.trap_frequency(a);
            }
        }
        if (const vec3<double> f = setup.weight(); f != vec3<double>{}) { // it is odd, so it acts with the light
            const auto height = [f](const vec3<double>& r) {
                return profile<double>{-f[0] * r[0] - f[1] * r[1] - f[2] * r[2], {-f[0], -f[1], -f[2]}};
            };
            terms.statics.push_back({height, {.ground = 1, .excited = 1}});
            expand(terms.statics.back(), terms);
        }
    }

    void require_quiet() const {
        if (is_noisy) {
            throw bad_input(
                "quantum motion cannot follow a chopped trap, nor noise in its intensity or position: take a classical "
                "model, or give the heating that the noise brings as `conditions.extra_heating`",
                "method");
        }
    }

    /// The bare well along one axis: the even part of the potential on a line through the centre, above its bottom.
    [[nodiscard]] double well(std::size_t axis, double x) const {
        vec3<double> ahead{};
        vec3<double> behind{};
        ahead.at(axis) = x;
        behind.at(axis) = -x;
        return (potential(ahead) + potential(behind)) / 2 - potential({});
    }

    /// The sum of the three bare wells, counted as `potential` is. The rest of the trap acts with the light.
    [[nodiscard]] double separable_part(const vec3<double>& r) const {
        return potential({}) + well(0, r[0]) + well(1, r[1]) + well(2, r[2]);
    }

    [[nodiscard]] double lip(std::size_t axis) const { return shape.half_width.at(axis); }
    [[nodiscard]] double depth(std::size_t axis) const { return well(axis, lip(axis)); }

    /// The states of one axis below an energy and within +-wall: the area in phase space, over 2 pi.
    [[nodiscard]] double states_below(std::size_t axis, double energy, double wall) const {
        constexpr int slices = 200;
        double sum = 0;
        for (int n = 0; n < slices; ++n) {
            sum += std::sqrt(2 * mass * std::max(energy - well(axis, wall * (n + 0.5) / slices), 0.0));
        }
        return 2 * wall / slices * sum / std::numbers::pi;
    }
    [[nodiscard]] double bound_states(std::size_t axis) const { return states_below(axis, depth(axis), lip(axis)); }

    /// Whether the trap is a sum over the moving axes, half way to the lips. Only then do their hop rates add.
    [[nodiscard]] bool is_separable() const {
        vec3<double> corner{};
        double sum = 0;
        for (const std::size_t a : moving) {
            vec3<double> r{};
            r[a] = corner[a] = lip(a) / 2;
            sum += potential(r) - potential({});
        }
        return std::abs(potential(corner) - potential({}) - sum) < 0.01 * shape.depth;
    }
};

} // namespace molasses::detail
