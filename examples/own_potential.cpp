// A potential of your own needs no change to the library, and runs on SIMD lanes. Prints a CSV for plot_traps.py.

#include <molasses/molasses.hpp>

#include <iostream>

using namespace molasses;
using namespace molasses::units;

/// A dark spot inside a round shell of repulsive light: V = depth q exp(1 - q) with q = r^2 / radius^2, up to the rim.
struct bottle {
    static constexpr std::size_t terms = 1;
    double depth;  ///< in hbar Gamma
    double radius; ///< in 1 / k

    [[nodiscard]] std::array<level_shift, terms> shifts() const { return {{{.ground = depth}}}; }
    [[nodiscard]] site_shape site() const { return {depth, {radius, radius, radius}}; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        const Real q = math::min(squared_distance(r), as<Real>(1));
        const Real fall = math::exp(as<Real>(1) - q);
        const Real slope = as<Real>(2 / (radius * radius)) * (as<Real>(1) - q) * fall;
        return {{{q * fall, {slope * r[0], slope * r[1], slope * r[2]}}}};
    }
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        return profiles(r)[0].value + (kinetic[0] + kinetic[1] + kinetic[2]) / as<Real>(depth);
    }
    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return squared_distance(r) > as<Real>(1);
    }
    template <number Real> [[nodiscard]] Real squared_distance(const vec3<Real>& r) const {
        return (r[0] * r[0] + r[1] * r[1] + r[2] * r[2]) / as<Real>(radius * radius);
    }
};

int main() {
    const auto atom = closed_transition{species::rb87};
    const atomic_scales scales = atom.scales();
    const alternating_1d light{.detuning = -4 * atom.linewidth(), .intensity = 10.8 * mW_per_cm2, .flash = 18 * us};

    std::cout << "curve,depth_uK,log10_lifetime_s,error,energy_uK,rate_per_s,converged\n";
    for (const energy depth : evenly_spaced(200 * uK, 600 * uK, 5)) {
        const bottle trap{depth / scales.energy, 400 * nm / scales.length};
        const auto found =
            site_lifetime(make_simulator(atom, trap, light, semiclassical{}), weighted_ensemble{.replicas = 4},
                          {.precision = 0.15, .energy_precision = 0.05});
        std::cout << "bottle of 400 nm," << depth / uK << ',' << found.log10_lifetime_s.value << ','
                  << found.log10_lifetime_s.error << ',' << found.energy_uK.value << ','
                  << found.scattering_rate_per_s.value << ',' << found.run.converged << std::endl;
        for (const std::string& warning : found.record.warnings) {
            std::cerr << "warning: " << warning << '\n';
        }
    }
}
