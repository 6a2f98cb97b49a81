#pragma once

// What may change in a scenario while the work that was done for it still counts: its title and its limits.

#include <engine/json.hpp>

#include <set>

namespace cli {

using namespace engine;

/// The resolved scenario of a document.
[[nodiscard]] json resolved_json(node document);

/// The first key in which two resolved scenarios differ, or empty. Title and limits count only if they are `varied`.
[[nodiscard]] std::string first_difference(json stored, json wanted, const std::set<std::string>& varied = {});

/// Whether the limits of `wanted` might let a run go further than those of `stored`.
[[nodiscard]] bool allows_more(const json& wanted, const json& stored);

/// What a resolved scenario has on the path, taking a list's first item for "*". Null if there is nothing.
[[nodiscard]] json value_at(const json& scenario, const std::vector<std::string>& steps);

} // namespace cli
