#pragma once

// One quantum trajectory on a grid (Dalibard, Castin and Molmer, Phys. Rev. Lett. 68, 580). A step is the bare
// well's exact propagator, and then the light's at each point. A photon leaves from the middle of a step, where the
// two have covered the same time. The rest of the light's step follows it, so that the splitting stays symmetric.

#include <molasses/quantum/detail/light_table.hpp>
#include <molasses/quantum/detail/photon.hpp>
#include <molasses/quantum/detail/plan.hpp>

namespace molasses::detail {

template <number Real> struct grid_state {
    grid_wave<Real> psi{};
    std::size_t manifold = 0;
    double norm = 1; ///< |psi|^2
    /// The Doppler term can raise the norm. No photon leaves until it has fallen by this factor again.
    double norm_excess = 1;
    bool in_step = true; ///< the motion has covered as much time as the light, and is not half a step behind
    double time = 0;     ///< absolute, at the start of the tick
    double ahead = 0;    ///< of that time
    random_stream<double> random{};
};

/// What happened in a tick.
struct tick_log {
    double photons = 0; ///< the sum of their probabilities: the same mean as their number, with less noise
    double emitted = 0; ///< their number
    double dark_time = 0;
    double loss = 0; ///< the probability of escape
    bool escaped = false;
};

/// The light's tables for one tick, which all walkers with the same clock share, and their scratch memory.
template <number Real> struct grid_context {
    struct entry {
        const void* grid = nullptr;
        double time = 0;
        std::vector<std::complex<double>> samples{}; ///< of chopped light, which often stays as it is
        light_table<Real> table{};
    };
    std::array<entry, 2> light{}; ///< for each manifold
    local_physics<Real> physics{};
    grid_wave<Real> spare{};
    grid_wave<Real> excited{};
    vec3<grid_wave<Real>> waves{};
    std::vector<Real> work{};
};

template <number Real> class grid_trajectory {
public:
    using wave = grid_wave<Real>;
    using state = grid_state<Real>;
    using context = grid_context<Real>;

    /// It refers to `site` and `plan`.
    grid_trajectory(const site_model& site, const motion_plan& plan, std::size_t followed, const grid_sizes& sizes)
        : site_(&site), plan_(&plan), grid_(site, followed, sizes), forward_(grid_.propagator(instant)),
          backward_(grid_.propagator(-instant)) {
        local_physics<Real> physics;
        for (const site_model& own : site.chops() ? std::vector{site, site.while_off()} : std::vector{site}) {
            for (const manifold& states : plan.manifolds) {
                fixed_.emplace_back(own, grid_, states);
                if (site.terms.period == 0) {
                    steady_.emplace_back().fill(site, grid_, states, fixed_.back(), 0, physics);
                }
            }
        }
    }

    [[nodiscard]] const motion_grid<Real>& grid() const { return grid_; }

    /// One tick. If it `closes`, the light's last step is a half one, which leaves the two in step at its end.
    tick_log advance(state& atom, context& shared, bool closes) const {
        tick_log log;
        const auto steps_left = [&] { return (plan_->tick - atom.ahead) / plan_->manifolds[atom.manifold].step; };
        while (steps_left() > (plan_->is_timed ? 0.25 : 0) && !log.escaped) {
            step(atom, shared, log, closes && steps_left() < 0.75);
        }
        atom.ahead = log.escaped ? 0 : atom.ahead - plan_->tick;
        atom.time += plan_->tick;
        return log;
    }

private:
    /// With U the bare propagator for this short time, [H_trap, B] = i (U B U' - B) / instant.
    static constexpr double instant = 0.125;

    /// A sharp edge falls between two ticks. So chopped light is sampled at a share of the tick that keeps changing,
    /// which gives its pulses their true length on average.
    [[nodiscard]] double light_time(const state& atom) const {
        const double spread = (0.5 + std::round(atom.time / plan_->tick)) * std::numbers::phi;
        return atom.time + plan_->tick * (site_->terms.is_chopped ? spread - std::floor(spread) : 0.5);
    }

    /// The index of its tables.
    [[nodiscard]] std::size_t tables_of(const state& atom) const {
        const bool is_off = site_->chops() && site_->terms.trap.chop.at(light_time(atom)) < 0.5;
        return atom.manifold + (is_off ? plan_->manifolds.size() : 0);
    }

    /// They tell one state of chopped beams from another. Any other light has none.
    [[nodiscard]] std::vector<std::complex<double>> light_samples(const state& atom) const {
        if (!site_->terms.is_chopped) {
            return {};
        }
        std::vector<std::complex<double>> all{static_cast<double>(tables_of(atom))};
        for (const drive& light : site_->terms.drives) {
            for (const vec3<double>& r : {vec3<double>{0.3, -0.7, 0.2}, vec3<double>{-1.1, 0.4, 0.9}}) {
                std::ranges::transform(light.rabi(r, light_time(atom)), std::back_inserter(all),
                                       [](amplitude<double> part) { return to_std(part); });
            }
        }
        return all;
    }

    const light_table<Real>& light_on(const state& atom, context& shared) const {
        if (!steady_.empty()) {
            return steady_[tables_of(atom)];
        }
        auto& entry = shared.light.at(atom.manifold);
        if (entry.grid != this || entry.time != atom.time) {
            const auto earlier = std::exchange(entry.samples, light_samples(atom));
            if (entry.grid != this || earlier.empty() || earlier != entry.samples) {
                entry.table.fill(*site_, grid_, plan_->manifolds[atom.manifold], fixed_[tables_of(atom)],
                                 light_time(atom), shared.physics);
            }
            entry.grid = this;
            entry.time = atom.time;
        }
        return entry.table;
    }

    /// The bare motion for a step, and then the light for a step. After a photon, only the light for half a step.
    void step(state& atom, context& shared, tick_log& log, bool closes) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        const light_table<Real>& light = light_on(atom, shared);
        const auto uniform = atom.random.uniform();
        const bool opens = atom.in_step;
        const bool half = opens || closes;
        if (!opens) {
            move(atom, light, uniform[0], shared, log);
        }
        const double norm = grid_.apply(half ? light.half_step : light.whole_step, atom.psi, shared.spare);
        const double survival = atom.norm_excess * norm / atom.norm;
        const double photons = std::max(1 - survival, 0.0);
        const bool jumps = uniform[1] <= photons;
        atom.norm_excess = std::max(survival, 1.0);

        // A photon leaves from the middle of a whole step, and from either end of a half one. A kept excited level is
        // empty at the start of that.
        double length = half ? states.step / 2 : states.step;
        const bool closed = closes && !opens;
        atom.in_step = closed || (jumps && (!half || (uniform[0] <= 0.5 && !states.keeps_excited)));
        if (!atom.in_step || closed) {
            std::swap(atom.psi, shared.spare);
            atom.norm = norm;
        } else if (half) {
            length = 0;
        } else {
            length /= 2;
            atom.norm = grid_.apply(light.half_step, atom.psi, shared.spare);
            std::swap(atom.psi, shared.spare);
        }
        atom.ahead += length;
        log.photons += photons;
        if (atom.manifold == 1) { // each photon stands for a lifetime in the excited level
            log.dark_time += length - photons / states.linewidth;
        }
        if (jumps) {
            jump(atom, light, {uniform[2], uniform[3]}, shared, log);
        }
    }

    void move(state& atom, const light_table<Real>& light, double uniform, context& shared, tick_log& log) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        const static_table<Real>& fixed = fixed_[tables_of(atom)];
        fixed.motion.apply(atom.psi, shared.work);
        // The flux into the absorber varies no faster than the atom moves, so a sample of the steps will do.
        if (const double often = std::min(1.0, states.step * fixed.frequency); uniform > 1 - often) {
            log.loss += mean_of(fixed.absorbed, atom.psi) / (atom.norm * often);
        }
        if (uniform <= states.doppler_probability) {
            apply_doppler_decay(atom, light, shared);
        }
    }

    /// What took the norm: a photon, or the absorber.
    void jump(state& atom, const light_table<Real>& light, std::array<double, 2> uniform, context& shared,
              tick_log& log) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        const static_table<Real>& fixed = fixed_[tables_of(atom)];
        const double emitted = states.linewidth * excite(atom, light, shared);
        const double absorbed = mean_of(fixed.absorption, atom.psi);
        if (!(emitted + absorbed > 1e-12 * atom.norm)) {
            return; // in the dark, only rounding lowers the norm
        }
        log.photons -= absorbed / (emitted + absorbed);
        if (uniform[0] * (emitted + absorbed) <= absorbed) {
            log.escaped = true;
            return;
        }
        if (!states.keeps_excited && uniform[1] * states.doppler_boost <= 1) {
            doppler_term(atom, light, shared.excited, shared.waves[0], shared);
            add_times_i(shared.excited, states.doppler_boost / instant, shared.waves[0]);
        }
        emit(atom, shared, log);
    }

    /// <psi|f|psi>, for a function of the followed axis's points.
    [[nodiscard]] double mean_of(const std::vector<Real>& f, const wave& psi) const {
        Real sum = as<Real>(0);
        grid_.each_density(psi,
                           [&](std::size_t /*line*/, std::size_t batch, Real density) { sum += f[batch] * density; });
        return sum_of_lanes(sum);
    }

    /// Sets `shared.excited` to the atom's excited part, and returns its squared norm.
    double excite(const state& atom, const light_table<Real>& light, context& shared) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        if (!states.keeps_excited) {
            return grid_.apply(light.b, atom.psi, shared.excited);
        }
        copy_components(atom.psi, states.ground.size(), states.excited.size(), shared.excited);
        return shared.excited.squared_norm();
    }

    /// A moving atom's excited part is (B + B1) psi, with B1 = G [H_trap, B]. Given B psi, this finds
    /// G (U B U' - B) psi, which is -i instant B1 psi.
    void doppler_term(const state& atom, const light_table<Real>& light, const wave& excited, wave& result,
                      context& shared) const {
        wave& moved = shared.waves[2];
        shared.spare = atom.psi;
        backward_.apply(shared.spare, shared.work);
        grid_.apply(light.b, shared.spare, moved);
        forward_.apply(moved, shared.work);
        moved.add(-1, excited);
        grid_.apply(fixed_[tables_of(atom)].resolvent, moved, result);
    }

    /// B1 changes the rate of photons by B'B1 + B1'B, and psi decays by half of that.
    void apply_doppler_decay(state& atom, const light_table<Real>& light, context& shared) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        auto& [upper, change, other] = shared.waves;
        grid_.apply(light.b, atom.psi, shared.excited);
        doppler_term(atom, light, shared.excited, upper, shared);
        grid_.template apply<use::adjoint>(fixed_[tables_of(atom)].resolvent, shared.excited, other);
        upper.add(1, other);
        grid_.template apply<use::adjoint>(light.b, upper, change);
        backward_.apply(other, shared.work);
        grid_.template apply<use::adjoint>(light.b, other, shared.spare);
        forward_.apply(shared.spare, shared.work);
        change.add(-1, shared.spare);
        add_times_i(atom.psi, -states.linewidth * states.step / (2 * states.doppler_probability * instant), change);
    }

    /// Turns `shared.excited` into a photon and a ground spinor. That is partly in the upper dressed states, from
    /// where it emits again: this is the heating by fluctuations of the dipole force.
    void emit(state& atom, context& shared, tick_log& log) const {
        while (true) {
            wave& bare = lower(atom, shared);
            log.emitted += 1;
            const manifold& states = plan_->manifolds[atom.manifold];
            if (states.keeps_excited) {
                copy_components(bare, 0, states.components(), atom.psi);
                atom.norm = 1;
                return;
            }
            const light_table<Real>& light = light_on(atom, shared);
            atom.norm = grid_.apply(light.z, bare, atom.psi);
            const auto uniform = atom.random.uniform();
            log.photons += 1 - atom.norm;
            const double above = uniform[0] <= atom.norm ? 0 : grid_.apply(light.b, bare, shared.spare);
            if (!(above > 1e-12)) {
                return;
            }
            // The upper dressed states decay at Gamma (1 - B B').
            const double ground = grid_.template apply<use::adjoint>(light.b, shared.spare, bare) / above;
            const double dwell = -std::log(uniform[1]) / (states.linewidth * std::max(1 - ground, 0.5));
            atom.ahead += dwell;
            dwell_above(atom, light, dwell, shared);
        }
    }

    /// Draws the photon's line, polarization and direction, and gives the normalized ground spinor that it leaves.
    wave& lower(state& atom, context& shared) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        auto& dipole = shared.waves;
        double draw = atom.random.uniform()[0] * shared.excited.squared_norm();
        vec3<vec3<double>> moments{};
        const manifold::line* line = nullptr;
        for (const manifold::line& next : states.lines) {
            line = &next;
            for (std::size_t a = 0; a < 3; ++a) {
                apply_adjoint(line->raising[a], shared.excited, plan_->manifolds[line->target].ground.size(),
                              dipole[a]);
                for (std::size_t other = 0; other <= a; ++other) {
                    moments[a][other] = moments[other][a] = real_product(dipole[a], dipole[other]);
                }
                draw -= moments[a][a];
            }
            if (draw <= 1e-5 * (moments[0][0] + moments[1][1] + moments[2][2])) { // the slack is for rounding
                break;
            }
        }
        const auto [direction, u] = draw_photon(moments, atom.random);
        for (std::size_t n = 0; n < dipole[0].data.size(); ++n) {
            dipole[0].data[n] = as<Real>(u[0]) * dipole[0].data[n] + as<Real>(u[1]) * dipole[1].data[n] +
                                as<Real>(u[2]) * dipole[2].data[n];
        }
        const double k = -site_->terms.drives[line->drive].wavenumber;
        grid_.kick(dipole[0], {k * direction[0], k * direction[1], k * direction[2]},
                   1 / std::sqrt(dipole[0].squared_norm()));
        atom.manifold = line->target;
        return dipole[0];
    }

    /// Takes `shared.spare` through a time in the upper dressed states' potential, into `shared.excited`.
    void dwell_above(const state& atom, const light_table<Real>& light, double time, context& shared) const {
        const manifold& states = plan_->manifolds[atom.manifold];
        const static_table<Real>& fixed = fixed_[tables_of(atom)];
        local_physics<Real>& here = shared.physics;
        shared.excited.resize(grid_.lines(), states.excited.size(), grid_.width());
        for (std::size_t b = 0; b < grid_.blocks(); ++b) {
            here.illuminate(site_->terms, states, fixed.ground[b], grid_.position(b), light_time(atom));
            here.dress_upper(fixed.excited[b], light.b[b]);
            exponentiate(here.h, time, states.excited.size(), here.work);
            auto from = std::as_const(shared.spare).line(b / grid_.width());
            auto to = shared.excited.line(b / grid_.width());
            from.start += b % grid_.width();
            to.start += b % grid_.width();
            multiply_vectors<use::plain, Real>(here.h, 0, from, to, 1);
        }
    }

    const site_model* site_;
    const motion_plan* plan_;
    motion_grid<Real> grid_;
    typename motion_grid<Real>::product_operator forward_; ///< by an `instant`
    typename motion_grid<Real>::product_operator backward_;
    std::vector<static_table<Real>> fixed_; ///< for each manifold, and again with a chopped trap off
    std::vector<light_table<Real>> steady_; ///< the same, if the light does not change
};

} // namespace molasses::detail
