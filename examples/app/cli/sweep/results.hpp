#pragma once

#include <cli/sweep/folder.hpp>
#include <cli/sweep/grid.hpp>

namespace cli {

struct sweep_summary {
    std::string text; ///< names the best points
    std::size_t failed = 0;
};

/// Writes a row for each point of a finished sweep. `axes` are the manifest's.
sweep_summary write_results(const std::filesystem::path& file, const sweep_grid& grid, const json& axes,
                            const sweep_folder& folder);

} // namespace cli
