#include <cli/sweep/folder.hpp>

#include <cli/same_physics.hpp>
#include <cli/sweep/manifest.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>

#include <fstream>

namespace cli {

namespace {

namespace fs = std::filesystem;

constexpr std::string_view manifest_name = "sweep.json";
constexpr std::string_view journal_name = "points.jsonl";

[[noreturn]] void refuse(const fs::path& folder, const std::string& cause) {
    throw input_error(printable(folder.string()), "", cause + ". It was left untouched: choose another --out");
}

/// The folder's manifest, or null if it has none. It is refused if it holds another sweep.
json stored_manifest(const fs::path& folder, const sweep_grid& grid) {
    const fs::path file = folder / manifest_name;
    if (!fs::exists(file)) {
        const fs::path journal = folder / journal_name;
        if (fs::exists(folder / results_name) || (fs::exists(journal) && fs::file_size(journal) > 0)) {
            refuse(folder, "the folder holds results, and no sweep.json that says of which sweep");
        }
        return {};
    }
    json stored = json::parse(std::ifstream(file), nullptr, false);
    try {
        if (stored.is_object() && stored.contains("scenario") && points_in(stored) > 0) {
            require_known_format(stored, printable(file.string()));
            if (const std::string why = misfit(stored, grid); !why.empty()) {
                refuse(folder, "the folder holds another sweep, " + why);
            }
            return stored;
        }
    } catch (const json::exception&) { // a member is missing, or is of another kind
    }
    refuse(folder, "its sweep.json is damaged, or is not from molasses");
}

/// Nothing is made until the folder is known to be free for this sweep.
fs::path claimed(const fs::path& folder, const sweep_grid& grid) {
    if (folder.empty() || (fs::exists(folder) && !fs::is_directory(folder))) {
        refuse(folder, "this is not a folder");
    }
    stored_manifest(folder, grid);
    fs::create_directories(folder);
    return folder;
}

} // namespace

bool records_wave_packet(const fs::path& folder) {
    const fs::path file = folder / manifest_name;
    std::error_code ignored;
    const json stored = fs::is_regular_file(file, ignored) ? json::parse(std::ifstream(file), nullptr, false) : json();
    const json::json_pointer motion("/scenario/method/motion");
    return stored.is_object() && stored.contains(motion) && stored[motion] == "wave-packet";
}

sweep_folder::sweep_folder(const fs::path& path, const sweep_grid& grid, const json& manifest)
    : grid_(&grid), path_(claimed(path, grid)), claim_(path_), journal_(path_ / journal_name), lines_(grid.size()),
      done_(grid.size()) {
    const json stored =
        stored_manifest(path_, grid); // again, because another run may have come and gone before the lock
    if (stored.is_object() && !stored.contains("checksums")) {
        seal_old_lines(stored);
    }
    if (stored != manifest) {
        whole_file file(path_ / manifest_name);
        file.append(json_text(manifest, 2));
        file.commit();
    }
    for (const json& axis : manifest.at("axes")) {
        auto& indices = indices_.emplace_back();
        for (const json& value : axis.at("given")) {
            indices.emplace(value.dump(), indices.size());
        }
    }
    index_points();
}

/// A line of release 1.0 has only its index in the `stored` manifest's grid. Each gets a copy with its scenario and a
/// checksum. Of two lines with one index, either may be the damaged one, so neither does.
void sweep_folder::seal_old_lines(const json& stored) {
    std::multimap<std::size_t, journal::place> old;
    journal_.scan([&](std::string_view text, journal::place where) {
        const json line = json::parse(text, nullptr, false);
        if (line.is_object() && !line.contains("checksum") && line.value("point", json()).is_number_unsigned()) {
            old.emplace(line["point"].get<std::size_t>(), where);
        }
    });
    std::string copies;
    for (const auto& [point, where] : old) {
        json line = journal_.read(where);
        const json warnings = line.value("warnings", json());
        const bool has_its_form = warnings.is_array() && line.value("converged", json()).is_boolean() &&
                                  std::all_of(warnings.begin(), warnings.end(), std::mem_fn(&json::is_string));
        if (old.count(point) == 1 && point < points_in(stored) && has_its_form) {
            line["scenario"] = earlier_scenario(stored, *grid_, point);
            copies += sealed(line);
        }
    }
    journal_.add(copies);
}

/// Where an axis has one value twice, the line's own index decides.
std::optional<std::size_t> sweep_folder::point_of(const json& line) const {
    const auto own = line.at("point").get<std::size_t>();
    std::size_t point = 0;
    for (std::size_t a = 0; a < indices_.size(); ++a) {
        const auto [first, last] =
            indices_[a].equal_range(value_at(line.at("scenario"), grid_->axes()[a].change.steps).dump());
        if (first == last) {
            return std::nullopt;
        }
        const auto same =
            std::find_if(first, last, [&](const auto& one) { return one.second == grid_->index_on(a, own); });
        point += (same == last ? first : same)->second * grid_->stride(a);
    }
    return point;
}

/// A point that failed is tried again.
void sweep_folder::index_points() {
    std::set<std::size_t> cut_short;
    journal_.scan([&](std::string_view text, journal::place where) {
        const json line = json::parse(text, nullptr, false);
        if (!is_sealed(text)) {
            found_.damaged += line.is_object() && !line.contains("scenario") ? 0U : 1U; // or else it is release 1.0's
            return;
        }
        if (line.contains("failure")) {
            return;
        }
        const std::optional<std::size_t> point = point_of(line);
        json wanted;
        try {
            wanted = point ? resolved_json(grid_->document(*point)) : json();
        } catch (const input_error&) { // that point fails, and so the line is another's
        }
        const auto is_wanted = [&](const json& own) { return first_difference(own, wanted, grid_->varied()).empty(); };
        const json& own = line.at("scenario"); // reading it again adds the defaults of later keys
        if (!point || wanted.is_null() || (!is_wanted(own) && !is_wanted(resolved_json(to_document(own, ""))))) {
            ++found_.outside;
        } else if (!line.value("converged", true) && allows_more(wanted, own)) {
            cut_short.insert(*point);
            offer(*point, line, where);
        } else {
            finished_ += has(*point) ? 0U : 1U;
            done_[*point] = true;
            offer(*point, line, where);
            found_.versions.insert(line.value("version", "unknown"));
        }
    });
    found_.cut_short = static_cast<std::size_t>(
        std::count_if(cut_short.begin(), cut_short.end(), [&](std::size_t point) { return !has(point); }));
}

/// Of a point's lines the one serves that has converged, or else has come furthest. Other limits need not be wider.
void sweep_folder::offer(std::size_t point, const json& line, journal::place where) {
    const auto merit = [](const json& one) {
        return std::tuple{one.value("converged", false), one.value("settled", one.contains("scenario")),
                          one.value("simulated_atom_seconds", 0.0)};
    };
    if (lines_[point].size == 0 || merit(line) >= merit(read(point))) {
        lines_[point] = where;
    }
}

void sweep_folder::add(std::size_t point, const std::string& line) {
    offer(point, json::parse(line), journal_.add(line));
    done_[point] = true;
    ++finished_;
}

} // namespace cli
