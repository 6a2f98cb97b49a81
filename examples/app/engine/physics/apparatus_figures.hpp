#pragma once

#include <engine/physics/solvers.hpp>

namespace engine {

/// What `check` shows of an apparatus.
[[nodiscard]] report report_of(const site_facts& facts, const scenario& given);

} // namespace engine
