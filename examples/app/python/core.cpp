// molasses._core: the engine for Python. Results cross as the JSON that the program writes. molasses/_core.pyi has the
// signatures.

#include <cli/frame_files.hpp>
#include <cli/output.hpp>
#include <cli/sweep/manifest.hpp>
#include <cli/sweep/point.hpp>
#include <cli/sweep/results.hpp>
#include <engine/input/input_error.hpp>
#include <molasses/core/version.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <system_error>
#include <thread>

namespace binding {

namespace nb = nanobind;
using namespace engine;

/// Runs the engine without the interpreter's lock, and takes it back a few times a second to report progress and to
/// look for Ctrl-C. An exception from either ends the run with its estimate so far, and is kept for the caller.
class watcher {
public:
    explicit watcher(nb::callable show) : show_(std::move(show)) {}

    template <class Solve> auto unlocked(int threads, Solve&& solve) {
        const nb::gil_scoped_release release;
        return solve(run_controls{threads, [this](const molasses::run_progress& now) { poll(&now); },
                                  [this] {
                                      poll(nullptr);
                                      return stopped();
                                  }});
    }

    [[nodiscard]] bool stopped() const { return stopped_; }
    /// None, unless it has stopped.
    [[nodiscard]] nb::object raised() const { return raised_; }

private:
    using clock = std::chrono::steady_clock;

    void poll(const molasses::run_progress* now) {
        const bool has_answer = now != nullptr && !now->first_answer.empty();
        clock::time_point& due = now == nullptr ? next_signal_ : next_report_;
        if (std::this_thread::get_id() != caller_ || stopped_ || (clock::now() < due && !has_answer)) {
            return;
        }
        due = clock::now() + std::chrono::milliseconds(100);
        const nb::gil_scoped_acquire acquire;
        try {
            if (PyErr_CheckSignals() != 0) {
                throw nb::python_error();
            }
            if (now != nullptr && !now->finished) {
                // The quick model's figures come as further lines.
                show_(has_answer ? "a first answer, which is now refined:\n" + std::string(now->first_answer)
                                 : std::string(now->stage),
                      now->fraction);
            }
        } catch (const nb::python_error& fault) {
            raised_ = nb::borrow(fault.value());
            stopped_ = true;
        }
    }

    nb::callable show_;
    nb::object raised_ = nb::none();
    std::atomic<bool> stopped_ = false;
    std::thread::id caller_ = std::this_thread::get_id();
    clock::time_point next_signal_;
    clock::time_point next_report_;
};

node read_document(const nb::bytes& text, const std::string& name, const std::vector<std::string>& settings) {
    node document = parse_scenario({text.c_str(), text.size()}, name);
    for (const std::string& change : settings) {
        apply_setting(document, setting(change, "--set"));
    }
    return document;
}

nb::tuple reply(const std::string& command, const report& found, const node& scenario, const nb::object& raised) {
    return nb::make_tuple(cli::as_json(command, found, scenario), cli::as_table(found, scenario), raised);
}

template <class Solve>
nb::tuple watched(const std::string& command, node& scenario, int threads, const nb::callable& show, Solve&& solve) {
    watcher watch(show);
    report found = watch.unlocked(threads, solve);
    cli::note_interruption(found, watch.stopped());
    return reply(command, found, scenario, watch.raised());
}

nb::tuple check(node scenario) {
    report found;
    {
        const nb::gil_scoped_release release;
        found = check_scenario(scenario);
    }
    return reply("check", found, scenario, nb::none());
}

nb::tuple run(node scenario, int threads, const nb::callable& show) {
    return watched("run", scenario, threads, show,
                   [&](const run_controls& controls) { return run_scenario(scenario, controls); });
}

nb::tuple force(node scenario, const std::string& option, const std::string& text, const nb::callable& show) {
    using kind = path_request::kind;
    const path_request path{option == "velocity" ? kind::velocity
                            : option == "energy" ? kind::energy
                                                 : kind::position,
                            option, text};
    return watched("force", scenario, 0, show,
                   [&](const run_controls& controls) { return force_in_scenario(scenario, path, controls); });
}

nb::tuple frame(node scenario, const std::string& out, int threads, const nb::callable& show) {
    std::optional<cli::frame_files> files;
    if (!out.empty()) {
        files.emplace(out);
    }
    molasses::camera_frames frames;
    const nb::tuple answer = watched("frame", scenario, threads, show, [&](const run_controls& controls) {
        return frames_of_scenario(scenario, controls, frames);
    });
    if (files && frames.count > 0) {
        files->write(frames);
    }
    nb::list sites;
    for (const molasses::site_truth& site : frames.sites) {
        sites.append(nb::make_tuple(site.frame, site.i, site.j, site.column, site.row, site.filled, site.filled_at_end,
                                    std::string(site.fate), site.photoelectrons));
    }
    return nb::make_tuple(answer, nb::bytes(frames.pixels.data(), sizeof(std::uint16_t) * frames.pixels.size()), sites);
}

/// Gives the manifest, each point's line and the summary; or else what ended it. The finished points are then kept.
nb::tuple sweep(node scenario, const std::vector<std::string>& axes, const std::string& path, int threads,
                const nb::callable& show) {
    const cli::sweep_grid grid(cli::sweep_base(std::move(scenario), cli::records_wave_packet(path)), axes);
    const json manifest = cli::manifest_of(grid);
    cli::sweep_folder folder(path, grid, manifest);
    const auto size = static_cast<double>(grid.size());
    watcher watch(nb::borrow<nb::callable>(nb::cpp_function([&](const std::string& /*stage*/, double fraction) {
        show(std::to_string(folder.finished()) + " of " + std::to_string(grid.size()) + " points",
             (static_cast<double>(folder.finished()) + fraction) / size);
    })));
    std::vector<std::string> lines;
    for (std::size_t n = 0; n < grid.size(); ++n) {
        if (!folder.has(n)) {
            const std::string line = watch.unlocked(threads, [&](const run_controls& controls) {
                return controls.stop() ? "" : cli::point_line(grid, n, controls);
            });
            if (watch.stopped()) {
                return nb::make_tuple("", nb::list(), "", watch.raised());
            }
            folder.add(n, line);
        }
        lines.push_back(json_text(folder.read(n), -1));
    }
    const cli::sweep_summary summary =
        cli::write_results(std::filesystem::path(path) / cli::results_name, grid, manifest["axes"], folder);
    return nb::make_tuple(json_text(manifest, -1), lines, summary.text, nb::none());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const input_error& fault) {
        PyErr_SetObject(PyExc_ValueError, nb::make_tuple(fault.what(), fault.name).ptr());
    } catch (const std::system_error& fault) {
        PyErr_SetObject(PyExc_OSError, nb::make_tuple(fault.code().value(), fault.what()).ptr());
    }
}

void define(nb::module_& core) {
    nb::register_exception_translator(translate);
    core.attr("version") = std::string(molasses::version);
    nb::class_<node>(core, "Document").def(nb::new_(&read_document));
    core.def("check", check).def("run", run).def("force", force).def("frame", frame).def("sweep", sweep);
}

} // namespace binding

NB_MODULE(_core, core) {
    binding::define(core);
}
