#pragma once

// Each command returns the program's exit status.

#include <engine/engine.hpp>

namespace cli {

using namespace engine;

/// The command line.
struct request {
    std::string program; ///< as it was called
    std::string file;
    std::vector<std::string> settings;
    int threads = 0;
    bool json = false;
    path_request path;
    std::vector<std::string> axes;
    std::string folder;
    std::string picture;
    bool curves = false;
    std::string checkpoint;

    /// The file's scenario, with the settings applied.
    [[nodiscard]] node document(std::string_view bytes) const;
};

int run_command(const request& given);
int check_command(const request& given);
int force_command(const request& given);
int frame_command(const request& given);
int sweep_command(const request& given);
int plot_command(const request& given);
/// For `optimize` and `fit`, which read their own options.
int python_command(const std::vector<std::string>& words);

} // namespace cli
