#include <cli/sweep/results.hpp>

#include <engine/input/text.hpp>

#include <map>
#include <set>

namespace cli {

namespace {

struct column {
    std::string key;
    bool has_error = false;
};

// Later versions may add columns at the end.
const std::vector<column> columns{{"temperature_uK", true},
                                  {"energy_uK", true},
                                  {"scattering_rate_per_s", true},
                                  {"log10_lifetime_s", true},
                                  {"dark_share", true},
                                  {"log10_photons", true},
                                  {"imaging_error_rate", true},
                                  {"exposure_ms", true},
                                  {"lifetime_is_lower_bound"},
                                  {"converged"},
                                  {"warnings"},
                                  {"failure"},
                                  {"motion"},
                                  {"settled"},
                                  {"log10_combined_lifetime_s", true},
                                  {"share_lost", true},
                                  {"false_positive"},
                                  {"false_negative", true},
                                  {"survival", true},
                                  {"loss", true},
                                  {"photons", true},
                                  {"loss_is_upper_bound"},
                                  {"bounds"},
                                  {"missing"}};
// After those, each of these has a column for each end of its range.
const std::vector<std::string> ranged{"temperature_uK",
                                      "energy_uK",
                                      "scattering_rate_per_s",
                                      "log10_lifetime_s",
                                      "log10_photons",
                                      "log10_combined_lifetime_s",
                                      "imaging_error_rate",
                                      "share_lost",
                                      "survival",
                                      "loss",
                                      "photons"};

/// A spreadsheet takes a cell that starts with one of these signs for a formula. An apostrophe keeps it text.
std::string text_cell(std::string_view text) {
    const std::string line = printable(text);
    const std::string_view start = trimmed(line).substr(0, 1);
    const std::string cell = (start.find_first_of("=+-@") == 0 ? "'" : "") + line;
    return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + replaced(cell, "\"", "\"\"") + '"';
}

std::string plain(const json& value) {
    if (value.is_number_float()) {
        return number_text(value.get<double>());
    }
    return value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
}

std::string cell(const json& value) {
    return value.is_string() ? text_cell(plain(value)) : plain(value);
}

/// A figure's value or error. Null if the point has none.
json part_of(const json& point, const std::string& key, const char* part) {
    const json found = point.value(key, json());
    return found.is_object() ? found.value(part, json()) : std::string_view(part) == "value" ? found : json();
}

std::string header(const json& axes) {
    std::vector<std::string> cells;
    for (const json& axis : axes) {
        const std::string unit = axis.at("unit");
        cells.push_back(text_cell(plain(axis.at("key")) + (unit.empty() ? "" : " (" + unit + ")")));
    }
    for (const auto& [key, has_error] : columns) {
        cells.push_back(key);
        cells.insert(cells.end(), has_error ? 1 : 0, key + "_error");
    }
    for (const std::string& key : ranged) {
        cells.insert(cells.end(), {key + "_low", key + "_high"});
    }
    cells.emplace_back("warning_codes");
    return joined(cells, ",") + '\n';
}

std::string row(std::vector<std::string> cells, json point) {
    const json bounds = point.value("bounds", json::object());
    point["bounds"] = json::array();
    for (const auto& [key, kind] : bounds.items()) {
        point["bounds"].push_back(key + ":" + plain(kind));
    }
    for (const auto& [key, has_error] : columns) {
        const json value = part_of(point, key, "value");
        cells.push_back(value.is_array() ? text_cell(joined(value.get<std::vector<std::string>>(), " ")) : cell(value));
        cells.insert(cells.end(), has_error ? 1 : 0, bounds.contains(key) ? "" : cell(part_of(point, key, "error")));
    }
    for (const std::string& key : ranged) {
        cells.insert(cells.end(), {cell(part_of(point, key, "low")), cell(part_of(point, key, "high"))});
    }
    std::vector<std::string> codes;
    for (const json& one : point.value("warning_codes", json::array())) {
        codes.push_back(plain(one.at("code")));
    }
    cells.push_back(text_cell(joined(codes, " ")));
    return joined(cells, ",") + '\n';
}

/// A bound on the light's lifetime says enough once the gas ends it ten times sooner.
bool is_vague_bound(const json& point) {
    const json own = part_of(point, "log10_lifetime_s", "value");
    const json with_gas = part_of(point, "log10_combined_lifetime_s", "value");
    const bool gas_decides = own.is_number() && with_gas.is_number() && own.get<double>() > with_gas.get<double>() + 1;
    return point.value("lifetime_is_lower_bound", false) && !gas_decides;
}

/// The best point so far by one measure. A lower bound says only how far its run got, and so does a figure of an atom
/// that has not settled. They are not ranked.
struct leader {
    std::string key;
    std::string merit;
    double sign = 1; ///< -1 if less is better
    std::optional<double> score{};
    std::string line{};
    bool skipped = false; ///< such a point

    void consider(const json& point, const std::string& place) {
        const json value = part_of(point, key, "value");
        if (!point.value("settled", true) ||
            (value.is_number() && key != "energy_uK" &&
             ((key == "log10_lifetime_s" ? point.value("lifetime_is_lower_bound", false) : is_vague_bound(point)) ||
              point.value("loss_is_upper_bound", false)))) {
            skipped = true;
            return;
        }
        if (!value.is_number() || (score && sign * value.get<double>() <= *score)) {
            return;
        }
        score = sign * value.get<double>();
        const json error = part_of(point, key, "error");
        std::ostringstream out;
        out << merit << ": " << printable(place) << ", with " << key << " = "
            << molasses::estimate{value.get<double>(), error.is_number() ? error.get<double>() : 0};
        line = out.str() + (point.value("bounds", json::object()).contains(key) ? " (a bound)" : "") +
               (point.value("converged", true) ? "" : " (NOT converged)");
    }
};

std::string counted(std::size_t count, std::size_t all, const std::string& what) {
    return count == 0 ? "" : std::to_string(count) + " of " + std::to_string(all) + " points " + what + '\n';
}

/// Each kind of warning once, in the words of the first point that gave it.
class warning_tally {
public:
    void add(const json& point) {
        const json texts = point.value("warnings", json::array());
        const json codes = point.value("warning_codes", json::array()); // older points have none
        std::set<std::string> own;
        for (std::size_t n = 0; n < texts.size(); ++n) {
            const json about = n < codes.size() ? codes[n] : json{{"code", "other"}, {"rank", 2}};
            if (const std::string code = plain(about.at("code")); own.insert(code).second) {
                ++kinds_.try_emplace({about.at("rank"), code}, 0, plain(texts[n])).first->second.first;
            }
        }
    }

    [[nodiscard]] std::string lines(std::size_t points) const {
        std::string all;
        for (const auto& [kind, found] : kinds_) {
            all += counted(found.first, points,
                           "warn of " +
                               printable(kind.second + (found.first > 1 ? ", the first thus: " : ": ") + found.second));
        }
        return all;
    }

private:
    /// From the rank and the code to the number of points and the first text.
    std::map<std::pair<int, std::string>, std::pair<std::size_t, std::string>> kinds_;
};

} // namespace

sweep_summary write_results(const std::filesystem::path& file, const sweep_grid& grid, const json& axes,
                            const sweep_folder& folder) {
    // The first of these that the sweep has decides which point is best.
    std::vector<leader> leaders{{"imaging_error_rate", "fewest imaging errors", -1},
                                {"loss", "least loss", -1},
                                {"log10_photons", "most photons before a hop"},
                                {"log10_lifetime_s", "longest lifetime"},
                                {"energy_uK", "coldest", -1}};
    sweep_summary summary;
    warning_tally warnings;
    std::size_t unconverged = 0;
    std::size_t bounded = 0;
    std::size_t unsettled = 0;
    whole_file table(file);
    table.append(header(axes));
    for (std::size_t n = 0; n < grid.size(); ++n) {
        std::vector<std::string> cells;
        std::vector<std::string> place;
        for (std::size_t a = 0; a < axes.size(); ++a) {
            const json& value = axes[a].at("values").at(grid.index_on(a, n));
            cells.push_back(cell(value));
            place.emplace_back(
                trimmed(plain(axes[a].at("key")) + " = " + plain(value) + " " + plain(axes[a].at("unit"))));
        }
        const json point = folder.read(n);
        table.append(row(cells, point));
        for (leader& best : leaders) {
            best.consider(point, joined(place, ", "));
        }
        summary.failed += point.contains("failure") ? 1U : 0U;
        warnings.add(point);
        bounded += is_vague_bound(point) ? 1U : 0U;
        unsettled += point.value("settled", true) ? 0U : 1U;
        unconverged += point.value("converged", true) ? 0U : 1U;
    }
    table.commit();

    for (const leader& best : leaders) {
        if (summary.text.empty() && best.skipped) {
            summary.text = unsettled > 0 ? "no best point, since some have not settled\n"
                           : bounded > 0 ? "no best point, since some lifetimes are only lower bounds\n"
                                         : "no best point, since some losses are only upper bounds\n";
        }
        if (best.score) {
            summary.text += (summary.text.empty() ? "best point, "
                             : best.skipped       ? "of the others, "
                                                  : "") +
                            best.line + '\n';
        }
    }
    summary.text += counted(unsettled, grid.size(), "have NOT settled: give them more time") +
                    counted(bounded, grid.size(), "resolved no hop: if a limit ended them, give them more time") +
                    counted(unconverged, grid.size(), "did NOT converge") + warnings.lines(grid.size()) +
                    counted(summary.failed, grid.size(), "FAILED: the column \"failure\" says why");
    return summary;
}

} // namespace cli
