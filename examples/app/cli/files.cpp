#include <cli/files.hpp>

#include <engine/input/text.hpp>

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace cli {

open_file::open_file(std::filesystem::path path, int flags)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0) {
        fail();
    }
}

open_file::~open_file() {
    close(descriptor_);
}

void open_file::fail(const std::string& action) const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(),
                            "cannot " + action + " " + engine::printable(path_.string()));
}

void open_file::write_at(std::uint64_t offset, std::string_view text) const {
    for (std::size_t done = 0; done < text.size();) {
        const ssize_t count = pwrite(descriptor_, &text[done], text.size() - done, static_cast<off_t>(offset + done));
        if (count < 0) {
            fail();
        }
        done += static_cast<std::size_t>(count);
    }
}

std::string open_file::read_at(std::uint64_t offset, std::size_t most) const {
    std::string text(most, '\0');
    std::size_t done = 0;
    for (ssize_t count = 1; count > 0 && done < most; done += static_cast<std::size_t>(count)) {
        count = pread(descriptor_, &text[done], most - done, static_cast<off_t>(offset + done));
        if (count < 0) {
            fail("read");
        }
    }
    text.resize(done);
    return text;
}

void open_file::cut_to(std::uint64_t size) const {
    if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0) {
        fail();
    }
}

void open_file::sync() const {
    if (fsync(descriptor_) != 0 && errno != EINVAL) { // some file systems cannot sync a folder
        fail();
    }
}

open_file::lock_outcome open_file::lock() const {
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) {
        return lock_outcome::held;
    }
    return errno == EWOULDBLOCK ? lock_outcome::taken : lock_outcome::unsupported;
}

whole_file::whole_file(const std::filesystem::path& path)
    : path_(path), draft_path_(path.string() + ".molasses-draft"), draft_(draft_path_, O_WRONLY | O_CREAT | O_TRUNC) {}

whole_file::~whole_file() {
    std::error_code gone_already;
    std::filesystem::remove(draft_path_, gone_already);
}

void whole_file::append(std::string_view text) {
    draft_.write_at(size_, text);
    size_ += text.size();
}

void whole_file::commit() {
    draft_.sync();
    std::filesystem::rename(draft_path_, path_);
    open_file(std::filesystem::absolute(path_).parent_path(), O_RDONLY).sync();
}

} // namespace cli
