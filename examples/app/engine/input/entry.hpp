#pragma once

#include <engine/input/document.hpp>
#include <engine/input/quantity.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <utility>

namespace engine {

enum class sign { any, positive, non_negative };

using names = std::vector<std::string>;

/// Reads one part of a document, and refuses what does not fit with an `input_error`. Reading rewrites the part in
/// its standard spelling and adds the defaults, so the document ends as the resolved scenario.
class entry {
public:
    explicit entry(node& root) : node_(&root) {}

    /// The same part, in which Gamma and the like have a meaning.
    [[nodiscard]] entry with_units(const std::optional<atom_units>& atom) const;

    [[nodiscard]] bool is_value() const { return node_->is_value(); }
    [[nodiscard]] bool is_table() const { return node_->is == node::shape::table; }
    /// For a reader that walks the part itself.
    [[nodiscard]] node& raw() const { return *node_; }
    [[nodiscard]] const names& path() const { return path_; }
    [[noreturn]] void refuse(const std::string& cause) const;

    /// Insists on a table with no keys but these.
    const entry& table(const names& known) const;
    [[nodiscard]] bool has(const std::string& key) const { return node_->find(key) != nullptr; }
    [[nodiscard]] entry operator[](const std::string& key) const;
    [[nodiscard]] std::optional<entry> find(const std::string& key) const;
    /// The default is written as for --set.
    [[nodiscard]] entry get(const std::string& key, const std::string& fallback) const;
    [[nodiscard]] entry optional_table(const std::string& key, const names& known) const;
    /// Refuses a table that has more than one of the keys.
    void at_most_one_of(const names& keys) const;
    [[nodiscard]] bool has_any(const names& keys) const;
    /// The key that the table has, of several that say the same thing.
    [[nodiscard]] std::string one_of(const names& keys) const;
    /// Refuses any key that was not read. `setting` names what left it without effect.
    void finish(const std::string& setting) const;

    [[nodiscard]] std::vector<entry> list(std::size_t least, std::size_t most) const;
    template <std::size_t Size, class Read> [[nodiscard]] auto array(Read&& read) const {
        std::array<decltype(read(*this)), Size> values{};
        const std::vector<entry> items = list(Size, Size);
        for (std::size_t n = 0; n < Size; ++n) {
            values[n] = read(items[n]);
        }
        return values;
    }

    [[nodiscard]] const std::string& text() const;
    [[nodiscard]] bool truth() const;
    [[nodiscard]] double number(sign allowed = sign::any) const;
    [[nodiscard]] double number(double least, double most) const;
    [[nodiscard]] std::uint64_t whole(std::uint64_t least, std::uint64_t most) const;
    [[nodiscard]] int count(int least, int most) const;
    /// In SI.
    [[nodiscard]] double measure(dimension wanted, sign allowed = sign::any) const;

    /// The index of the name that is given, in any spelling. Each is "standard" or "standard|other|other".
    [[nodiscard]] std::size_t choice(const names& known) const;
    template <class T> [[nodiscard]] T choice(const std::vector<std::pair<std::string, T>>& known) const {
        names each;
        each.reserve(known.size());
        for (const auto& option : known) {
            each.push_back(option.first);
        }
        return known[choice(each)].second;
    }
    /// The standard spelling of the name that is given.
    [[nodiscard]] std::string name(const names& known) const;

private:
    [[nodiscard]] entry child(node& part, const std::string& step) const;
    void resolve(node::shape is, std::string text) const;
    void check_sign(double value, sign allowed) const;

    node* node_;
    names path_;
    std::optional<atom_units> atom_;
};

} // namespace engine
