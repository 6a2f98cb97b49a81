#pragma once

#include <engine/json.hpp>
#include <molasses/splitter/checkpoint.hpp>

#include <filesystem>

namespace cli {

/// A run's checkpoint on disk: a line of JSON that says of which run it is, and then the library's bytes.
class checkpoint_file {
public:
    /// Takes up the file if there is one. Any other than this `scenario`'s is refused, and left as it is.
    checkpoint_file(std::filesystem::path path, engine::json scenario);
    checkpoint_file(const checkpoint_file&) = delete;
    checkpoint_file& operator=(const checkpoint_file&) = delete;
    ~checkpoint_file() = default;

    [[nodiscard]] molasses::checkpoint* get() { return &state_; }
    /// For a run that needs it no more.
    void remove() const;

private:
    [[nodiscard]] std::string load() const;
    void save(std::string_view bytes) const;

    std::filesystem::path path_;
    engine::json scenario_;
    molasses::checkpoint state_;
};

} // namespace cli
