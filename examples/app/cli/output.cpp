#include <cli/output.hpp>

#include <engine/input/text.hpp>
#include <engine/json.hpp>
#include <molasses/core/version.hpp>

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace cli {

namespace {

std::string shown(bool value) {
    return value ? "yes" : "NO";
}
std::string shown(const std::string& value) {
    return value;
}
std::string shown(std::uint64_t value) {
    return std::to_string(value);
}
std::string shown(double value) {
    return number_text(value, 5);
}
std::string shown(const molasses::estimate& value) {
    std::ostringstream out;
    out << value;
    return out.str();
}
template <class T> std::string shown(const std::vector<T>& values) {
    std::vector<std::string> each;
    each.reserve(values.size());
    for (const auto& value : values) {
        each.push_back(shown(static_cast<const T&>(value))); // a vector of bool holds proxies
    }
    return joined(each, ", ");
}

/// A figure that a run cannot give is not a number.
template <class T> bool is_known(const T& value) {
    if constexpr (std::same_as<T, double>) {
        return std::isfinite(value);
    } else if constexpr (std::same_as<T, molasses::estimate>) {
        return is_known(value.value);
    } else if constexpr (std::same_as<T, std::vector<molasses::estimate>>) {
        return value.empty() || is_known(value.front());
    } else {
        return true;
    }
}

/// What kind of bound a figure is, or else its range.
std::string remark_on(const figure& one) {
    if (!one.bound.empty()) {
        return one.bound == "lower" ? ", a lower bound" : one.bound == "upper" ? ", an upper bound" : ", from a bound";
    }
    const auto* const value = std::get_if<molasses::estimate>(&one.value);
    return value == nullptr ? "" : molasses::range_text(*value);
}

} // namespace

void note_interruption(report& found, bool interrupted) {
    found.figures.push_back({"interrupted", interrupted});
    if (interrupted) {
        found.record.warnings.add(molasses::warning_kinds::interrupted,
                                  "The run was interrupted: this is the estimate so far.");
    }
}

std::string as_table(const report& found, const node& scenario) {
    std::size_t width = 0;
    for (const figure& one : found.figures) {
        width = std::max(width, one.label.size() + 2);
    }
    const node* title = scenario.find("title");
    std::string table = title == nullptr ? "" : printable(title->text) + '\n';
    const molasses::warning* const unsettled = found.record.warnings.find(molasses::warning_kinds::not_settled);
    if (unsettled != nullptr) {
        table += "warning: " + printable(*unsettled) + '\n';
    }
    for (const figure& one : found.figures) {
        if (!one.label.empty() && std::visit([](const auto& value) { return is_known(value); }, one.value)) {
            table += one.label + std::string(width - one.label.size(), ' ') +
                     std::visit([](const auto& value) { return shown(value); }, one.value) +
                     (one.unit.empty() ? "" : " " + one.unit) + remark_on(one) + '\n';
        }
    }
    for (const molasses::warning& one : found.record.warnings) {
        table += &one == unsettled ? "" : "warning: " + printable(one) + '\n';
    }
    return table;
}

std::string as_json(const std::string& command, const report& found, const node& scenario) {
    const json resolved = to_json(scenario);
    json result{{"format", output_format},
                {"version", molasses::version},
                {"command", command},
                {"seed", resolved.at("method").at("seed")}};
    for (const figure& one : found.figures) {
        result[one.key] = to_json(one);
    }
    result["bounds"] = bounds_of(found);
    add_warnings(found.record.warnings, result);
    result["scenario"] = resolved;
    json& parameters = result["parameters"] = json::array();
    for (const auto& [name, value] : found.record.parameters) {
        parameters.push_back(joined({name, value}, " = "));
    }
    return json_text(result, 2);
}

void print(const std::string& text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot write the result to standard output");
    }
}

} // namespace cli
