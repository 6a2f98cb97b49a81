#include <cli/commands.hpp>

#include <cli/output.hpp>
#include <cli/signals.hpp>
#include <cli/sweep/manifest.hpp>
#include <cli/sweep/point.hpp>
#include <cli/sweep/ranks.hpp>
#include <cli/sweep/results.hpp>
#include <engine/input/text.hpp>
#include <engine/input/toml_file.hpp>
#include <molasses/core/version.hpp>
#include <molasses/splitter/progress_bar.hpp>

#include <chrono>
#include <iostream>

namespace cli {

namespace {

/// What only the leading rank has.
class sweep_leader {
public:
    sweep_leader(const request& given, node base)
        : grid_(std::move(base), given.axes), manifest_(manifest_of(grid_)), folder_(given.folder, grid_, manifest_),
          file_(std::filesystem::path(given.folder) / results_name), found_(folder_.finished()) {
        const sweep_folder::contents& held = folder_.found();
        if (found_ > 0) {
            std::cerr << found_ << " of " << grid_.size() << " points are in the folder already\n";
        }
        if (held.cut_short > 0) {
            std::cerr << held.cut_short << " more did not converge, and are run again under the new limits\n";
        }
        if (held.outside > 0) {
            std::cerr << held.outside << " stored points lie outside this grid, and are kept for a later one\n";
        }
        if (held.damaged > 0 && found_ < grid_.size()) {
            std::cerr << "warning: " << held.damaged << " of the stored lines are damaged, and are passed over\n";
        }
        for (const std::string& other : held.versions) {
            if (other != molasses::version) {
                std::cerr << "warning: some points are from molasses " << excerpt(other) << ", and are kept\n";
            }
        }
    }

    [[nodiscard]] bool wants(std::size_t point) const { return !folder_.has(point); }

    void collect(std::size_t point, const std::string& line) {
        folder_.add(point, line);
        if (const json failure = json::parse(line).value("failure", json()); failure.is_string()) {
            std::cerr << "\npoint " << point << " failed: " << printable(failure.get<std::string>()) << '\n';
        }
        show();
    }

    void show() {
        const std::string stage =
            std::to_string(folder_.finished()) + " of " + std::to_string(grid_.size()) + " points";
        bar_({.stage = stage,
              .fraction = static_cast<double>(folder_.finished() - found_) / static_cast<double>(grid_.size() - found_),
              .seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count()});
    }

    int finish() {
        bar_({.finished = true});
        const sweep_summary summary = write_results(file_, grid_, manifest_["axes"], folder_);
        print(std::to_string(grid_.size()) + " points in " + printable(file_.string()) + '\n' + summary.text);
        return summary.failed > 0 ? 1 : 0;
    }

private:
    sweep_grid grid_;
    json manifest_;
    sweep_folder folder_;
    std::filesystem::path file_;
    std::size_t found_;
    molasses::progress_bar bar_{molasses::progress_log::lines};
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

int sweep_command(const request& given) {
    const ranks team;
    // The folder is sound at every instant, so there is nothing to wind down.
    exit_on_signal(team.leads() ? "\nmolasses: interrupted. The finished points are kept: the same command goes on.\n"
                                : "");

    std::string bytes;        // stays empty if the sweep is refused
    std::string keeps_packet; // and this, unless the folder records the wave packet
    std::optional<sweep_leader> leader;
    try {
        if (team.leads()) {
            const std::string text = read_scenario_file(given.file);
            keeps_packet = records_wave_packet(given.folder) ? "yes" : "";
            leader.emplace(given, sweep_base(given.document(text), !keeps_packet.empty()));
            bytes = text.empty() ? "\n" : text;
        }
    } catch (...) {
        team.share(bytes);
        throw;
    }
    team.share(bytes);
    if (bytes.empty()) {
        return 0; // the leader says why, and its status is the job's
    }

    team.share(keeps_packet);
    const sweep_grid grid(sweep_base(given.document(bytes), !keeps_packet.empty()), given.axes);
    run_controls controls{.threads = given.threads};
    if (team.is_alone()) {
        controls.progress = [&](const molasses::run_progress& /*now*/) { leader.value().show(); };
    }
    try {
        team.hand_out(
            grid.size(), [&](std::size_t n) { return leader && leader->wants(n); },
            [&](std::size_t n) { return point_line(grid, n, controls); },
            [&](std::size_t n, const std::string& line) { leader.value().collect(n, line); });
        return leader ? leader->finish() : 0;
    } catch (const std::exception& failure) {
        if (!leader) {
            return 0;
        }
        throw std::runtime_error(failure.what() +
                                 std::string(". The finished points are kept: the same command goes on."));
    }
}

} // namespace cli
