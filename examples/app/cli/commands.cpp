#include <cli/commands.hpp>

#include <cli/checkpoint_file.hpp>
#include <cli/frame_files.hpp>
#include <cli/output.hpp>
#include <cli/same_physics.hpp>
#include <cli/signals.hpp>
#include <engine/input/toml_file.hpp>
#include <engine/json.hpp>
#include <molasses/splitter/progress_bar.hpp>

namespace cli {

namespace {

template <class Find> report answer(const std::string& command, const request& given, Find&& find) {
    node scenario = given.document(read_scenario_file(given.file));
    report found = find(scenario);
    print(given.json ? as_json(command, found, scenario) : as_table(found, scenario));
    return found;
}

/// Calls `solve(controls)`, which shows its progress, and which a signal ends with what it has.
template <class Solve> report patiently(const request& given, Solve&& solve) {
    note_signals();
    report found = solve(run_controls{given.threads, molasses::progress_bar(molasses::progress_log::lines),
                                      [] { return noted_signal() != 0; }});
    note_interruption(found, noted_signal() != 0);
    return found;
}

} // namespace

node request::document(std::string_view bytes) const {
    node result = parse_scenario(bytes, file);
    for (const std::string& text : settings) {
        apply_setting(result, setting(text, "--set"));
    }
    return result;
}

int run_command(const request& given) {
    std::optional<checkpoint_file> kept;
    const report found = answer("run", given, [&](node& scenario) {
        if (!given.checkpoint.empty()) {
            kept.emplace(given.checkpoint, resolved_json(scenario));
        }
        return patiently(given, [&](run_controls controls) {
            controls.checkpoint = kept ? kept->get() : nullptr;
            return run_scenario(scenario, controls);
        });
    });
    if (kept && *found.find<bool>("converged")) {
        kept->remove();
    }
    return 0;
}

int check_command(const request& given) {
    answer("check", given, check_scenario);
    return 0;
}

int force_command(const request& given) {
    answer("force", given, [&](node& scenario) {
        return patiently(
            given, [&](const run_controls& controls) { return force_in_scenario(scenario, given.path, controls); });
    });
    return 0;
}

int frame_command(const request& given) {
    note_signals(); // so that the files' drafts are removed
    frame_files files(given.picture);
    molasses::camera_frames frames;
    answer("frame", given, [&](node& scenario) {
        return patiently(given,
                         [&](const run_controls& controls) { return frames_of_scenario(scenario, controls, frames); });
    });
    if (frames.count > 0) {
        files.write(frames);
    } else if (noted_signal() == 0) {
        throw std::runtime_error("no frame was written, as the run gave no image: see its warnings");
    }
    return 0;
}

} // namespace cli
