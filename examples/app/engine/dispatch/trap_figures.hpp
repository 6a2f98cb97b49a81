#pragma once

#include <engine/dispatch/findings.hpp>

namespace engine {

/// What `check` says of a trap, in each of the units that laboratories use.
[[nodiscard]] std::vector<figure> trap_figures(const molasses::flat_apparatus& setup, const scenario& given);

} // namespace engine
