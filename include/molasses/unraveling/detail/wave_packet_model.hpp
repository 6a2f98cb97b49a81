#pragma once

// One step of a wave packet. docs/models.md has the equations. Numbers of 1e-20 and below only keep 0 / 0 out.

#include <molasses/core/model_error.hpp>
#include <molasses/integrator/cayley.hpp>
#include <molasses/unraveling/detail/force_operator.hpp>
#include <molasses/unraveling/detail/photon_channel.hpp>
#include <molasses/unraveling/detail/wave_packet_axis.hpp>
#include <molasses/unraveling/detail/wave_packet_range.hpp>
#include <molasses/unraveling/unraveling.hpp>

namespace molasses::detail {

template <level_structure Levels, number Real> struct packet_state {
    spinor<Levels, Real> psi{};
    vec3<packet_axis<Levels, Real>> axes{};
};

/// What the stages of one step pass on. Only the moving axes' entries are set.
template <level_structure Levels, number Real> struct packet_step {
    using state = spinor<Levels, Real>;

    Real dt;
    vec3<orbit_point<Real>> orbit;
    state sigma{unset{}}; ///< psi's midpoint
    Real sigma_norm;
    vec3<state> middles{state(unset{}), state(unset{}), state(unset{})}; ///< the tangents'
    vec3<Real> force;
    vec3<Real> tangent_rates; ///< of photons from each tangent, times `packet_norm / dt`
    Real photon_rate;         ///< with psi's
    Real packet_norm;

    explicit packet_step(Real length) : dt(length) {}
};

/// Whether each term of a trap varies along its own axis alone, as in a lattice.
template <potential_model Trap> bool is_separable(const Trap& trap) {
    bool separable = Trap::terms == 3;
    stream_source random(stream_id(0));
    for (int n = 0; n < 16; ++n) {
        const auto any = [&] { return (n + 1) * (random.uniform() - 0.5); };
        const auto profiles = trap.profiles(vec3<double>{any(), any(), any()});
        for (std::size_t j = 0; j != Trap::terms; ++j) {
            separable = separable && profiles[j].gradient[(j + 1) % 3] == 0 && profiles[j].gradient[(j + 2) % 3] == 0;
        }
    }
    return separable;
}

template <potential_model Trap> class packet_model {
public:
    template <class Apparatus>
    explicit packet_model(const Apparatus& setup)
        : trap_(setup.trap()), bottom_(trap_.profiles(vec3<double>{})), inverse_mass_(1 / setup.mass()),
          bandwidth_(setup.summary().bandwidth), separable_(is_separable(trap_)), warnings_(packet_warnings(setup)) {
        if (setup.terms().trap.chop.chops()) {
            throw bad_input("the wave packet cannot follow a chopped trap: take the semiclassical model", "method");
        }
        const auto& shifts = trap_.shifts();
        std::transform(shifts.begin(), shifts.end(), depths_.begin(), [](const level_shift& s) { return s.ground; });
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                moving_[moving_count_++] = a;
                oscillators_[a] = {setup.mass(), setup.trap_frequency(a)};
                any_free_ |= !oscillators_[a].is_bound();
                vec3<double> r{};
                r[a] = 1e-3; // a one-sided difference, which errs by (k r)^2 = 1e-6 in an even well
                const auto aside = trap_.profiles(r);
                for (std::size_t j = 0; j != Trap::terms; ++j) {
                    curvatures_[a][j] = (aside[j].gradient[a] - bottom_[j].gradient[a]) / r[a];
                }
            }
        }
    }

    template <level_structure Levels, number Real>
    [[nodiscard]] packet_state<Levels, Real> start(const spinor<Levels, Real>& psi) const {
        packet_state<Levels, Real> packet{.psi = psi};
        for (std::size_t a = 0; a < 3; ++a) {
            packet.axes[a].energy = as<Real>(oscillators_[a].zero_point_energy());
        }
        return packet;
    }

    template <level_structure Levels, number Real, class Local>
    push<Real> advance(packet_state<Levels, Real>& packet, const motion<Real>& centre, Local& h,
                       const internal_step& step, emission_log<Real>& log, random_stream<Real>& random) const {
        const auto uniform = random.uniform();
        random.skip(); // a photon's recoil
        packet_step<Levels, Real> now(log.length(step));
        each_axis([&](std::size_t a) { locate(now.orbit[a], a, centre, h); });
        blur(h, now.orbit);
        evolve(packet, now, h, force_tracking(centre, step.length));

        push<Real> result;
        const Real threshold = uniform[0] * now.packet_norm / now.dt;
        const auto jumped = threshold < now.photon_rate;
        if (math::any(jumped)) {
            const auto moments = emit(packet, now, h, threshold, uniform[1]);
            result.kick = select_vector(jumped, draw_recoil(moments, random.last_draw()), vec3<Real>{});
        }
        const Real weight = log.book(step, now.dt, now.sigma, now.dt * now.photon_rate / now.packet_norm, jumped);

        const auto weak_values = recentre(packet, now.orbit, step.length);
        const kick_signs<Real> signs(uniform[2], uniform[3]);
        const vec3<Real> shot_noise = any_free_ ? free_shot_noise(h, now, uniform[1]) : vec3<Real>{};
        each_axis([&](std::size_t a) {
            auto& axis = packet.axes[a];
            amplitude<Real> w =
                weak_values[a] - now.dt * (now.force[a] - axis.slow_force * now.sigma_norm) * now.orbit[a].drive;
            if (!oscillators_[a].is_bound()) {
                w.im = math::select(jumped, as<Real>(0), w.im) + signs.outward * shot_noise[a];
            }
            const auto [kick, shift] =
                oscillators_[a].jumps(axis, now.orbit[a], w, now.dt * now.force[a], signs, step.length);
            result.force[a] = weight * now.force[a];
            result.kick[a] += kick;
            result.shift[a] = shift;
        });
        return result;
    }

    template <level_structure Levels, number Real>
    static vec3<Real> packet_energy(const packet_state<Levels, Real>& packet) {
        return {packet.axes[0].energy, packet.axes[1].energy, packet.axes[2].energy};
    }

    void describe(record& out) const {
        out.add("unraveling", "wave packet");
        out.warnings.add_all(warnings_);
    }

    /// From the error maps of docs/accuracy.md: within the verified range, and over all the others.
    [[nodiscard]] model_error error_in(const regime& /*found*/) const {
        const auto factors = error_range::of_factors;
        return warnings_.empty() ? model_error{factors(0.75, 1.15), factors(0.98, 1.05), {-0.5, 1.2}}
                                 : model_error{factors(0.4, 1.3), factors(0.65, 1.3), {-0.9, 4.5}};
    }

private:
    /// Visits the moving axes. The others cost nothing.
    template <class Visit> void each_axis(Visit&& visit) const {
        for (std::size_t n = 0; n < moving_count_; ++n) {
            visit(moving_[n]);
        }
    }

    /// The share of its gap that `slow_force` closes in a step. It has to follow the motion and the light's changes,
    /// but what it follows of the noise biases the diffusion. So a slow free atom gets a long memory.
    /// Any share leaves the mean force exact, so these are choices: a memory of 3 steps at the least and of 50 at the
    /// most, and in between the time in which the field turns by a quarter of a radian.
    template <number Real> [[nodiscard]] Real force_tracking(const motion<Real>& centre, double step) const {
        const Real fastest = as<Real>(0.3);
        if (!any_free_) {
            return fastest;
        }
        Real change = as<Real>(bandwidth_);
        each_axis([&](std::size_t a) { change += as<Real>(inverse_mass_) * math::abs(centre.p[a]); });
        return math::min(fastest, as<Real>(0.02) + as<Real>(4 * step) * change);
    }

    template <number Real, class Local>
    void locate(orbit_point<Real>& at, std::size_t a, const motion<Real>& centre, const Local& h) const {
        Real potential = as<Real>(0);
        Real gradient = as<Real>(0);
        const auto add = [&](std::size_t j, const profile<Real>& term) {
            potential += as<Real>(depths_[j]) * (term.value - as<Real>(bottom_[j].value));
            gradient += as<Real>(depths_[j]) * term.gradient[a];
        };
        if constexpr (Trap::terms > 0) {
            if (separable_) {
                add(a, h.profiles[a]);
            } else {
                vec3<Real> r{};
                r[a] = centre.r[a];
                const auto profiles = profiles_of(trap_, r);
                repeat<Trap::terms, true>([&](std::size_t j) { add(j, profiles[j]); });
            }
        }
        oscillators_[a].locate(at, centre.r[a], centre.p[a], potential, gradient);
    }

    /// Averages H over the packet's width. The light's k^2 = 1 is shared among the axes as its gradients are.
    template <class Local, number Real> void blur(Local& h, const vec3<orbit_point<Real>>& orbit) const {
        vec3<Real> half_variances{};
        each_axis([&](std::size_t a) {
            half_variances[a] = as<Real>(0.5) * orbit[a].weight * norm(orbit[a].drive);
            // A sine well's curvature is (2 slope^2 - 1) times that at its centre.
            const Real bend = half_variances[a] * (as<Real>(2) * orbit[a].slope * orbit[a].slope - as<Real>(1));
            MOLASSES_UNROLL
            for (std::size_t j = 0; j != Trap::terms; ++j) {
                h.profiles[j].value += bend * as<Real>(curvatures_[a][j]);
            }
        });
        each_index<typename Local::levels, ground_levels_of<typename Local::levels>>([&](std::size_t level) {
            auto& [rabi, slopes] = Local::light_on(h, level);
            const vec3<Real> shares{population(slopes[0]), population(slopes[1]), population(slopes[2])};
            const Real dimming =
                as<Real>(1) - dot(half_variances, shares) / (shares[0] + shares[1] + shares[2] + as<Real>(1e-20));
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < 9; ++n) {
                slopes[n / 3][n % 3] = dimming * slopes[n / 3][n % 3];
            }
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < 3; ++n) {
                rabi[n] = dimming * rabi[n];
            }
        });
    }

    /// The step with no photon. A tangent's step is the derivative of psi's.
    template <class Levels, number Real, class Local>
    void evolve(packet_state<Levels, Real>& packet, packet_step<Levels, Real>& now, const Local& h,
                Real tracking) const {
        const cayley_step cayley(h, now.dt, packet.psi);
        const optical_response response(h, packet.psi);
        now.sigma.assign(std::identity{}, packet.psi);
        cayley.to_midpoint(now.sigma);
        cayley.finish(packet.psi, now.sigma);
        now.sigma_norm = norm(now.sigma);
        now.photon_rate = population(now.sigma.excited);
        now.packet_norm = as<Real>(1);
        each_axis([&](std::size_t a) {
            auto& axis = packet.axes[a];
            const orbit_point<Real>& orbit = now.orbit[a];
            auto noise = apply_force(h, a, now.sigma);
            now.force[a] = inner(now.sigma, noise).re;
            now.packet_norm += orbit.weight * norm(axis.tangent);
            // The time that a Cayley step stands for has a weak value too. Times a steady force, it would be noise.
            const Real steady = axis.slow_force += tracking * (now.force[a] - now.sigma_norm * axis.slow_force);
            noise.assign([&](amplitude<Real> f, amplitude<Real> s) { return f - steady * s; }, noise, now.sigma);
            axis.pending_energy += orbit.missed_heating(now.dt * response.diffusion(noise));

            const amplitude<Real> drive = as<Real>(0.5) * now.dt * orbit.drive;
            noise.assign(
                [&](amplitude<Real> chi, amplitude<Real> f) {
                    chi.add_product(drive, f);
                    return chi;
                },
                axis.tangent, noise);
            cayley.to_midpoint(noise);
            now.tangent_rates[a] = orbit.weight * population(noise.excited);
            now.photon_rate += now.tangent_rates[a];
            now.middles[a].assign(std::identity{}, noise);
            cayley.finish(axis.tangent, noise);
        });
    }

    /// Takes a photon in the lanes where the threshold is below the probability. Returns its `dipole_moments`.
    template <class Levels, number Real, class Local>
    real_matrix<Real> emit(packet_state<Levels, Real>& packet, const packet_step<Levels, Real>& now, const Local& h,
                           Real threshold, Real uniform) const {
        // The source is the midpoint, of psi or of a tangent, on whose share of the probability the threshold fell.
        spinor<Levels, Real> source;
        each_excited<Levels>([&](std::size_t e) { source.excited[e] = now.sigma.excited[e]; });
        Real below = population(source.excited);
        each_axis([&](std::size_t a) {
            each_excited<Levels>([&](std::size_t e) {
                source.excited[e] =
                    math::select_amplitude(threshold < below, source.excited[e], now.middles[a].excited[e]);
            });
            below += now.tangent_rates[a];
        });
        const auto all_down = h.lowered(source);
        const landing_level<Levels, Real> level(all_down, uniform);
        const auto& down = level.project(all_down);
        const photon_channel channel(h, draw_polarization(down, quantization_axis(h.light), level.rest()), level);

        // On a node of the light psi emits nothing, and the tangent that did takes its place.
        // 1e-5 is too small to matter elsewhere, and its square is still far above the least float.
        source.assign([](amplitude<Real> s, amplitude<Real> e) { return s + as<Real>(1e-5) * e; }, now.sigma, source);
        const auto jumped = threshold < now.photon_rate;
        channel.emit(packet.psi, source, jumped);
        each_axis([&](std::size_t a) { channel.emit(packet.axes[a].tangent, now.middles[a], jumped); });
        return dipole_moments(down);
    }

    /// Divides all by |psi|, and takes each tangent's weak value out of it. Returns those.
    template <class Levels, number Real>
    vec3<amplitude<Real>> recentre(packet_state<Levels, Real>& packet, const vec3<orbit_point<Real>>& orbit,
                                   double time) const {
        const Real scale_squared = as<Real>(1) / norm(packet.psi);
        vec3<amplitude<Real>> w;
        vec3<Real> sizes;
        each_axis([&](std::size_t a) {
            w[a] = scale_squared * inner(packet.psi, packet.axes[a].tangent);
            sizes[a] = scale_squared * norm(packet.axes[a].tangent);
        });
        // The roots and quotients have a loop of their own, in which the processor overlaps the axes.
        const Real scale = math::sqrt(scale_squared);
        vec3<amplitude<Real>> turns;
        vec3<amplitude<Real>> kept;
        each_axis([&](std::size_t a) {
            const auto closure = oscillators_[a].close(w[a], sizes[a], orbit[a], time);
            turns[a] = scale * closure.turn;
            kept[a] = closure.kept * w[a];
            packet.axes[a].energy = closure.energy;
        });
        each_axis([&](std::size_t a) {
            const auto turned_rest = [turn = turns[a], weak = w[a]](amplitude<Real> chi, amplitude<Real> psi) {
                chi.subtract_product(weak, psi);
                return turn * chi;
            };
            packet.axes[a].tangent.assign(turned_rest, packet.axes[a].tangent, packet.psi);
        });
        packet.psi *= scale;
        return kept;
    }

    /// Stands for Im w of a free atom's photons, which has no bound near a node. This has the same mean square, and
    /// is small in every step: Im w times the root of the probability, for one channel picked evenly.
    template <class Levels, number Real, class Local>
    [[nodiscard]] vec3<Real> free_shot_noise(const Local& h, const packet_step<Levels, Real>& now, Real uniform) const {
        const Real one = as<Real>(1);
        const landing_level<Levels, Real> level(as<Real>(0.5), uniform);
        const photon_channel channel(
            h, draw_channel(polarizations(quantization_axis(h.light)), {one, one, one}, level.rest()), level);
        const auto landed = channel.after_photon(now.sigma);
        // One of 3 polarizations times the ground levels is picked, so its square counts that many times.
        const Real scale =
            math::sqrt(as<Real>(3 * ground_levels_of<Levels>) * now.dt / (norm(landed) + as<Real>(1e-30)));
        vec3<Real> noise{};
        each_axis([&](std::size_t a) { noise[a] = scale * inner(landed, channel.after_photon(now.middles[a])).im; });
        return noise;
    }

    Trap trap_;
    std::array<profile<double>, Trap::terms> bottom_;
    double inverse_mass_;
    double bandwidth_; ///< of the light
    bool separable_;
    std::array<double, Trap::terms> depths_{};
    vec3<std::array<double, Trap::terms>> curvatures_{}; ///< of each profile, at the centre
    vec3<packet_oscillator> oscillators_{};
    vec3<std::size_t> moving_{};
    std::size_t moving_count_ = 0;
    bool any_free_ = false;
    warning_list warnings_;
};

} // namespace molasses::detail
