#pragma once

#include <molasses/quantum/detail/grid_trajectory.hpp>

namespace molasses::detail {

/// The wave's components are these `states` of the Hamiltonian. It goes to one of the plan's manifolds, by its share in
/// each, and is normalized. An excited state that none holds is dropped.
template <number Real>
void enter_manifold(const hamiltonian_terms& terms, const motion_plan& plan, grid_state<Real>& atom,
                    const std::vector<Eigen::Index>& states, double uniform) {
    const grid_wave<Real>& from = atom.psi;
    std::vector<grid_wave<Real>> parts(plan.manifolds.size());
    for (const manifold& own : plan.manifolds) {
        parts[own.index].resize(from.lines(), own.components(), from.width);
        std::ranges::fill(parts[own.index].data, as<Real>(0));
    }
    for (std::size_t c = 0; c < states.size(); ++c) {
        std::size_t home = 0;
        std::size_t place = 0;
        double factor = 1e-4; // a trace of a dropped part stays, in case the wave has no other
        for (std::size_t m = plan.manifolds.size(); m-- > 0;) {
            const std::vector<Eigen::Index> held = plan.manifolds[m].states(terms);
            if (const auto found = std::ranges::find(held, states[c]); found != held.end()) {
                std::tie(home, place, factor) = std::tuple(m, static_cast<std::size_t>(found - held.begin()), 1.0);
            }
        }
        for (std::size_t n = 0; n < from.lines() * from.width; ++n) {
            const std::size_t line = n / from.width;
            const std::size_t batch = n % from.width;
            parts[home].set(line, place, batch,
                            parts[home].get(line, place, batch) + as<Real>(factor) * from.get(line, c, batch));
        }
    }
    const double first = parts.front().squared_norm();
    const double second = parts.size() > 1 ? parts.back().squared_norm() : 0;
    atom.manifold = uniform * (first + second) < second || first == 0 ? parts.size() - 1 : 0;
    atom.psi = std::move(parts[atom.manifold]);
    atom.psi.scale(1 / std::sqrt(atom.manifold == 0 ? first : second));
    atom.norm = 1;
}

} // namespace molasses::detail
