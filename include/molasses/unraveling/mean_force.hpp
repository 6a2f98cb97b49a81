#pragma once

#include <molasses/atom/emission.hpp>
#include <molasses/core/model_error.hpp>
#include <molasses/integrator/cayley.hpp>
#include <molasses/unraveling/unraveling.hpp>

namespace molasses {

namespace detail {

/// Noise of the given covariance, from three independent numbers of variance 1, by Cholesky's factors.
/// A recoil covariance is well conditioned: its eigenvalues lie within a factor of two.
template <number Real> vec3<Real> correlated_noise(const vec3<vec3<Real>>& c, const vec3<Real>& noise) {
    const Real tiny = as<Real>(1e-30);
    const Real over_xx = as<Real>(1) / (c[0][0] + tiny);
    const Real yx = c[1][0] * over_xx;
    const Real zx = c[2][0] * over_xx;
    const Real yy = c[1][1] - yx * c[1][0];
    const Real yz = c[2][1] - zx * c[1][0];
    const Real zy = yz / (yy + tiny);
    const Real zz = c[2][2] - zx * c[2][0] - zy * yz;
    const Real x = math::sqrt(c[0][0]) * noise[0];
    const Real y = math::sqrt(math::abs(yy)) * noise[1];
    return {x, yx * x + y, zx * x + zy * y + math::sqrt(math::abs(zz)) * noise[2]};
}

} // namespace detail

/// The model of Shotter (arXiv:1011.5426): a point atom under the mean force of its internal state, quantum jumps by
/// polarization, and Ito-Langevin noise for the recoil of emission.
///
/// It has no shot noise of absorption, so its atoms are several times too cold and live far too long.
struct mean_force {
    /// These three are as `unraveling_model` describes them.
    template <level_structure Levels, number Real> static spinor<Levels, Real> start(const spinor<Levels, Real>& psi) {
        return psi;
    }

    template <level_structure Levels, number Real, class Local>
    static push<Real> advance(spinor<Levels, Real>& psi, const motion<Real>& /*centre*/, const Local& h,
                              const internal_step& step, emission_log<Real>& log, random_stream<Real>& random) {
        const auto uniform = random.uniform();
        const Real dt = log.length(step);
        const auto sigma = cayley_step(h, dt, psi).midpoint(psi);
        cayley_step<Local>::finish(psi, sigma);

        // One number decides whether there is a photon, its frequency and its polarization.
        const auto down = h.lowered(sigma);
        const Real threshold = uniform[0] / dt;
        const Real excited = population(sigma.excited);
        const auto jumped = threshold < excited;
        if (math::any(jumped)) {
            const detail::landing_level<Levels, Real> level(down, threshold / (excited + as<Real>(1e-30)));
            const auto& open = level.project(down);
            const Real minus = population(open[0]);
            const Real circular = minus + population(open[2]);
            const Real scaled = level.rest() * (circular + population(open[1]));
            detail::each_ground<Levels>([&](std::size_t g) {
                const auto other = math::select_amplitude(scaled <= circular, open[2][g], open[1][g]);
                const auto landed = math::select_amplitude(scaled <= minus, open[0][g], other);
                psi.ground[g] = math::select_amplitude(jumped, landed, psi.ground[g]);
            });
            detail::each_excited<Levels>([&](std::size_t e) {
                psi.excited[e] = math::select_amplitude(jumped, amplitude<Real>{}, psi.excited[e]);
            });
        }
        psi *= as<Real>(1) / math::sqrt(norm(psi));

        // A photon falls in the middle of its step, and the steps without one make up for that in the mean.
        // At the ends of steps, photons would come too regularly, and lifetimes would be too long.
        // This is not in `book`, because it would leave the wave packet's diffusion in a running wave 10% short.
        const Real probability = dt * excited;
        const Real surprise = math::select(jumped, probability - as<Real>(1), probability);
        const Real spent = dt + as<Real>(step.keep_time ? 0.5 : 0) * dt * surprise;
        const Real weight = log.book(step, spent, sigma, probability, jumped);
        const vec3<Real> force = h.force(sigma);
        const Real size = math::sqrt(dt);
        const vec3<Real> noise{size * unit_noise(uniform[1]), size * unit_noise(uniform[2]),
                               size * unit_noise(uniform[3])};
        return {.force = {weight * force[0], weight * force[1], weight * force[2]},
                .kick = detail::correlated_noise(recoil_covariance(dipole_moments(down)), noise)};
    }

    template <level_structure Levels, number Real>
    static vec3<Real> packet_energy(const spinor<Levels, Real>& /*psi*/) {
        return {};
    }

    /// It was up to seven times too cold, and its atoms stayed for up to nine decades too long.
    [[nodiscard]] static model_error error_in(const regime& found) {
        return {error_range::of_factors(1, 7), error_range::of_factors(0.85, 1.2), {-0.8 * found.decades, 0}};
    }

    static void describe(record& out) {
        out.add("unraveling", "mean force");
        out.warnings.add(warning_kinds::model_unfit,
                         "The mean-force model omits the shot noise of absorption: real atoms are several "
                         "times hotter, and leave far sooner.");
    }
};

} // namespace molasses
