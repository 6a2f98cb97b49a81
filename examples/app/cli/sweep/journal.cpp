#include <cli/sweep/journal.hpp>

#include <engine/checksum.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>

#include <iostream>

#include <fcntl.h>

namespace cli {

namespace {

std::string seal_of(std::string_view start) {
    return R"(,"checksum":")" + checksum(start) + "\"}";
}

} // namespace

std::string sealed(const json& point) {
    std::string line = json_text(point, -1);
    line.resize(line.rfind('}'));
    return line + seal_of(line) + '\n';
}

bool is_sealed(std::string_view line) {
    const std::size_t size = seal_of("").size();
    return line.size() > size && line.ends_with(seal_of(line.substr(0, line.size() - size)));
}

journal::journal(const std::filesystem::path& path) : file_(path, O_RDWR | O_CREAT) {
    const open_file::lock_outcome lock = file_.lock();
    if (lock == open_file::lock_outcome::taken) {
        throw input_error(printable(path.parent_path().string()), "",
                          "another run is using this folder. It was left untouched");
    }
    if (lock == open_file::lock_outcome::unsupported) {
        std::cerr << "warning: this file system has no locks, so make sure that no other run uses the folder\n";
    }
}

void journal::scan(const std::function<void(std::string_view, place)>& visit) {
    constexpr std::size_t chunk = 1 << 16;
    end_ = 0;
    std::string rest;
    for (std::string more; !(more = file_.read_at(end_ + rest.size(), chunk)).empty();) {
        rest += more;
        for (std::size_t size = 0; (size = rest.find('\n')) != std::string::npos; end_ += size + 1) {
            const std::string_view line(rest.data(), size);
            visit(line.ends_with('\r') ? line.substr(0, size - 1) : line, {end_, size + 1});
            rest.erase(0, size + 1);
        }
    }
    if (is_sealed(rest)) { // as an editor may leave it
        visit(rest, add(rest + '\n'));
    } else if (!rest.empty()) {
        file_.cut_to(end_);
    }
}

journal::place journal::add(const std::string& line) {
    file_.write_at(end_, line);
    file_.sync();
    return {std::exchange(end_, end_ + line.size()), line.size()};
}

json journal::read(place line) const {
    return json::parse(file_.read_at(line.offset, line.size));
}

} // namespace cli
