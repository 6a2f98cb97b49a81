#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace molasses {

/// What a warning is about. `<molasses/core/warning_kinds.hpp>` has the library's own.
struct warning_kind {
    std::string_view code = "other"; ///< it stays the same in later releases. The text must outlive the warning.
    /// 1: a figure is missing. 2: a figure may be wrong beyond its range, or the input may not be what was meant.
    /// 3: the run is unfinished, or a figure is a bound. 4: a remark.
    int rank = 2;
};

/// Whole sentences for a reader, with a code, a rank and fields for a program. A setting that the text names stands in
/// backticks, as `bad_input::parameter` would have it.
class warning : public std::string, public warning_kind {
public:
    using field_list = std::vector<std::pair<std::string_view, double>>;

    field_list fields; ///< the numbers in the text, by names that end in their units

    [[gnu::noinline]] warning(warning_kind kind, std::string sentences, field_list numbers = {})
        : std::string(std::move(sentences)), warning_kind(kind), fields(std::move(numbers)) {}
    /// Text alone has the code "other".
    template <std::convertible_to<std::string_view> Text>
    warning(const Text& sentences) : std::string(std::string_view(sentences)) {}

    [[nodiscard]] bool is(warning_kind kind) const { return code == kind.code; }
    [[nodiscard]] std::optional<double> field(std::string_view name) const {
        const auto found = std::ranges::find(fields, name, &field_list::value_type::first);
        return found == fields.end() ? std::nullopt : std::optional(found->second);
    }
    /// The same, with words in front that say where it arose.
    [[nodiscard]] warning after(const std::string& place) const { return {*this, place + *this, fields}; }
};

/// Warnings, the most important first.
class warning_list : public std::vector<warning> {
public:
    using std::vector<warning>::vector;

    /// Puts it after the others of its rank, unless the list has it already.
    [[gnu::noinline]] void add(const warning& one) {
        if (!has_text(one)) {
            insert(std::ranges::find_if(*this, [&](const warning& other) { return other.rank > one.rank; }), one);
        }
    }
    void add(warning_kind kind, std::string sentences, warning::field_list fields = {}) {
        add({kind, std::move(sentences), std::move(fields)});
    }
    /// These keep the order too.
    void push_back(const warning& one) { add(one); }
    template <class... Arguments> void emplace_back(Arguments&&... text) {
        if constexpr (std::constructible_from<warning, Arguments...>) {
            add(warning(std::forward<Arguments>(text)...));
        } else {
            add(std::string(std::forward<Arguments>(text)...));
        }
    }
    /// `place` goes in front of each, as in "Along x: ".
    [[gnu::noinline]] void add_all(const warning_list& more, const std::string& place = "") {
        for (const warning& one : more) {
            add(one.after(place));
        }
    }

    /// The first of that kind, or null.
    [[nodiscard]] const warning* find(warning_kind kind) const {
        const auto found = std::ranges::find(*this, kind.code, &warning::code);
        return found == end() ? nullptr : &*found;
    }
    /// Those that `others` lacks.
    [[nodiscard]] warning_list without(const warning_list& others) const {
        warning_list rest = *this;
        std::erase_if(rest, [&](const warning& one) { return others.has_text(one); });
        return rest;
    }

    /// Their texts alone.
    operator std::vector<std::string>() const { return {begin(), end()}; }

private:
    [[nodiscard]] bool has_text(const std::string& text) const { return std::find(begin(), end(), text) != end(); }
};

} // namespace molasses
