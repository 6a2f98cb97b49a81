#pragma once

#include <engine/input/document.hpp>
#include <engine/report.hpp>

namespace cli {

using namespace engine;

/// Says in the report whether the user ended the run.
void note_interruption(report& found, bool interrupted);

/// A line for each figure that has a label and a value, and then the warnings. That a run has not settled comes first.
[[nodiscard]] std::string as_table(const report& found, const node& scenario);

[[nodiscard]] std::string as_json(const std::string& command, const report& found, const node& scenario);

/// Writes to standard output, and throws if that fails.
void print(const std::string& text);

} // namespace cli
