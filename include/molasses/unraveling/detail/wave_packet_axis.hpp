#pragma once

// One axis of a wave packet: the oscillator that it lives in, and how its kicks reach the centre.
// docs/models.md has the equations.
//
// Phase space is the complex plane p + i q, with q = sqrt(2 M V(x)) signed like x. In any well an orbit is
// then a circle, its radius gives the energy, and it turns at omega q'(x) / q'(0).

#include <molasses/atom/spinor.hpp>
#include <molasses/integrator/integrator.hpp>

#include <algorithm>

namespace molasses::detail {

/// What a trajectory carries for one axis.
template <level_structure Levels, number Real> struct packet_axis {
    spinor<Levels, Real> tangent{}; ///< chi = (p - <p>) psi, at right angles to psi
    Real energy = as<Real>(0);      ///< the packet's own, beyond the centre's
    Real slow_force = as<Real>(0);  ///< the light's mean force over the recent steps
    Real recent_kicks = as<Real>(0);
    Real pending_energy = as<Real>(0); ///< times M
    Real pending_q = as<Real>(0);
};

/// Where the centre is on its orbit, and the shape of the packet there.
template <number Real> struct orbit_point {
    amplitude<Real> outward; ///< (p + i q) / radius
    Real radius_squared;
    Real slope;        ///< q'(x) / q'(0)
    Real roundness;    ///< g: 1 for a coherent state, 0 for a packet of sharp energy
    Real hidden_noise; ///< a narrowed packet's weak values hold 1 / (1 + this) of the noise
    Real weight; ///< what turns |chi|^2 into the probability of one quantum on top of the packet: z^2, for a round one
    amplitude<Real> drive; ///< the factor with which the force drives the tangent

    /// M times the energy that white noise of this variance in p brings, less what the narrowed packet's kicks do.
    /// It averages to zero around an orbit unless the noise depends on x.
    [[nodiscard]] Real missed_heating(Real variance) const {
        return as<Real>(0.5) * variance * hidden_noise * (outward.im * outward.im - outward.re * outward.re);
    }
};

/// Three independent signs. All axes share them, which keeps the correlation between their kicks.
template <number Real> struct kick_signs {
    Real outward;
    Real sideways;
    Real weak;

    kick_signs(Real first, Real second)
        : outward(sign(first < as<Real>(0.5))), sideways(sign(math::abs(first - as<Real>(0.5)) < as<Real>(0.25))),
          weak(sign(second < as<Real>(0.5))) {}

private:
    template <class Mask> static Real sign(Mask plus) { return math::select(plus, as<Real>(1), as<Real>(-1)); }
};

class packet_oscillator {
public:
    /// An axis counts as tight up to the first of these values of k z, and as weak from the second on. The expansion in
    /// one quantum leaves out terms of relative size (k z)^2: 6% at the first, and 20% at the second.
    static constexpr double tight_width = 0.25;
    static constexpr double weak_width = 0.45;
    /// A weak axis's ground state is too wide to expand in, and any narrow packet will do in its place. At this k z the
    /// terms that are left out are 1%.
    static constexpr double narrow_width = 0.1;

    packet_oscillator() = default;
    packet_oscillator(double mass, double frequency) : mass_(mass), frequency_(frequency) {
        if (frequency > 0) {
            const double width = std::sqrt(0.5 / (mass * frequency)); // z^2 = 1 / (2 M omega)
            const double t = std::clamp((weak_width - width) / (weak_width - tight_width), 0.0, 1.0);
            tight_ = t * t * (3 - 2 * t); // the cubic that joins 0 and 1 with no kink
            variance_ = std::pow(tight_ * width + (1 - tight_) * narrow_width, 2);
            inverse_impedance_ = 1 / (mass * frequency);
        }
        loose_ = std::sqrt(1 - tight_ * tight_);
    }

    [[nodiscard]] bool is_bound() const { return frequency_ > 0; }
    [[nodiscard]] double zero_point_energy() const { return frequency_ / 2; }

    /// Fills in `at` from the momentum, and the potential above the bottom and its gradient, both taken on the axis.
    template <number Real> void locate(orbit_point<Real>& at, Real x, Real p, Real potential, Real gradient) const {
        const Real one = as<Real>(1);
        if (is_bound()) {
            const Real qq = as<Real>(2 * mass_) * math::max(potential, as<Real>(0));
            const Real quantum = as<Real>(mass_ * frequency_);
            // At the centre the slope is 0 / 0, with the limit 1. Adding this to both keeps rounding out. It is a
            // twentieth of the zero-point motion's radius^2 = M omega, within which the well is harmonic and the slope
            // 1 anyway.
            const Real blur = as<Real>(0.05) * quantum;
            const Real dq = gradient * as<Real>(mass_ * inverse_impedance_);
            // A momentum of 1e-6, far below any zero-point motion, gives an atom at rest a direction.
            const amplitude<Real> place{math::select(math::abs(p) < as<Real>(1e-6), as<Real>(1e-6), p),
                                        math::select(x < as<Real>(0), -math::sqrt(qq), math::sqrt(qq))};
            at.radius_squared = place.re * place.re + qq;
            at.outward = one / math::sqrt(at.radius_squared) * place;
            at.slope = math::sqrt((dq * dq + blur) / (qq + blur));
            // The zero-point motion's share of the energy.
            at.roundness = as<Real>(1 - tight_) + as<Real>(tight_) * quantum / (quantum + at.radius_squared);
        } else {
            at.radius_squared = at.roundness = one;
            at.outward = {one, as<Real>(0)};
            at.slope = as<Real>(0);
        }
        at.hidden_noise = (one - at.roundness * at.roundness) / (one + at.roundness * at.roundness);
        at.weight = as<Real>(variance_) * (one + at.hidden_noise);
        at.drive = conj(at.outward) * amplitude<Real>{at.outward.re, at.roundness * at.outward.im};
    }

    /// What makes a tangent ready for the next step, once its weak value w = <psi|chi> has been taken out of it.
    template <number Real> struct closure {
        amplitude<Real> turn; ///< multiplies the rest of the tangent
        Real kept;            ///< the share of w that reaches the centre
        Real energy;          ///< the packet's own
    };

    /// `size` is |chi|^2, for |psi| = 1.
    template <number Real>
    [[nodiscard]] closure<Real> close(amplitude<Real> w, Real size, const orbit_point<Real>& at, double time) const {
        // The expansion ends at one quantum, which is what a photon from a node of the light adds. Of the part
        // that stays entangled with psi, two states can hold half a quantum. The rest is dropped.
        const Real one = as<Real>(1);
        const Real entangled = size - norm(w);
        const Real excess = math::max(one, at.weight * size);
        const Real shrink = one / math::sqrt(math::max(excess, as<Real>(2) * at.weight * entangled));
        const Real angle = as<Real>(frequency_ * time) * at.slope;
        // The turn is exp(-i angle) to second order. The step keeps the angle under 0.125, where that errs by 3e-4.
        return {shrink * amplitude<Real>{one - as<Real>(0.5) * angle * angle, -angle}, one / math::sqrt(excess),
                is_bound() ? as<Real>(zero_point_energy()) * at.roundness * (one + at.hidden_noise)
                           : as<Real>(0.5 / mass_) * entangled};
    }

    /// Turns a weak value, less the mean force's `impulse`, into jumps of momentum and position.
    template <class Levels, number Real>
    std::pair<Real, Real> jumps(packet_axis<Levels, Real>& axis, const orbit_point<Real>& at, amplitude<Real> w,
                                Real impulse, const kick_signs<Real>& signs, double time) const {
        if (!is_bound()) {
            return {w.re + signs.weak * w.im, as<Real>(0)};
        }
        const amplitude<Real> polar = conj(at.outward * w); // outward and sideways
        const Real hidden = math::sqrt(at.hidden_noise);
        amplitude<Real> kick{polar.re + hidden * signs.outward * polar.im,
                             polar.im + hidden * signs.sideways * polar.re};
        kick.re += sideways_heating(axis, at, polar.re, at.outward.re * impulse, time);
        kick = at.outward * kick;

        // q has no slope at a lip. What cannot move x yet is kept, and pulls on p as q does.
        const Real pending = axis.pending_q + as<Real>(tight_) * kick.im;
        const Real moved = pending * at.slope / math::max(as<Real>(1), at.slope * at.slope);
        axis.pending_q = pending - moved * at.slope;
        return {kick.re + as<Real>(loose_) * signs.weak * kick.im -
                    as<Real>(frequency_ * time) * at.slope * axis.pending_q,
                moved * as<Real>(inverse_impedance_)};
    }

private:
    /// Sideways kicks are copies of outward ones, so they lack their correlation with the mean force. The energy
    /// that it stands for is taken from the outward pair, and paid out within a radian of the orbit.
    template <class Levels, number Real>
    Real sideways_heating(packet_axis<Levels, Real>& axis, const orbit_point<Real>& at, Real kick, Real impulse,
                          double time) const {
        const double angle = frequency_ * time;
        axis.recent_kicks += kick;
        axis.pending_energy += (as<Real>(1) - at.roundness) * axis.recent_kicks * impulse;
        // A choice, not a derivation: kicks are remembered for four radians. That is long beside the pumping that
        // correlates them with the force, and shorter than an orbit, over which they would average out.
        axis.recent_kicks *= as<Real>(1 - angle / 4);
        // The radius grows by the factor 1 + growth, which adds growth (1 + growth / 2) radius^2 to M E. Near the
        // centre the bound of 1/2 keeps that from passing the energy that the atom has.
        const Real share = math::min(as<Real>(0.5), math::max(as<Real>(-0.5), axis.pending_energy / at.radius_squared));
        const Real growth = as<Real>(angle) * share;
        axis.pending_energy -= growth * (as<Real>(1) + as<Real>(0.5) * growth) * at.radius_squared;
        return growth * math::sqrt(at.radius_squared);
    }

    double mass_ = 1;
    double frequency_ = 0;
    double tight_ = 0; ///< 1 on a tight axis, 0 on a weak one
    double loose_ = 1; ///< sqrt(1 - tight^2)
    double variance_ = 0;
    double inverse_impedance_ = 0; ///< 1 / (M omega)
};

} // namespace molasses::detail
