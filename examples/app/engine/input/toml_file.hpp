#pragma once

#include <engine/input/document.hpp>

namespace engine {

/// A file's bytes. It reads no further than the limit on size, so a device or a pipe is safe too.
[[nodiscard]] std::string read_scenario_file(const std::string& path);

/// Decodes and parses TOML. `name` starts each origin.
[[nodiscard]] node parse_document(std::string_view bytes, const std::string& name);

} // namespace engine
