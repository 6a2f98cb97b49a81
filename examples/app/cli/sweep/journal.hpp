#pragma once

#include <cli/files.hpp>
#include <engine/json.hpp>

#include <functional>

namespace cli {

using namespace engine;

/// A point as a line of JSON. Its last member is the checksum of all the text before that member's comma.
[[nodiscard]] std::string sealed(const json& point);
/// Whether a line, without its end, has its checksum right.
[[nodiscard]] bool is_sealed(std::string_view line);

/// points.jsonl, which only grows. It is read through the descriptor that holds its lock, since on SMB shares a lock
/// shuts out all others.
class journal {
public:
    struct place {
        std::uint64_t offset = 0;
        std::size_t size = 0; ///< 0 for none
    };

    /// Refuses a file that another run has locked.
    explicit journal(const std::filesystem::path& path);

    /// Visits each whole line. What a crash tore off the end is then cut away. It must come before `add`.
    void scan(const std::function<void(std::string_view, place)>& visit);
    /// On the disk when this returns.
    place add(const std::string& line);
    [[nodiscard]] json read(place line) const;

private:
    open_file file_;
    std::uint64_t end_ = 0;
};

} // namespace cli
