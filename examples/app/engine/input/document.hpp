#pragma once

// A scenario as a tree of text, in which each part remembers where it came from.

#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace engine {

struct node {
    enum class shape {
        table,
        list,
        text,
        literal ///< a number or a truth value, which JSON writes without quotes
    };

    shape is = shape::table;
    std::string key{}; ///< in lower case; empty in a list
    std::string text{};
    std::string origin{}; ///< "file:line", or the file and an option
    std::list<node> children{};
    bool used = false;          ///< the reader has taken it up
    std::optional<double> si{}; ///< the size of a quantity that the reader has taken up
    bool is_bare_angle = false; ///< and whether it was an angle with no unit
    bool recorded = false;      ///< it comes from a result, which holds what was really simulated

    [[nodiscard]] bool is_value() const { return is == shape::text || is == shape::literal; }
    /// By key in a table, and by index in a list. Null if there is none.
    [[nodiscard]] const node* find(std::string_view step) const;
    [[nodiscard]] node* find(std::string_view step);
};

/// "Excited-Shift" gives "excited_shift".
[[nodiscard]] std::string standard_key(std::string_view key);

/// "cooling.beams[0].phase" gives cooling, beams, 0, phase. The step "*" stands for each item of a list.
[[nodiscard]] std::vector<std::string> path_steps(std::string_view path);
[[nodiscard]] std::string path_text(const std::vector<std::string>& steps);

/// The deepest node on the path that exists, taking a list's first item for "*".
[[nodiscard]] const node& nearest_node(const node& root, const std::vector<std::string>& steps);

/// "table.key=value", from the command line.
struct setting {
    std::vector<std::string> steps;
    std::string value;
    std::string option; ///< --set or --vary

    setting(std::string_view text, std::string option_name);
};

/// Puts `value` at the path. An empty text removes what is there. It throws `bad_text` if the path cannot be.
void set_at(node& root, const std::vector<std::string>& steps, const node& value);

/// The value is text with no need of quotes, a list of such in brackets, or {} for an empty table. An empty value
/// removes the key.
void apply_setting(node& root, const setting& change);

} // namespace engine
