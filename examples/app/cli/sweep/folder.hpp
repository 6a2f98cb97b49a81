#pragma once

#include <cli/sweep/grid.hpp>
#include <cli/sweep/journal.hpp>
#include <cli/sweep/ranks.hpp>

#include <map>

namespace cli {

/// Whether the folder holds a sweep that was begun with the wave packet.
[[nodiscard]] bool records_wave_packet(const std::filesystem::path& folder);

/// A sweep on disk. sweep.json says which sweep it is. points.jsonl has a line for each point that was computed, and is
/// locked for as long as this object lives. A line serves the point of the grid that has its scenario.
class sweep_folder {
public:
    /// What the folder held when it was opened.
    struct contents {
        std::set<std::string> versions; ///< of molasses, that computed the points that are kept
        std::size_t damaged = 0;        ///< lines
        std::size_t outside = 0;        ///< lines of points that the grid does not have
        std::size_t cut_short = 0;      ///< points that did not converge, and may now get further
    };

    /// Makes the folder, or takes up the same sweep or an earlier form of it. Any other folder is refused, and left as
    /// it is. It refers to `grid`.
    sweep_folder(const std::filesystem::path& path, const sweep_grid& grid, const json& manifest);

    [[nodiscard]] const contents& found() const { return found_; }
    [[nodiscard]] std::size_t finished() const { return finished_; }
    [[nodiscard]] bool has(std::size_t point) const { return done_[point]; }

    /// On the disk when this returns.
    void add(std::size_t point, const std::string& line);
    [[nodiscard]] json read(std::size_t point) const { return journal_.read(lines_[point]); }

private:
    void seal_old_lines(const json& stored);
    [[nodiscard]] std::optional<std::size_t> point_of(const json& line) const;
    void index_points();
    void offer(std::size_t point, const json& line, journal::place where);

    const sweep_grid* grid_;
    std::filesystem::path path_;
    task_claim claim_;
    journal journal_;
    std::vector<std::multimap<std::string, std::size_t>> indices_; ///< on each axis, of each value as JSON
    std::vector<journal::place> lines_;
    std::vector<bool> done_; ///< under the present limits
    std::size_t finished_ = 0;
    contents found_;
};

inline constexpr std::string_view results_name = "results.csv";

} // namespace cli
