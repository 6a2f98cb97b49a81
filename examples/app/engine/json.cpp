#include <engine/json.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <engine/input/toml_file.hpp>

#include <map>

namespace engine {

namespace {

template <class T> json value_json(const T& value) {
    return value;
}
json value_json(const molasses::estimate& value) {
    json figure{{"value", value.value}, {"error", value.error}};
    if (value.low) {
        figure["low"] = *value.low;
        figure["high"] = value.high ? json(*value.high) : json();
    }
    return figure;
}
json value_json(const std::vector<molasses::estimate>& values) {
    json list = json::array();
    for (const molasses::estimate& value : values) {
        list.push_back(value_json(value));
    }
    return list;
}

node parse_result(const std::string& text, const std::string& name) {
    std::size_t keys = 0;
    const auto within_limits = [&](int depth, json::parse_event_t event, const json& /*parsed*/) {
        keys += event == json::parse_event_t::key ? 1 : 0;
        if (static_cast<std::size_t>(depth) > limits::nesting || keys > limits::entries / 2) {
            throw input_error(name, "", "the file passes the limit on nesting or on the number of keys");
        }
        return true;
    };
    const json result = json::parse(text, within_limits, false);
    if (!result.is_object() || !result.contains("scenario")) {
        throw input_error(name, "", "this is neither TOML, nor a whole JSON result with its \"scenario\"");
    }
    require_known_format(result, name);
    return to_document(result["scenario"], name);
}

} // namespace

json to_json(const node& document) {
    if (document.is_value()) {
        return document.is == node::shape::literal ? json::parse(document.text) : json(document.text);
    }
    if (document.is == node::shape::list) {
        json list = json::array();
        for (const node& item : document.children) {
            list.push_back(to_json(item));
        }
        return list;
    }
    std::map<std::string, const node*> sorted;
    for (const node& part : document.children) {
        sorted[part.key] = &part;
    }
    json table = json::object();
    for (const auto& [key, part] : sorted) {
        table[key] = to_json(*part);
    }
    return table;
}

json to_json(const figure& one) {
    return std::visit([](const auto& value) { return value_json(value); }, one.value);
}

json bounds_of(const report& found) {
    json bounds = json::object();
    for (const figure& one : found.figures) {
        if (!one.bound.empty()) {
            bounds[one.key] = one.bound;
        }
    }
    return bounds;
}

void add_warnings(const molasses::warning_list& warnings, json& result) {
    const std::vector<std::string> texts = warnings;
    result["warnings"] = texts;
    json& codes = result["warning_codes"] = json::array();
    for (const molasses::warning& one : warnings) {
        json fields = json::object();
        for (const auto& [name, value] : one.fields) {
            fields[std::string(name)] = value;
        }
        codes.push_back({{"code", one.code}, {"rank", one.rank}, {"fields", fields}});
    }
}

node to_document(const json& scenario, const std::string& origin) {
    if (!scenario.is_structured()) {
        return {.is = node::shape::text,
                .text = scenario.is_string() ? scenario.get<std::string>() : scenario.dump(),
                .origin = origin,
                .recorded = true};
    }
    node document{.is = scenario.is_array() ? node::shape::list : node::shape::table, .origin = origin};
    for (const auto& part : scenario.items()) {
        document.children.push_back(to_document(part.value(), origin));
        document.children.back().key = scenario.is_array() ? "" : part.key();
    }
    return document;
}

void require_known_format(const json& stored, const std::string& origin) {
    const json format = stored.value("format", json());
    if (!format.is_number_unsigned() || format < 1 || format > output_format) {
        throw input_error(origin, "format",
                          excerpt(format.dump()) + " is not known to this version of molasses, which reads up to " +
                              std::to_string(output_format));
    }
}

node parse_scenario(std::string_view bytes, const std::string& name) {
    if (bytes.size() <= limits::file_bytes) {
        if (const std::string text = decode_file(bytes, name); trimmed(text).starts_with('{')) {
            return parse_result(text, printable(name));
        }
    }
    return parse_document(bytes, name);
}

std::string json_text(const json& value, int indent) {
    return value.dump(indent, ' ', true, json::error_handler_t::replace) + '\n';
}

} // namespace engine
