#pragma once

// What is compiled once for each level structure. `Tag` is a `levels_tag`.

#include <cli/physics/findings.hpp>
#include <cli/scenario/levels.hpp>

namespace cli {

/// In kernel units.
struct site_facts {
    double depth = 0;
    molasses::vec3<double> trap_frequency{};
    double detuning = 0; ///< from the free atom's line
    double site_detuning = 0;
    double rabi_squared = 0;
    double light_period = 0;
    molasses::record record{};
};

template <class Tag> struct simulators {
    /// It builds all that a run needs, and so refuses what a run would.
    static site_facts check(const scenario& given);
    /// The lifetime has a meaning only if the method wants one.
    static molasses::lifetime_result run(const scenario& given, const molasses::run_options& options);
};

// Each of these holds all level structures in one file, where they share their linear algebra.
[[nodiscard]] molasses::force_result solve_force(const scenario& given, const molasses::imposed_path& path);

[[nodiscard]] molasses::model_choice choose_motion(const scenario& given);
[[nodiscard]] run_findings solve_steady_state(const scenario& given, const molasses::run_options& options);
[[nodiscard]] run_findings run_quantum_motion(const scenario& given, const molasses::run_options& options);
/// It builds the first grid, and so refuses what a run would.
[[nodiscard]] molasses::record check_quantum_motion(const scenario& given);

} // namespace cli
