#pragma once

#include <cli/sweep/grid.hpp>
#include <engine/engine.hpp>

namespace cli {

/// A sweep goes on with the model that its folder records, where the scenario names none.
[[nodiscard]] node sweep_base(node base, bool keeps_packet);

/// The point's line in the folder. A point that cannot be simulated keeps the reason, and the sweep goes on.
[[nodiscard]] std::string point_line(const sweep_grid& grid, std::size_t point, const run_controls& controls);

} // namespace cli
