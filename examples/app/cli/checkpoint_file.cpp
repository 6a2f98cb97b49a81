#include <cli/checkpoint_file.hpp>

#include <cli/files.hpp>
#include <cli/same_physics.hpp>
#include <engine/checksum.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <molasses/core/version.hpp>

#include <iostream>

#include <fcntl.h>

namespace cli {

checkpoint_file::checkpoint_file(std::filesystem::path path, json scenario)
    : path_(std::move(path)), scenario_(std::move(scenario)),
      state_([this](std::string_view bytes) { save(bytes); }, load()) {
    const whole_file trial(path_); // a folder that cannot be written is found now, and not after an hour
}

std::string checkpoint_file::load() const {
    if (!std::filesystem::exists(path_)) {
        return "";
    }
    const auto refuse = [&](const std::string& cause) {
        throw input_error(printable(path_.string()), "",
                          cause + ". It was left untouched: choose another --checkpoint");
    };
    if (!std::filesystem::is_regular_file(path_)) {
        refuse("this is not a file");
    }
    const open_file file(path_, O_RDONLY);
    const std::string start = file.read_at(0, 2 * limits::file_bytes);
    const std::size_t line = std::min(start.find('\n'), start.size());
    const json head =
        start.starts_with(R"({"checkpoint":)") ? json::parse(start.substr(0, line), nullptr, false) : json();
    if (!head.is_object() || !value_at(head, {"scenario", "method"}).is_object()) {
        refuse("this is not a checkpoint of molasses");
    }
    if (head["checkpoint"] != molasses::version) {
        refuse("only the version of molasses that wrote this checkpoint, " + excerpt(head["checkpoint"].dump()) +
               ", can go on from it");
    }
    if (const std::string key = first_difference(head["scenario"], scenario_); !key.empty()) {
        refuse("the checkpoint is of another run, which differs in " + key);
    }
    std::string bytes = file.read_at(line + 1, std::filesystem::file_size(path_));
    if (head.value("checksum", json()) != checksum(bytes)) {
        refuse("the checkpoint is damaged");
    }
    std::cerr << "going on from " << printable(path_.string()) << '\n';
    return bytes;
}

void checkpoint_file::save(std::string_view bytes) const {
    try {
        whole_file file(path_);
        file.append(
            json_text({{"checkpoint", molasses::version}, {"checksum", checksum(bytes)}, {"scenario", scenario_}}, -1));
        file.append(bytes);
        file.commit();
    } catch (const std::system_error& fault) { // the run itself is worth more
        std::cerr << "warning: " << printable(fault.what()) << ". The run goes on, and the file is as it was.\n";
    }
}

void checkpoint_file::remove() const {
    std::error_code never_saved;
    std::filesystem::remove(path_, never_saved);
}

} // namespace cli
