#pragma once

#include <engine/input/document.hpp>

#include <set>

namespace cli {

using namespace engine;

/// One --vary: "key=2:20:10 unit", "key=2:20:10:log unit" or "key=a,b,c unit".
struct sweep_axis {
    setting change; ///< with no value
    std::vector<std::string> values;

    explicit sweep_axis(std::string_view option);

    [[nodiscard]] std::string key() const { return path_text(change.steps); }
};

/// The points that the axes span, the last axis changing fastest.
class sweep_grid {
public:
    sweep_grid(node base, const std::vector<std::string>& options);

    [[nodiscard]] const std::vector<sweep_axis>& axes() const { return axes_; }
    [[nodiscard]] std::size_t size() const { return size_; }
    /// The axes' keys.
    [[nodiscard]] std::set<std::string> varied() const;
    /// The scenario with none of the axes applied.
    [[nodiscard]] const node& base() const { return base_; }
    /// The distance between points that are neighbours along an axis.
    [[nodiscard]] std::size_t stride(std::size_t axis) const;
    [[nodiscard]] std::size_t index_on(std::size_t axis, std::size_t point) const;
    [[nodiscard]] node document(std::size_t point) const;

private:
    node base_;
    std::vector<sweep_axis> axes_;
    std::size_t size_ = 1;
};

} // namespace cli
