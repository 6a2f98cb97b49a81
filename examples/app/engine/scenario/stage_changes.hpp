#pragma once

// What a stage's `set` and `ramp` do to the scenario's tables.

#include <engine/scenario/tables.hpp>

namespace engine {

/// One key of a `set` or a `ramp`.
struct change {
    names steps; ///< from the top of the scenario
    node* value; ///< in the stage's table
};

/// Rewrites the table with one level for each step of a key, and lists its values.
[[nodiscard]] std::vector<change> changes_in(const entry& table);

/// The scenario's tables as one stage has them.
class changed_tables {
public:
    /// `common` has the atom and the method.
    changed_tables(const node& tables, scenario common);

    /// A trap's depth of 0, in any of its forms, turns it off.
    void set(const names& steps, const node& value);
    void turn_off_trap() { has_trap_ = false; }
    void turn_off_light() { has_light_ = false; }

    /// It leaves the tables in their standard spelling.
    scenario read();
    /// After `read`: the value at the path, with its size. For a trap that is off, that is 0.
    [[nodiscard]] std::optional<node> value_at(const names& steps) const;
    [[nodiscard]] const node& document() const { return read_; }

private:
    node tables_;
    node read_;
    scenario common_;
    bool has_trap_ = true;
    bool has_light_ = true;
};

/// A function of two values, in the unit of the second unless that is 0. It throws `bad_text` unless both are numbers,
/// or lists of them.
[[nodiscard]] node combined(const node& from, const node& to, const std::function<double(double, double)>& rule);

} // namespace engine
