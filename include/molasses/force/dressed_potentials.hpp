#pragma once

#include <molasses/hamiltonian/apparatus.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <vector>

namespace molasses {

/// One eigenstate of trap, cooling light and magnetic field together.
struct dressed_level {
    double energy_uK = 0;              ///< over kB, above the ground level of a free atom in the dark
    std::vector<double> populations{}; ///< of the ground sublevels, in the order of m along z
    double excited_population = 0;     ///< the rest
};

/// The dressed states that belong to the ground level, lowest first, at a `position` from the site's centre and a
/// `time`: the curves of the paper's Figure 1. With a repumper, its ground level's energies are those of the frame that
/// turns with both frequencies.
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
    const auto& terms = setup.terms();
    auto h = terms.at(r, time / scales.time);
    const Eigen::SelfAdjointEigenSolver<decltype(h)> solver(h);

    std::vector<dressed_level> levels;
    for (Eigen::Index n = 0; n < terms.size(); ++n) {
        dressed_level level{.energy_uK = solver.eigenvalues()(n) * scales.energy / units::uK};
        for (Eigen::Index m = 0; m < terms.size(); ++m) {
            const double share = std::norm(solver.eigenvectors()(m, n));
            if (m < terms.ground_size()) {
                level.populations.push_back(share);
            } else {
                level.excited_population += share;
            }
        }
        levels.push_back(std::move(level));
    }
    if (terms.drives.size() > 1) { // ground and excited levels interleave, so keep the least excited
        std::ranges::stable_sort(levels, {}, &dressed_level::excited_population);
        levels.resize(Levels::ground_states);
        std::ranges::sort(levels, {}, &dressed_level::energy_uK);
    } else { // in the rotating frame the ground level lies below the excited one in red light, and above it in blue
        const auto excited = levels.begin() + (setup.detuning_at(r) > 0 ? 0 : terms.ground_size());
        levels.erase(excited, excited + terms.excited_size());
    }
    return levels;
}

/// The same at the time 0, from the arguments of `make_apparatus`.
template <class Levels, class Trap, class Light>
[[nodiscard]] std::vector<dressed_level> dressed_potentials(const Levels& atom, const Trap& trap, const Light& light,
                                                            const vec3<units::length>& position,
                                                            const conditions& given = {}) {
    return dressed_potentials(make_apparatus(atom, trap, light, given), position);
}

} // namespace molasses
