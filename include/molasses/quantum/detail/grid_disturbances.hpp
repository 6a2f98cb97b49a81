#pragma once

// What a wave meets once in a tick: the extra heating, the trap's noise, its chop, and its own photons.
//
// White noise of one-sided density S in a term V of the potential turns the phase at each point by V sqrt(S t / 2)
// times a number of variance 1. That heats at the rates of Savard, O'Hara and Thomas (Phys. Rev. A 56, R1095).

#include <molasses/quantum/detail/manifold_change.hpp>

namespace molasses::detail {

template <number Real> class grid_disturbances {
public:
    /// It refers to all three.
    grid_disturbances(const site_model& site, const motion_plan& plan, const motion_grid<Real>& grid)
        : site_(&site), plan_(&plan), grid_(&grid), photons_(site.terms) {
        for (std::size_t b = 0; b < grid.blocks() && !site.terms.trap.is_steady(); ++b) {
            potentials_.push_back(lane_by_lane<profile<Real>, Real>(
                [&](std::size_t lane) { return site.full_potential(grid.point(b, lane)); }));
        }
    }

    /// A chop's swing about the mean trap acts half before a tick and half after it, which is right to second order.
    void begin_tick(grid_state<Real>& atom) const {
        if (site_->chops()) {
            const Real depth = as<Real>(-half_swing(atom.time + plan_->tick / 2));
            grid_->turn_phases(atom.psi, 1, [&](std::size_t block) { return depth * potentials_[block].value; });
        }
    }

    /// For the tick that has just ended.
    void apply(grid_state<Real>& atom) const {
        if (site_->terms.heating > 0) {
            kick(atom, thrice(2 * site_->mass * site_->terms.heating * plan_->tick));
        }
        if (!potentials_.empty()) {
            shake(atom);
        }
        const double trials = std::ceil(4 * plan_->tick * std::max(photons_.kick_rate, photons_.spin_rate));
        for (auto left = static_cast<std::uint64_t>(trials); left > 0; --left) {
            scatter(atom, plan_->tick / trials);
        }
    }

private:
    void kick(grid_state<Real>& atom, const vec3<double>& variances) const {
        const auto uniform = atom.random.uniform();
        const auto along = [&](std::size_t a) { return std::sqrt(variances[a]) * unit_noise(uniform[a]); };
        grid_->kick(atom.psi, {along(0), along(1), along(2)}, 1);
    }

    /// Its integral over half of the tick with this middle.
    [[nodiscard]] double half_swing(double middle) const {
        const chopper& chop = site_->terms.trap.chop;
        return site_->chops() ? (chop.softened(plan_->tick).at(middle) - chop.duty) * plan_->tick / 2 : 0;
    }

    void shake(grid_state<Real>& atom) const {
        const trap_modulation& trap = site_->terms.trap;
        const double tick = plan_->tick;
        const auto uniform = atom.random.uniform();
        const auto noise = [&](double density, std::size_t n) {
            return std::sqrt(trap.chop.duty * density * tick / 2) * unit_noise(uniform[n]);
        };
        const Real depth = as<Real>(-half_swing(atom.time - tick / 2) - noise(trap.intensity_noise, 3));
        const vec3<Real> shift{as<Real>(noise(trap.pointing_noise[0], 0)), as<Real>(noise(trap.pointing_noise[1], 1)),
                               as<Real>(noise(trap.pointing_noise[2], 2))};
        grid_->turn_phases(atom.psi, 1, [&](std::size_t block) {
            const auto& [value, slope] = potentials_[block];
            return depth * value + shift[0] * slope[0] + shift[1] * slope[1] + shift[2] * slope[2];
        });
    }

    /// The trap's intensity counts at a point drawn from the wave.
    void scatter(grid_state<Real>& atom, double time) const {
        const auto uniform = atom.random.uniform();
        if (uniform[0] > time * std::max(photons_.kick_rate, photons_.spin_rate)) {
            return;
        }
        const auto [block, lane] = grid_->draw_point(atom.psi, uniform[1]);
        const auto profile_of = [&, r = grid_->point(block, lane)](std::size_t j) { return site_->profile_at(j, r); };
        if (uniform[0] <= time * photons_.kick_rate) {
            const auto along = [&](std::size_t a) { return photons_.diffusion(a, profile_of) / photons_.kick_rate; };
            kick(atom, {along(0), along(1), along(2)});
        }
        if (uniform[0] <= time * photons_.spin_rate) {
            const auto weight_of = [&](const Eigen::MatrixXcd& jump) {
                return after(jump, atom).squared_norm() / atom.norm;
            };
            if (const Eigen::MatrixXcd* const jump = photons_.trial(profile_of, weight_of, uniform[2], uniform[3])) {
                std::vector<Eigen::Index> every(site_->terms.ground_level.size());
                std::iota(every.begin(), every.end(), 0);
                atom.psi = after(*jump, atom);
                enter_manifold(site_->terms, *plan_, atom, every, atom.random.uniform()[0]);
            }
        }
    }

    /// A matrix on the ground states, times the wave. The result has all of those states.
    [[nodiscard]] grid_wave<Real> after(const Eigen::MatrixXcd& jump, const grid_state<Real>& atom) const {
        std::vector<Eigen::Index> every(static_cast<std::size_t>(jump.rows()));
        std::iota(every.begin(), every.end(), 0);
        grid_wave<Real> result;
        apply_adjoint(sparse_matrix(jump.adjoint(), plan_->manifolds[atom.manifold].ground, every), atom.psi,
                      every.size(), result);
        return result;
    }

    const site_model* site_;
    const motion_plan* plan_;
    const motion_grid<Real>* grid_;
    trap_scattering photons_;
    std::vector<profile<Real>> potentials_; ///< at each block, unless the trap is steady
};

} // namespace molasses::detail
