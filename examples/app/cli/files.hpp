#pragma once

// Files that survive a kill, a crash or a full disk. Failures are thrown as std::system_error.

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace cli {

class open_file {
public:
    /// `flags` are those of POSIX's open.
    open_file(std::filesystem::path path, int flags);
    open_file(const open_file&) = delete;
    open_file& operator=(const open_file&) = delete;
    ~open_file();

    void write_at(std::uint64_t offset, std::string_view text) const;
    /// Fewer than `most` bytes only at the end of the file.
    [[nodiscard]] std::string read_at(std::uint64_t offset, std::size_t most) const;
    void cut_to(std::uint64_t size) const;
    /// Waits until what was written is on the disk.
    void sync() const;

    enum class lock_outcome { held, taken, unsupported };
    /// The system drops the lock when the process ends, however it ends.
    [[nodiscard]] lock_outcome lock() const;

private:
    [[noreturn]] void fail(const std::string& action = "write") const;

    std::filesystem::path path_;
    int descriptor_;
};

/// Appears under its name whole, at `commit`, or not at all.
class whole_file {
public:
    explicit whole_file(const std::filesystem::path& path);
    whole_file(const whole_file&) = delete;
    whole_file& operator=(const whole_file&) = delete;
    ~whole_file();

    void append(std::string_view text);
    void commit();

private:
    std::filesystem::path path_;
    std::filesystem::path draft_path_;
    open_file draft_;
    std::uint64_t size_ = 0;
};

} // namespace cli
