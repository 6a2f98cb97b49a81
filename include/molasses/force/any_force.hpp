#pragma once

#include <molasses/force/detail/force_solver.hpp>
#include <molasses/hamiltonian/detail/padded_apparatus.hpp>

namespace molasses {

/// As `average_force` of an `apparatus`, compiled once for all of the library's atoms.
template <std::same_as<any_apparatus> Apparatus>
[[nodiscard]] force_result average_force(const Apparatus& setup, const imposed_path& path,
                                         const run_options& options = {}) {
    const auto problem = detail::with_padded(setup, [](const auto& padded) { return detail::force_problem(padded); });
    return detail::solve_force<Eigen::MatrixXcd>(problem, path, options);
}

} // namespace molasses
