#pragma once

// sweep.json, which says what a folder holds.

#include <cli/sweep/grid.hpp>
#include <engine/json.hpp>

namespace cli {

/// It refuses a value that cannot be read, and a grid on whose axes no point can be simulated.
[[nodiscard]] json manifest_of(const sweep_grid& grid);

/// The resolved scenario of a point of the `stored` manifest's grid, of which `grid` is a later form. It keeps the
/// limits that the point had.
[[nodiscard]] json earlier_scenario(const json& stored, const sweep_grid& grid, std::size_t point);

/// Why `grid` is no later form of the `stored` manifest's, or empty. It may have other values, further axes, another
/// title and other limits.
[[nodiscard]] std::string misfit(const json& stored, const sweep_grid& grid);

[[nodiscard]] std::size_t points_in(const json& manifest);

} // namespace cli
