#pragma once

#include <molasses/apparatus.hpp>
#include <molasses/detail/dense.hpp>

#include <Eigen/Eigenvalues>

#include <vector>

namespace molasses {

/// One eigenstate of trap, cooling light and magnetic field together.
struct dressed_level {
    double energy_uK = 0;              ///< over kB, above the ground level of a free atom in the dark
    std::vector<double> populations{}; ///< of the ground sublevels, in the order of m along z
    double excited_population = 0;
};

/// The dressed states that belong to the ground level, lowest first: the curves of the paper's Figure 1.
template <class Levels, class Trap, class Light>
[[nodiscard]] std::vector<dressed_level> dressed_potentials(const apparatus<Levels, Trap, Light>& setup,
                                                            const vec3<units::length>& position,
                                                            units::duration time = {}) {
    const atomic_scales scales = setup.scales();
    vec3<double> r{};
    for (std::size_t a = 0; a < 3; ++a) {
        detail::require_finite("position", position[a]);
        r[a] = position[a] / scales.length;
    }
    detail::require_non_negative("time", time);
    const double period = setup.light().summary().period;
    auto h = detail::dense_hamiltonian(setup, r, period > 0 ? std::fmod(time / scales.time, period) : 0);
    const Eigen::SelfAdjointEigenSolver<decltype(h)> solver(h);

    // In the rotating frame the ground level lies below the excited one in red light, and above it in blue.
    const Eigen::Index first = setup.detuning_at(r) > 0 ? detail::excited_size<Levels> : 0;
    std::vector<dressed_level> levels;
    for (Eigen::Index n = first; n < first + detail::ground_size<Levels>; ++n) {
        dressed_level level{.energy_uK = solver.eigenvalues()(n) * scales.energy / units::uK};
        for (Eigen::Index m = 0; m < detail::state_size<Levels>; ++m) {
            const double share = std::norm(solver.eigenvectors()(m, n));
            if (m < detail::ground_size<Levels>) {
                level.populations.push_back(share);
            } else {
                level.excited_population += share;
            }
        }
        levels.push_back(std::move(level));
    }
    return levels;
}

template <class Levels, class Trap, class Light>
[[nodiscard]] std::vector<dressed_level> dressed_potentials(const Levels& atom, const Trap& trap, const Light& light,
                                                            const vec3<units::length>& position,
                                                            const conditions& given = {}) {
    return dressed_potentials(make_apparatus(atom, trap, light, given), position);
}

} // namespace molasses
