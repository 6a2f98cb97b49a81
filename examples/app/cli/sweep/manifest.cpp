#include <cli/sweep/manifest.hpp>

#include <cli/same_physics.hpp>
#include <engine/engine.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/quantity.hpp>
#include <engine/input/text.hpp>
#include <molasses/core/version.hpp>

namespace cli {

namespace {

/// Reads each of an axis's values, with the other axes at their first. `given` lists them in their standard spelling.
/// `values` has quantities as numbers, in the unit of the first that is not 0.
json describe_axis(const sweep_grid& grid, std::size_t a) {
    const sweep_axis& axis = grid.axes()[a];
    std::vector<node> resolved;
    json given = json::array();
    for (std::size_t n = 0; n < axis.values.size(); ++n) {
        node scenario = grid.document(n * grid.stride(a));
        resolve_scenario(scenario);
        given.push_back(to_json(resolved.emplace_back(nearest_node(scenario, axis.change.steps))));
    }
    if (!std::all_of(resolved.begin(), resolved.end(), [](const node& value) { return value.si.has_value(); })) {
        return {{"key", axis.key()}, {"unit", ""}, {"values", given}, {"given", given}};
    }
    const auto is_zero = [](const node& value) { return value.si == 0.0; };
    const node& model = *std::find_if_not(resolved.begin(), resolved.end() - 1, is_zero);
    const leading_number own = split_number(model.text).value_or(leading_number{});
    json values = json::array();
    for (const node& value : resolved) {
        const leading_number found = split_number(value.text).value_or(leading_number{});
        const double ratio = is_zero(value) ? 0 : value.si.value_or(0) / model.si.value_or(1);
        values.push_back(found.rest == own.rest ? found.number : parse_number(number_text(ratio * own.number, 12)));
    }
    return {{"key", axis.key()}, {"unit", own.rest}, {"values", values}, {"given", given}};
}

void require_one_good_point(const sweep_grid& grid) {
    std::exception_ptr first;
    for (std::size_t a = 0; a < grid.axes().size(); ++a) {
        for (std::size_t n = a == 0 ? 0 : 1; n < grid.axes()[a].values.size(); ++n) {
            try {
                node scenario = grid.document(n * grid.stride(a));
                static_cast<void>(check_scenario(scenario));
                return;
            } catch (const input_error&) {
                first = first ? first : std::current_exception();
            }
        }
    }
    std::rethrow_exception(first);
}

void set(node& document, const std::string& key, const json& value, const std::string& unit = "") {
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    apply_setting(document, setting(key + "=\"" + text + (unit.empty() ? "" : " " + unit) + '"', "sweep.json"));
}

} // namespace

json manifest_of(const sweep_grid& grid) {
    json axes = json::array();
    for (std::size_t a = 0; a < grid.axes().size(); ++a) {
        axes.push_back(describe_axis(grid, a));
    }
    require_one_good_point(grid);
    return {{"format", output_format},
            {"version", molasses::version},
            {"scenario", resolved_json(grid.document(0))},
            {"axes", axes},
            {"checksums", true}};
}

std::size_t points_in(const json& manifest) {
    std::size_t count = 1;
    for (const json& axis : manifest.at("axes")) {
        count *= axis.at("values").size();
    }
    return count;
}

json earlier_scenario(const json& stored, const sweep_grid& grid, std::size_t point) {
    node document = grid.base();
    std::set<std::string> kept = grid.varied();
    kept.insert({"method.time_limit", "method.rounds", "method.work_limit"});
    for (const std::string& key : kept) { // as they were at the first point
        const std::vector<std::string> steps = path_steps(key);
        if (const json value = value_at(stored.at("scenario"), steps); value.is_primitive() && !value.is_null()) {
            set(document, key, value);
        } else if (value.is_null() && !value_at(to_json(document), steps).is_null()) {
            apply_setting(document, setting(key + "=", "sweep.json"));
        }
    }
    std::size_t stride = points_in(stored);
    for (const json& axis : stored.at("axes")) {
        stride /= axis.at("values").size();
        const std::size_t n = point / stride % axis.at("values").size();
        const bool spelled = axis.contains("given");
        set(document, axis.at("key"), axis.at(spelled ? "given" : "values").at(n), spelled ? "" : axis.at("unit"));
    }
    return resolved_json(document);
}

std::string misfit(const json& stored, const sweep_grid& grid) {
    for (const json& axis : stored.at("axes")) {
        if (!grid.varied().contains(axis.at("key"))) {
            return "which also has --vary " + excerpt(axis.at("key").get<std::string>());
        }
    }
    // Reading it again adds the defaults of keys that an older version did not have.
    const json before = resolved_json(to_document(stored.at("scenario"), "sweep.json"));
    try {
        const std::string key = first_difference(before, earlier_scenario(stored, grid, 0));
        return key.empty() ? "" : "which differs in " + key;
    } catch (const input_error&) { // its values do not even fit this scenario
        return "which differs in " + first_difference(before, resolved_json(grid.document(0)));
    }
}

} // namespace cli
