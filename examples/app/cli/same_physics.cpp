#include <cli/same_physics.hpp>

#include <engine/engine.hpp>
#include <engine/input/text.hpp>

#include <array>
#include <limits>

namespace cli {

namespace {

constexpr std::array limit_keys{"time_limit", "rounds", "work_limit"};

/// In the order of `limit_keys`. One that is not given is infinite.
std::array<double, 3> limits_of(const json& scenario) {
    node document = to_document(scenario, "");
    resolve_scenario(document);
    std::array<double, 3> sizes{};
    for (std::size_t n = 0; n < sizes.size(); ++n) {
        const node* limit = document.find("method")->find(limit_keys.at(n));
        sizes.at(n) = limit == nullptr ? std::numeric_limits<double>::infinity()
                      : limit->si      ? *limit->si
                                       : to_json(*limit).get<double>();
    }
    return sizes;
}

} // namespace

json resolved_json(node document) {
    resolve_scenario(document);
    return to_json(document);
}

std::string first_difference(json stored, json wanted, const std::set<std::string>& varied) {
    for (json* scenario : {&stored, &wanted}) {
        if (!varied.contains("title")) {
            scenario->erase("title");
        }
        for (const std::string key : limit_keys) {
            if (!varied.contains("method." + key)) {
                scenario->at("method").erase(key);
            }
        }
    }
    const json changes = json::diff(stored, wanted);
    return changes.empty() ? "" : path_text(split(changes[0].at("path").get<std::string>().substr(1), '/'));
}

bool allows_more(const json& wanted, const json& stored) {
    if (wanted.at("method") == stored.at("method")) {
        return false;
    }
    const std::array<double, 3> now = limits_of(wanted);
    const std::array<double, 3> before = limits_of(stored);
    const bool had_default = std::isinf(*std::min_element(before.begin(), before.end())); // which any other lifts
    return had_default || !std::equal(now.begin(), now.end(), before.begin(), std::less_equal{});
}

json value_at(const json& scenario, const std::vector<std::string>& steps) {
    json::json_pointer path;
    for (const std::string& step : steps) {
        path /= step == "*" ? "0" : step;
    }
    return scenario.contains(path) ? scenario[path] : json();
}

} // namespace cli
