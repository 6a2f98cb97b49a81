#pragma once

#include <cstddef>

/// Input past these is refused before any work is done. docs/scenarios.md states them.
namespace engine::limits {

inline constexpr std::size_t file_bytes = 1 << 20;
inline constexpr std::size_t entries = 20000; ///< tables, keys and items of lists, in one file
inline constexpr std::size_t nesting = 16;    ///< of lists and tables, and the parts of a dotted key
inline constexpr std::size_t beams = 256;
inline constexpr std::size_t stages = 1000;
inline constexpr int sites = 10000;
inline constexpr double frame_sites = 1e6; ///< in all frames together
inline constexpr std::size_t title_bytes = 1000;
inline constexpr std::size_t sweep_axes = 8;
inline constexpr std::size_t axis_values = 10000;
inline constexpr std::size_t sweep_points = 1000000;

} // namespace engine::limits
