#include <engine/scenario/stage_changes.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <engine/scenario/beam_size.hpp>

namespace engine {

using namespace molasses;

namespace {

bool is_among(const names& keys, const std::string& key) {
    return std::count(keys.begin(), keys.end(), key) > 0;
}

const names trap_strengths{"intensity", "depth", "power", "frequency", "radial_frequency", "axial_frequency"};

/// The keys that say the same thing as this one. A stage that sets one of them replaces the others.
names same_things(const std::string& table, const std::string& key) {
    for (const names& keys : {table == "trap" ? trap_strengths : light_strengths, size_keys, spacing_keys}) {
        if (is_among(keys, key)) {
            return keys;
        }
    }
    return {key};
}

bool is_whole_trap_strength(const names& steps) {
    return steps.size() == 2 && steps[0] == "trap" && is_among(trap_strengths, steps[1]);
}

/// A size has no effect in a stage that replaces the power. That is no fault: other stages use it.
void excuse_sizes(node& table) {
    for (node& part : table.children) {
        part.used = part.used || is_among(size_keys, part.key);
        excuse_sizes(part);
    }
}

/// A later value replaces an earlier one, as --set does the file's.
void unfold(const node& part, names steps, node& into) {
    const names own = path_steps(part.key);
    steps.insert(steps.end(), own.begin(), own.end());
    if (steps.size() > limits::nesting - 4 || std::count(steps.begin(), steps.end(), "") > 0) {
        throw input_error(part.origin, path_text(steps), "write a key as \"table.key\"");
    }
    if (part.is == node::shape::table) {
        for (const node& child : part.children) {
            unfold(child, steps, into);
        }
        return;
    }
    node* here = &into;
    for (const std::string& step : steps) {
        if (here->is != node::shape::table) {
            throw input_error(part.origin, path_text(steps), "the stage gives both the whole and a part: give one");
        }
        node* next = here->find(step);
        here = next != nullptr ? next : &here->children.emplace_back(node{.key = step, .origin = part.origin});
    }
    *here = part;
    here->key = steps.back();
}

void list_values(node& table, const names& steps, std::vector<change>& out) {
    for (node& part : table.children) {
        names longer = steps;
        longer.push_back(part.key);
        if (part.is == node::shape::table) {
            list_values(part, longer, out);
        } else {
            out.push_back({longer, &part});
        }
    }
}

template <class Node> Node* node_at(Node& root, std::span<const std::string> steps) {
    Node* here = &root;
    for (const std::string& step : steps) {
        here = here == nullptr ? nullptr : here->find(step == "*" ? "0" : step);
    }
    return here;
}

/// Once each beam has its own value, the light's has no effect in this stage. That is no fault: other stages use it.
void drop_if_overridden(node& light, const names& keys) {
    const auto is_one = [&](const node& part) { return is_among(keys, part.key); };
    const auto has_one = [&](const node& beam) { return std::ranges::any_of(beam.children, is_one); };
    if (std::ranges::all_of(light.find("beams")->children, has_one)) {
        light.children.remove_if(is_one);
    }
}

void darken(light_kind& kind) {
    const auto dim = [&]<class Light>(Light& light) { // the beams stay, so that their phases run on
        if constexpr (std::same_as<Light, beam_list>) {
            for (beam& one : light.beams) {
                one.intensity = {};
            }
        } else {
            light.intensity = {};
        }
    };
    std::visit(dim, kind);
}

} // namespace

std::vector<change> changes_in(const entry& table) {
    node unfolded;
    for (const node& part : table.raw().children) {
        unfold(part, {}, unfolded);
    }
    table.raw().children = std::move(unfolded.children);
    std::vector<change> all;
    list_values(table.raw(), {}, all);
    return all;
}

changed_tables::changed_tables(const node& tables, scenario common) : common_(std::move(common)) {
    tables_.origin = tables.origin;
    for (const std::string key : {"trap", "cooling", "repumper", "field", "environment"}) {
        if (const node* table = tables.find(key)) {
            tables_.children.push_back(*table);
        }
    }
    common_.sequence.reset();
    common_.warnings.clear();
}

void changed_tables::set(const names& steps, const node& value) {
    const bool is_given = value.is_value() && !value.text.empty();
    if (is_given && is_whole_trap_strength(steps)) {
        const auto size = split_number(value.text);
        has_trap_ = !size || size->number != 0;
        if (!has_trap_) {
            const dimension kind = steps[1] == "depth"       ? dimension::energy
                                   : steps[1] == "power"     ? dimension::power
                                   : steps[1] == "intensity" ? dimension::intensity
                                                             : dimension::frequency;
            atom_units units = common_.units;
            units.photon_recoil = units.lattice_recoil = 1; // none of any recoil is 0
            static_cast<void>(parse_quantity(value.text, kind, units));
            return;
        }
    }
    const names same = same_things(steps.front(), steps.back());
    if (node* table = node_at(tables_, std::span(steps).first(steps.size() - 1));
        table != nullptr && same.size() > 1 && (is_given || value.is == node::shape::list)) {
        table->children.remove_if([&](const node& other) { return is_among(same, other.key); });
        if (is_among(same, "power")) {
            excuse_sizes(*tables_.find(steps[0]));
        }
    }
    set_at(tables_, steps, value);
    if (steps.size() > 3 && steps[1] == "beams") {
        drop_if_overridden(*tables_.find(steps[0]), same_things(steps[0], steps[3]));
    }
}

scenario changed_tables::read() {
    read_ = tables_;
    scenario own = common_;
    read_apparatus(entry(read_).with_units(own.units), true, own);
    if (!has_trap_) {
        own.trap.kind = no_trap{};
        own.conditions.trap_chop = {};
    }
    own.trap.turn_axis = common_.trap.turn_axis;
    own.trap.turn_angle = common_.trap.turn_angle;
    if (!has_light_) {
        darken(own.cooling);
        if (own.repumper) {
            darken(*own.repumper);
        }
    }
    return own;
}

std::optional<node> changed_tables::value_at(const names& steps) const {
    if (!has_trap_ && is_whole_trap_strength(steps)) {
        return node{.is = node::shape::text, .text = "0", .si = 0};
    }
    const node* found = node_at(read_, steps);
    return found == nullptr ? std::nullopt : std::optional(*found);
}

node combined(const node& from, const node& to, const std::function<double(double, double)>& rule) {
    node result{.is = to.is, .origin = to.origin};
    if (to.is == node::shape::list && from.is == to.is && from.children.size() == to.children.size()) {
        for (auto a = from.children.begin(), b = to.children.begin(); a != from.children.end(); ++a, ++b) {
            result.children.push_back(combined(*a, *b, rule));
        }
        return result;
    }
    const auto first = from.is_value() ? split_number(from.text) : std::nullopt;
    const auto last = to.is_value() ? split_number(to.text) : std::nullopt;
    if (!first || !last) {
        const node& word = last ? from : to;
        throw bad_text("only numbers can be ramped or modulated, and " +
                       (word.is_value() ? in_quotes(word.text) + " is a word" : "these two differ in shape") +
                       ": use set");
    }
    // The unit is that of an end which is not 0. The other end is converted by its size.
    const bool ends_at_zero = last->number == 0;
    const leading_number& known = ends_at_zero ? *first : *last;
    const double size = (ends_at_zero ? from : to).si.value_or(known.number);
    const auto in_unit = [&](const node& end, const leading_number& own) {
        return own.rest == known.rest || size == 0 ? own.number : end.si.value_or(own.number) * known.number / size;
    };
    result.text = quantity{rule(in_unit(from, *first), in_unit(to, *last)),
                           known.number == 0 && known.rest.empty() ? last->rest : known.rest}
                      .text();
    return result;
}

} // namespace engine
