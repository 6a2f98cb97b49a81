#pragma once

#include <molasses/integrator/cayley.hpp>

namespace molasses {

/// The paper's potential energy: the lowest eigenvalue of trap and cooling light together. Where the light
/// is blue of the local line, it is the lowest of those that belong to the ground level. The excited level
/// enters with its scalar shift alone.
template <class Local> typename Local::real lowest_eigenvalue(const Local& h) {
    using real = typename Local::real;
    using levels = typename Local::levels;
    const auto ground = h.ground_matrix();
    const auto two_photon = detail::two_photon_matrix<levels>(detail::couplings<levels>(h.light.rabi, as<real>(0.5)));
    const real gap = h.gap();

    real reach = as<real>(0.5) * math::sqrt(population(h.light.rabi)) + as<real>(h.table->uniform.ground_spread);
    h.each_term(
        [&](const auto& shape, const auto& shift) { reach += math::abs(shape.value) * as<real>(shift.ground_spread); });
    const auto red = gap >= as<real>(0);
    real low = math::select(red, -reach, math::max(-reach, gap));
    real high = math::select(red, math::min(reach, gap), reach);

    // Bisection. Below the eigenvalue x, and only there, G - x - B^dagger B / (gap - x) is positive.
    constexpr int halvings = std::same_as<real, double> ? 44 : 16;
    for (int n = 0; n < halvings; ++n) {
        const real x = as<real>(0.5) * (low + high);
        const real weight =
            math::select(red, as<real>(-1), as<real>(1)) / math::max(math::abs(gap - x), as<real>(1e-12));
        auto trial = ground;
        trial.add(weight, two_photon);
        MOLASSES_UNROLL
        for (real& element : trial.diagonal) {
            element -= x;
        }
        const auto below = trial.eliminate_is_positive();
        low = math::select(below, x, low);
        high = math::select(below, high, x);
    }
    return h.trap_potential() + as<real>(0.5) * (low + high);
}

} // namespace molasses
