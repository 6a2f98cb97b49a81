#pragma once

#include <engine/physics/solvers.hpp>

namespace engine {

/// What `check` says of a trap, in each of the units that laboratories use.
[[nodiscard]] std::vector<figure> trap_figures(const site_facts& facts, const scenario& given);

} // namespace engine
