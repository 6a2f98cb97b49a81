#pragma once

// The engine turns a scenario into a result, for any front end. It writes to no terminal and no file.
//
// `parse_scenario` in input/toml_file.hpp makes a document from text, and json.hpp makes text from a report. Each
// function here rewrites its document as the resolved scenario, and throws an `input_error` for one that cannot be
// simulated.

#include <engine/input/document.hpp>
#include <engine/report.hpp>
#include <molasses/imaging/camera_frames.hpp>
#include <molasses/splitter/run_options.hpp>

namespace engine {

/// What a front end adds to a scenario's method. None of it changes a finished result.
struct run_controls {
    int threads = 0;
    std::function<void(const molasses::run_progress&)> progress{};
    std::function<bool()> stop{};
    molasses::checkpoint* checkpoint = nullptr;
};

/// How `force` moves the atom: an option of the command, and its text.
struct path_request {
    enum class kind { velocity, energy, position };

    kind is = kind::velocity;
    std::string option;
    std::string text;
};

/// Only reads.
void resolve_scenario(node& document);
[[nodiscard]] report check_scenario(node& document);
[[nodiscard]] report run_scenario(node& document, const run_controls& controls);
/// Runs the scenario, and draws its `[frame]` from the result. It gives no frame if the run gave no image.
[[nodiscard]] report frames_of_scenario(node& document, const run_controls& controls, molasses::camera_frames& frames);
[[nodiscard]] report force_in_scenario(node& document, const path_request& path, const run_controls& controls);

} // namespace engine
