#pragma once

#include <engine/dispatch/findings.hpp>

namespace engine {

/// What `check` shows of an apparatus.
[[nodiscard]] std::vector<figure> apparatus_figures(const molasses::flat_apparatus& setup, const scenario& given);

} // namespace engine
