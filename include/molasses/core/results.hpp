#pragma once

// How results print.

#include <molasses/core/detail/result_changes.hpp>

#include <ostream>

namespace molasses {
namespace detail {

/// Empty if a splitter gave no reason.
inline std::string why_unsettled(const record& notes) {
    const warning* const found = notes.warnings.find(warning_kinds::not_settled);
    return found == nullptr ? std::string() : static_cast<const std::string&>(*found);
}

/// That a run has not settled comes before all else.
inline std::ostream& print_unsettled(std::ostream& out, bool settled, const record& notes) {
    const std::string why = why_unsettled(notes);
    return settled ? out : out << "NOT SETTLED      " << (why.empty() ? "The splitter says so." : why) << '\n';
}

template <class T> std::string by_axis(const vec3<T>& values, const vec3<bool>& is_lower_bound = {}) {
    const auto one = [&](std::size_t a) { return text(is_lower_bound[a] ? "above " : "", values[a]); };
    return one(0) + ", " + one(1) + ", " + one(2);
}

inline std::ostream& print_means(std::ostream& out, const equilibrium_result& result) {
    print_unsettled(out, result.run.settled, result.record);
    if (!result.model.empty()) {
        out << "model            " << result.model << '\n';
    }
    if (result.run.settled && result.temperature_uK.value != 0 && is_finite(result.temperature_uK.value)) {
        out << "temperature      " << result.temperature_uK << " uK" << range_text(result.temperature_uK) << '\n';
    }
    const char* const line_end = result.run.settled ? "\n" : " so far\n";
    const auto print = [&](const char* label, const estimate& figure, const char* unit) {
        if (is_finite(figure.value)) {
            out << label << figure << unit << range_text(figure) << line_end;
        }
    };
    print("energy per axis  ", result.energy_uK, " uK");
    print("scattering rate  ", result.scattering_rate_per_s, " /s");
    if (!is_finite(result.energy_uK.value)) {
        return out;
    }
    if (result.cooling_rate_per_s.value > 0) {
        out << "  cooling light  " << result.cooling_rate_per_s << " /s" << line_end;
    }
    if (result.drift_m_per_s != vec3<estimate>{}) {
        out << "drift velocity   " << by_axis(result.drift_m_per_s) << " m/s" << line_end;
    }
    if (result.axis_mean_quanta != vec3<estimate>{}) {
        out << "mean quanta      " << by_axis(result.axis_mean_quanta) << line_end;
    }
    if (result.dark_share.value > 0) {
        out << "dark share       " << result.dark_share << '\n';
    }
    if (const grid_report& grid = result.grid; grid.step > 0) {
        const auto largest = [](const vec3<estimate>& shares) {
            return 100 * std::max({shares[0].value, shares[1].value, shares[2].value});
        };
        out << text("grid             states ", by_axis(grid.states), "; side states ", by_axis(grid.side_states),
                    std::setprecision(3), "; step ", grid.step, " / Gamma\n", std::setprecision(2), "  at its edge    ",
                    largest(grid.edge_population), "% of all atoms, ", largest(grid.escaping_edge_population),
                    "% of those that hop\n");
    }
    return out;
}

inline std::ostream& print_lifetime(std::ostream& out, const lifetime_result& result) {
    if (!result.run.settled || !is_finite(result.log10_lifetime_s.value)) {
        return out;
    }
    out << "log10 lifetime   " << (result.lifetime_is_lower_bound ? "above " : "") << result.log10_lifetime_s << " (s)"
        << (result.lifetime_is_lower_bound ? "" : range_text(result.log10_lifetime_s)) << '\n';
    if (std::count(result.axis_lifetime_is_lower_bound.begin(), result.axis_lifetime_is_lower_bound.end(), false) > 1) {
        out << "  along x, y, z  " << by_axis(result.axis_log10_lifetime_s, result.axis_lifetime_is_lower_bound)
            << '\n';
    }
    if (result.leak_rate_per_s.value > 0) {
        out << "  leak           " << result.leak_rate_per_s << " /s\n";
    }
    return out;
}

inline std::ostream& print_warnings(std::ostream& out, const record& notes, bool settled = true) {
    for (const warning& one : notes.warnings) {
        if (settled || &one != notes.warnings.find(warning_kinds::not_settled)) {
            out << "warning: " << one << '\n';
        }
    }
    return out;
}

inline std::ostream& print_run(std::ostream& out, const run_report& run, const record& notes) {
    out << "run              seed " << run.seed << ", " << run.rounds << " rounds, "
        << (run.converged ? "converged" : "NOT converged") << ", molasses " << run.version << '\n';
    if (!run.missing.empty()) {
        out << "  missing        " << run.missing << '\n';
    }
    return print_warnings(out, notes, run.settled);
}

} // namespace detail

inline std::ostream& operator<<(std::ostream& out, const equilibrium_result& result) {
    return detail::print_run(detail::print_means(out, result), result.run, result.record);
}

inline std::ostream& operator<<(std::ostream& out, const lifetime_result& result) {
    detail::print_lifetime(detail::print_means(out, result), result);
    return detail::print_run(out, result.run, result.record);
}

} // namespace molasses
