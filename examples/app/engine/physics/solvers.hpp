#pragma once

// The seams between the files that are slow to compile. `Tag` is a `levels_tag`.

#include <engine/physics/findings.hpp>
#include <engine/scenario/levels.hpp>

namespace engine {

/// In kernel units.
struct site_facts {
    double depth = 0;
    molasses::vec3<double> trap_frequency{};
    double rabi_squared = 0;
    double light_period = 0;
    molasses::detail::hamiltonian_terms terms{};
    molasses::record record{};
};

/// What is compiled once for each level structure.
template <class Tag> struct simulators {
    /// For classical motion it builds all that a run needs, and so refuses what a run would.
    static site_facts check(const scenario& given);
    /// Classical motion. The lifetime has a meaning only if the method wants one.
    static molasses::lifetime_result run(const scenario& given, const molasses::run_options& options);

    /// For a sequence. An atom with no trap keeps the trap's frame.
    static std::unique_ptr<molasses::detail::piece> piece(const scenario& given);

    // The apparatus without its type, for the solvers below.
    static std::pair<molasses::detail::site_model, molasses::record> site(const scenario& given);
    static molasses::detail::force_problem force(const scenario& given);
};

[[nodiscard]] inline std::pair<molasses::detail::site_model, molasses::record> site_of(const scenario& given) {
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) { return simulators<Tag>::site(given); });
}

// Each of these is compiled once for all level structures.
[[nodiscard]] molasses::model_choice choose_motion(const scenario& given);
[[nodiscard]] molasses::detail::described_line line_of(const scenario& given);
[[nodiscard]] run_findings run_rate_equations(const scenario& given, const molasses::run_options& options);
[[nodiscard]] molasses::force_result solve_force(const scenario& given, const molasses::imposed_path& path,
                                                 const molasses::run_options& options);
[[nodiscard]] run_findings solve_steady_state(const scenario& given, const molasses::run_options& options);
[[nodiscard]] run_findings run_quantum_motion(const scenario& given, const molasses::run_options& options);
[[nodiscard]] std::unique_ptr<molasses::detail::piece> quantum_piece_of(molasses::detail::piece_facts facts,
                                                                        const scenario& given);
[[nodiscard]] std::vector<figure> grid_figures(const molasses::grid_report& grid, const scenario& given);
// These three refuse what a run would.
[[nodiscard]] molasses::record check_steady_state(const scenario& given);
[[nodiscard]] molasses::record check_quantum_motion(const scenario& given);
[[nodiscard]] molasses::record check_rate_equations(const scenario& given);

} // namespace engine
