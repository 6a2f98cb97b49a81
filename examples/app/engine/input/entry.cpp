#include <engine/input/entry.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace engine {

namespace {

template <class Parse> auto located(const entry& place, Parse&& parse) {
    try {
        return parse();
    } catch (const bad_text& fault) {
        place.refuse(fault.what());
    }
}

} // namespace

entry entry::with_units(const std::optional<atom_units>& atom) const {
    entry result = *this;
    result.atom_ = atom;
    return result;
}

void entry::refuse(const std::string& cause) const {
    throw input_error(node_->origin, path_text(path_), cause);
}

entry entry::child(node& part, const std::string& step) const {
    entry result = *this;
    result.node_ = &part;
    result.path_.push_back(step);
    part.used = true;
    return result;
}

const entry& entry::table(const names& known) const {
    if (node_->is != node::shape::table) {
        refuse("it must be a table, with keys such as " + known.front());
    }
    for (node& part : node_->children) {
        if (std::count(known.begin(), known.end(), part.key) == 0) {
            child(part, part.key)
                .refuse("unknown key; the nearest known one is " + in_quotes(nearest(part.key, known)) +
                        ". All that are known here: " + joined(known, ", "));
        }
    }
    return *this;
}

std::optional<entry> entry::find(const std::string& key) const {
    node* part = node_->find(key);
    return part == nullptr ? std::nullopt : std::optional(child(*part, key));
}

entry entry::operator[](const std::string& key) const {
    if (auto found = find(key)) {
        return *found;
    }
    node missing{.origin = node_->origin};
    child(missing, key).refuse(path_.empty() ? "this table is missing" : "this key is missing");
}

entry entry::get(const std::string& key, const std::string& fallback) const {
    if (!has(key)) {
        apply_setting(*node_, setting(key + "=" + fallback, "by default"));
    }
    return (*this)[key];
}

entry entry::optional_table(const std::string& key, const names& known) const {
    if (!has(key)) {
        node_->children.push_back({.key = key, .origin = node_->origin});
    }
    return (*this)[key].table(known);
}

void entry::at_most_one_of(const names& keys) const {
    const node* first = nullptr;
    for (const std::string& key : keys) {
        if (has(key) && first != nullptr) {
            names other = path_;
            other.push_back(first->key);
            (*this)[key].refuse("it contradicts " + path_text(other) + " (" + first->origin +
                                "): give only one. On the command line, --set " + path_text(other) + "= removes that");
        }
        first = first == nullptr ? node_->find(key) : first;
    }
}

bool entry::has_any(const names& keys) const {
    return std::any_of(keys.begin(), keys.end(), [&](const std::string& key) { return has(key); });
}

std::string entry::one_of(const names& keys) const {
    at_most_one_of(keys);
    const auto given = std::find_if(keys.begin(), keys.end(), [&](const std::string& key) { return has(key); });
    if (given == keys.end()) {
        refuse("a key is missing: give " + joined(keys, " or "));
    }
    return *given;
}

void entry::finish(const std::string& setting) const {
    for (node& part : node_->children) {
        if (!part.used) {
            child(part, part.key).refuse("it contradicts " + setting + ", and would have no effect: remove it");
        }
    }
}

std::vector<entry> entry::list(std::size_t least, std::size_t most) const {
    const std::size_t size = node_->children.size();
    const std::string wanted = least == most
                                   ? std::to_string(least) + " items"
                                   : std::to_string(least) + " to the limit of " + std::to_string(most) + " items";
    if (node_->is != node::shape::list) {
        refuse("it must be a list in [brackets], of " + wanted);
    }
    if (size < least || size > most) {
        refuse("the list must have " + wanted + ", and has " + std::to_string(size) +
               (size > most && least == most ? ". A decimal comma would split a number in two" : ""));
    }
    std::vector<entry> items;
    for (node& part : node_->children) {
        items.push_back(child(part, std::to_string(items.size())));
    }
    return items;
}

const std::string& entry::text() const {
    if (!is_value()) {
        refuse("it must be a single value, not a list or a table");
    }
    node_->is = node::shape::text;
    return node_->text;
}

void entry::resolve(node::shape is, std::string text) const {
    node_->is = is;
    node_->text = std::move(text);
}

void entry::check_sign(double value, sign allowed) const {
    if ((allowed == sign::positive && value <= 0) || (allowed == sign::non_negative && value < 0)) {
        refuse(in_quotes(text()) + " is out of range: it must be " +
               (allowed == sign::positive ? "above 0" : "at least 0"));
    }
}

bool entry::truth() const {
    const bool value = choice({"false|no|off", "true|yes|on"}) == 1;
    node_->is = node::shape::literal;
    return value;
}

double entry::number(sign allowed) const {
    const double value = located(*this, [&] { return parse_number(text()); });
    check_sign(value, allowed);
    resolve(node::shape::literal, number_text(value));
    return value;
}

double entry::number(double least, double most) const {
    const double value = number();
    if (value < least || value > most) {
        refuse(text() + " is out of range: it must be from " + number_text(least) + " to " + number_text(most));
    }
    return value;
}

std::uint64_t entry::whole(std::uint64_t least, std::uint64_t most) const {
    const std::string digits(trimmed(text()));
    std::uint64_t value = 0;
    const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    bool fits = fault == std::errc{} && end == digits.data() + digits.size();
    if (!fits) { // 1e3 and 8.0 are whole too
        const double real = number();
        fits = real >= 0 && real < 0x1p53 && real == std::round(real);
        value = fits ? static_cast<std::uint64_t>(real) : 0;
    }
    if (!fits || value < least || value > most) {
        refuse(excerpt(digits) + " is out of range: it must be a whole number from " + std::to_string(least) + " to " +
               std::to_string(most));
    }
    // Many readers of JSON would round a larger number.
    resolve(value > std::uint64_t{1} << 53U ? node::shape::text : node::shape::literal, std::to_string(value));
    return value;
}

int entry::count(int least, int most) const {
    return static_cast<int>(whole(static_cast<std::uint64_t>(least), static_cast<std::uint64_t>(most)));
}

double entry::measure(dimension wanted, sign allowed) const {
    const quantity found = located(*this, [&] { return parse_quantity(text(), wanted, atom_); });
    check_sign(found.si, allowed);
    resolve(found.unit.empty() ? node::shape::literal : node::shape::text, found.text());
    node_->si = found.si;
    node_->is_bare_angle = found.unit.empty();
    return found.si;
}

std::size_t entry::choice(const names& known) const {
    const std::string given = name_key(text());
    names standard;
    for (const std::string& option : known) {
        const names spellings = split(option, '|');
        standard.push_back(spellings.front());
        if (std::any_of(spellings.begin(), spellings.end(), [&](const auto& s) { return name_key(s) == given; })) {
            resolve(node::shape::text, standard.back());
            return standard.size() - 1;
        }
    }
    refuse("unknown value " + in_quotes(text()) + "; the nearest known one is " + in_quotes(nearest(text(), standard)) +
           ". It must be one of: " + joined(standard, ", "));
}

std::string entry::name(const names& known) const {
    return split(known[choice(known)], '|').front();
}

} // namespace engine
