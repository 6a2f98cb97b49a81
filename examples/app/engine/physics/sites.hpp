#pragma once

#include <engine/physics/solvers.hpp>

namespace engine {

/// One run, in the model that the scenario's method names.
[[nodiscard]] run_findings simulate(const scenario& given, const molasses::run_options& options);

/// The mean of the runs at the scenario's sites. The time limit is for them all.
[[nodiscard]] run_findings run_sites(const scenario& given, const molasses::run_options& options);

/// Refuses a site that `run_sites` would.
void check_sites(const scenario& given);

} // namespace engine
