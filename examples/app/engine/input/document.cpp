#include <engine/input/document.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>

#include <algorithm>
#include <span>
#include <utility>

namespace engine {

namespace {

bool is_index(std::string_view step) {
    return !step.empty() && step.size() < 7 && std::all_of(step.begin(), step.end(), is_digit);
}

std::string without_quotes(std::string_view text) {
    const bool quoted = text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
    return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

node value_from(std::string_view text, const std::string& origin, std::size_t depth) {
    text = trimmed(text);
    if (text == "{}") {
        return {.origin = origin};
    }
    if (!text.starts_with('[') || !text.ends_with(']')) {
        return {.is = node::shape::text, .text = without_quotes(text), .origin = origin};
    }
    if (depth >= limits::nesting) {
        throw bad_text("lists are nested deeper than the limit of " + std::to_string(limits::nesting));
    }
    node list{.is = node::shape::list, .origin = origin};
    int open = 0;
    for (std::size_t start = 1, at = 1; at < text.size(); ++at) {
        const bool last = at + 1 == text.size();
        if (last || (open == 0 && text[at] == ',')) {
            const std::string_view item = trimmed(text.substr(start, at - start));
            if (!last || !item.empty()) {
                list.children.push_back(value_from(item, origin, depth + 1));
            }
            start = at + 1;
        }
        open += static_cast<int>(text[at] == '[') - static_cast<int>(text[at] == ']');
    }
    return list;
}

/// Finds the child, or adds it. A list grows by one item at its end.
node& child_for(node& parent, const std::string& step, const std::string& origin) {
    if (node* found = parent.find(step)) {
        return *found;
    }
    if (parent.is == node::shape::table && parent.children.empty() && is_index(step)) {
        parent.is = node::shape::list;
    }
    if (parent.is == node::shape::list && step != std::to_string(parent.children.size())) {
        throw bad_text("the list has " + std::to_string(parent.children.size()) + " items, counted from [0], and no " +
                       in_quotes(step));
    }
    return parent.children.emplace_back(node{.key = parent.is == node::shape::list ? "" : step, .origin = origin});
}

/// A stage's `set` and `ramp` hold paths into other tables, so an index there makes no list. Unless the path is there
/// in parts, this gives the one key that stands for all of it.
std::optional<std::string> whole_key(const node& changes, std::span<const std::string> steps) {
    const std::vector<std::string> path(steps.begin(), steps.end());
    for (const node& child : changes.children) {
        if (path_steps(child.key) == path) {
            return child.key;
        }
    }
    const node* here = &changes;
    for (const std::string& step : steps) {
        here = here == nullptr ? nullptr : here->find(step);
    }
    return here == nullptr ? std::optional(joined(path, ".")) : std::nullopt;
}

/// With no value, it removes what is there.
void assign(node& parent, std::span<const std::string> steps, const node* value, const std::string& origin) {
    const std::string& step = steps.front();
    if (parent.is_value()) {
        throw bad_text(in_quotes(parent.text) + " is a single value, and has no part " + in_quotes(step));
    }
    if (step == "*") {
        if (parent.is != node::shape::list || parent.children.empty()) {
            throw bad_text("[*] stands for each item of a list, and the file has no such list");
        }
        std::vector<std::string> each(steps.begin(), steps.end());
        for (std::size_t n = parent.children.size(); n-- > 0;) {
            each.front() = std::to_string(n);
            assign(parent, each, value, origin);
        }
        return;
    }
    if (value == nullptr && parent.find(step) == nullptr) {
        throw bad_text("an empty value removes a key, and the file has no such key");
    }
    node& child = child_for(parent, step, origin);
    const bool holds_paths = steps.size() > 2 && (step == "set" || step == "ramp");
    if (const auto key = holds_paths ? whole_key(child, steps.subspan(1)) : std::nullopt) {
        assign(child, std::span(&*key, 1), value, origin);
    } else if (steps.size() > 1) {
        assign(child, steps.subspan(1), value, origin);
    } else if (value == nullptr) {
        parent.children.remove_if([&](const node& other) { return &other == &child; });
    } else {
        child.is = value->is;
        child.text = value->text;
        child.children = value->children;
        child.origin = origin;
        child.recorded = false;
    }
}

} // namespace

const node* node::find(std::string_view step) const {
    if (is == shape::list) {
        const std::size_t index = is_index(step) ? std::stoul(std::string(step)) : children.size();
        return index < children.size() ? &*std::next(children.begin(), static_cast<std::ptrdiff_t>(index)) : nullptr;
    }
    const auto found = std::find_if(children.begin(), children.end(), [&](const node& n) { return n.key == step; });
    return found == children.end() ? nullptr : &*found;
}

node* node::find(std::string_view step) {
    return const_cast<node*>(std::as_const(*this).find(step));
}

std::string standard_key(std::string_view key) {
    return replaced(lower_case(trimmed(key)), "-", "_");
}

std::vector<std::string> path_steps(std::string_view path) {
    return split(standard_key(replaced(replaced(path, "[", "."), "]", "")), '.');
}

std::string path_text(const std::vector<std::string>& steps) {
    std::string path;
    for (const std::string& step : steps) {
        path += is_index(step) || step == "*" ? "[" + step + "]" : (path.empty() ? "" : ".") + excerpt(step);
    }
    return path;
}

const node& nearest_node(const node& root, const std::vector<std::string>& steps) {
    const node* here = &root;
    for (const std::string& step : steps) {
        const node* next = here->find(step == "*" ? "0" : step);
        if (next == nullptr) {
            break;
        }
        here = next;
    }
    return *here;
}

setting::setting(std::string_view text, std::string option_name) : option(std::move(option_name)) {
    const std::size_t equals = text.find('=');
    require_utf8(text, option);
    steps = path_steps(text.substr(0, equals));
    if (equals == std::string_view::npos || std::count(steps.begin(), steps.end(), "") > 0) {
        throw input_error(option, in_quotes(text), "write table.key=value");
    }
    if (steps.size() > limits::nesting) {
        throw input_error(option, in_quotes(text),
                          "the key is nested deeper than the limit of " + std::to_string(limits::nesting));
    }
    value = trimmed(text.substr(equals + 1));
}

void set_at(node& root, const std::vector<std::string>& steps, const node& value) {
    assign(root, steps, value.is_value() && value.text.empty() ? nullptr : &value, value.origin);
}

void apply_setting(node& root, const setting& change) {
    const std::string origin = root.origin + ", " + change.option;
    try {
        const node value = value_from(change.value, origin, 0);
        assign(root, change.steps, change.value.empty() ? nullptr : &value, origin);
    } catch (const bad_text& fault) {
        throw input_error(origin, path_text(change.steps), fault.what());
    }
}

} // namespace engine
