#pragma once

#include <molasses/integrator/hamiltonian.hpp>
#include <molasses/integrator/integrator.hpp>

namespace molasses::detail {

/// Finds an apparatus's fastest rates on lines from the centre to the lips, at several times in the light's period.
template <class Apparatus> time_scales find_time_scales(const Apparatus& setup) {
    const hamiltonian<Apparatus, double> model(setup);
    const light_summary light = setup.light().summary();
    time_scales fastest{.slow = light.bandwidth / 2};
    constexpr int places = 8;
    constexpr int times = 12;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        double reach = 0;
        if (setup.moves(axis)) {
            fastest.slow = std::max(fastest.slow, setup.trap_frequency(axis));
            reach = std::numbers::pi;
            if constexpr (Apparatus::has_site) {
                reach = setup.trap().site().half_width[axis];
            }
        }
        for (int n = 0; n < (2 * places + 1) * times; ++n) {
            const int place = n / times - places;
            vec3<double> r{};
            r[axis] = reach * place / places;
            const auto h = model.at(r, light.period * (n % times + 0.5) / times);
            double ground = h.table->uniform.ground_spread;
            double excited = h.table->uniform.excited_spread;
            h.each_term([&](const auto& shape, const auto& shift) {
                ground += std::abs(shape.value) * shift.ground_spread;
                excited += std::abs(shape.value) * shift.excited_spread;
            });
            const double rabi = std::sqrt(population(h.light.rabi));
            require_finite("the light's Rabi frequency", rabi);
            require_finite("the trap's shift", h.gap());
            fastest.optical = std::max(fastest.optical, std::hypot(std::abs(h.gap()) + excited, rabi, 0.5));
            fastest.slow = std::max(fastest.slow, ground / 4);
            const std::complex<double> gap(std::abs(h.gap()), 0.5);
            fastest.light_shift = std::max(fastest.light_shift, std::abs(std::sqrt(gap * gap + rabi * rabi) - gap) / 2);
        }
    }
    return fastest;
}

} // namespace molasses::detail
