#pragma once

#include <engine/input/document.hpp>
#include <engine/report.hpp>

#include <nlohmann/json.hpp>

namespace engine {

using json = nlohmann::ordered_json;

/// Of results and sweep folders. It rises only if a member is removed or changes its meaning.
inline constexpr int output_format = 1;

/// A table's keys are sorted, so that one scenario has one text.
[[nodiscard]] json to_json(const node& document);
[[nodiscard]] json to_json(const figure& one);
/// The keys of the figures that rest on a bound, each with its kind.
[[nodiscard]] json bounds_of(const report& found);
/// Gives `result` their texts as "warnings", and the rest of each as "warning_codes".
void add_warnings(const molasses::warning_list& warnings, json& result);
[[nodiscard]] node to_document(const json& scenario, const std::string& origin);

/// Refuses a result or a sweep whose format is not known to this version.
void require_known_format(const json& stored, const std::string& origin);

/// A scenario from a TOML file, or from the JSON that a command wrote.
[[nodiscard]] node parse_scenario(std::string_view bytes, const std::string& name);

/// In ASCII, with all else escaped, so that no text can drive a terminal. A negative `indent` gives one line.
[[nodiscard]] std::string json_text(const json& value, int indent);

} // namespace engine
