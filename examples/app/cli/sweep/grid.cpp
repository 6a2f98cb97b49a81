#include <cli/sweep/grid.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/quantity.hpp>
#include <engine/input/text.hpp>
#include <molasses/sweep/sweep.hpp>

#include <algorithm>

namespace cli {

namespace {

constexpr std::string_view range_form = R"(write a range as "2:20:10 unit", or as "2:20:10:log unit")";

void require_few(double count) {
    if (count > static_cast<double>(limits::axis_values)) {
        throw bad_text(number_text(count) + " values pass the limit of " + std::to_string(limits::axis_values) +
                       " on one axis");
    }
}

std::string with_unit(const std::string& number, std::string_view unit) {
    return unit.empty() ? number : number + " " + std::string(unit);
}

std::vector<std::string> range_values(const std::vector<std::string>& parts) {
    const bool logarithmic = parts.size() == 4 && lower_case(parts[3]).starts_with("log");
    const auto count = parts.size() < 3 ? std::nullopt : split_number(parts[2]);
    if (!count || (parts.size() > 3 && (!logarithmic || !count->rest.empty()))) {
        throw bad_text(std::string(range_form));
    }
    const auto end = [&](const std::string& text) {
        try {
            return parse_number(text);
        } catch (const bad_text& fault) {
            throw bad_text(fault.what() + std::string("; ") + std::string(range_form));
        }
    };
    const double first = end(parts[0]);
    const double last = end(parts[1]);
    require_few(count->number);
    if (count->number != std::round(count->number) || count->number < (first == last ? 1 : 2)) {
        throw bad_text("the third number counts the values, and must be whole and at least 2");
    }
    if (logarithmic && (first == 0 || last / first <= 0)) {
        throw bad_text("a logarithmic range must lie on one side of 0");
    }
    const auto size = static_cast<int>(count->number);
    const std::string unit = logarithmic ? std::string(trimmed(parts[3].substr(3))) : count->rest;
    std::vector<std::string> values;
    for (const double x :
         logarithmic ? molasses::log_spaced(first, last, size) : molasses::evenly_spaced(first, last, size)) {
        // Rounding makes 0.30000000000000004 of 0.3, and 1e-17 of 0.
        const bool zero = !logarithmic && std::abs(x) < 1e-14 * std::abs(last - first);
        values.push_back(with_unit(number_text(zero ? 0 : x, 14), unit));
    }
    return values;
}

/// A unit after the last item serves all, if none of the others has one.
std::vector<std::string> list_values(std::string_view text) {
    if (text.find_first_of("[]") != std::string_view::npos) {
        throw bad_text(
            "write a list with no brackets, as \"2,5,10 unit\". To vary one item of a list, name it: key[2]");
    }
    std::vector<std::string> values = split(text, ',');
    require_few(static_cast<double>(values.size()));
    if (std::count(values.begin(), values.end(), "") > 0) {
        throw bad_text("a value is empty");
    }
    const auto bare = [](const std::string& value) {
        const auto found = split_number(value);
        return found && found->rest.empty();
    };
    const std::size_t tight = split(replaced(text, ", ", " "), ',').size() - 1;
    if (tight > 0 && tight + 1 < values.size() && std::any_of(values.begin(), values.end(), bare)) {
        throw bad_text("only some commas have a space after them, so the others may be decimal commas: write a "
                       "decimal point, and space all values alike");
    }
    if (const auto last = split_number(values.back()); last && std::all_of(values.begin(), values.end() - 1, bare)) {
        std::for_each(values.begin(), values.end() - 1, [&](std::string& v) { v = with_unit(v, last->rest); });
    }
    return values;
}

/// Whether two paths can name the same value.
bool overlap(const std::vector<std::string>& a, const std::vector<std::string>& b) {
    const auto same = [](const std::string& x, const std::string& y) { return x == y || x == "*" || y == "*"; };
    const auto [in_a, in_b] = std::mismatch(a.begin(), a.end(), b.begin(), b.end(), same);
    return in_a == a.end() || in_b == b.end();
}

} // namespace

sweep_axis::sweep_axis(std::string_view option) : change(option, "--vary") {
    try {
        const std::string text = std::exchange(change.value, "");
        const std::vector<std::string> parts = split(text, ':');
        values = parts.size() > 1 && split_number(parts[0]) ? range_values(parts) : list_values(text);
    } catch (const bad_text& fault) {
        throw input_error(change.option, key(), fault.what());
    }
}

sweep_grid::sweep_grid(node base, const std::vector<std::string>& options) : base_(std::move(base)) {
    if (options.size() > limits::sweep_axes) {
        throw input_error("--vary", "", "a sweep has a limit of " + std::to_string(limits::sweep_axes) + " axes");
    }
    for (const std::string& option : options) {
        sweep_axis axis(option);
        for (const sweep_axis& other : axes_) {
            if (overlap(axis.change.steps, other.change.steps)) {
                throw input_error("--vary", axis.key(), "it is varied twice");
            }
        }
        size_ *= axis.values.size();
        if (size_ > limits::sweep_points) {
            throw input_error("--vary", axis.key(),
                              "the sweep passes the limit of " + std::to_string(limits::sweep_points) + " points");
        }
        axes_.push_back(std::move(axis));
    }
}

std::set<std::string> sweep_grid::varied() const {
    std::set<std::string> keys;
    for (const sweep_axis& axis : axes_) {
        keys.insert(axis.key());
    }
    return keys;
}

std::size_t sweep_grid::stride(std::size_t axis) const {
    std::size_t points = 1;
    for (std::size_t later = axis + 1; later < axes_.size(); ++later) {
        points *= axes_[later].values.size();
    }
    return points;
}

std::size_t sweep_grid::index_on(std::size_t axis, std::size_t point) const {
    return point / stride(axis) % axes_[axis].values.size();
}

node sweep_grid::document(std::size_t point) const {
    node result = base_;
    for (std::size_t a = 0; a < axes_.size(); ++a) {
        setting change = axes_[a].change;
        change.value = axes_[a].values[index_on(a, point)];
        apply_setting(result, change);
    }
    return result;
}

} // namespace cli
