#include <cli/commands.hpp>
#include <cli/signals.hpp>
#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>
#include <molasses/core/version.hpp>
#include <molasses/splitter/run_control.hpp>

#include <CLI/CLI.hpp>

#include <iostream>

namespace {

constexpr int failed = 1;
constexpr int refused = 2;

CLI::App& add_scenario_command(CLI::App& app, cli::request& given, const std::string& name, const std::string& help) {
    CLI::App& command = *app.add_subcommand(name, help);
    command.add_option("FILE", given.file, "A scenario in TOML, or a result in JSON to repeat")->required();
    command
        .add_option("--set", given.settings, "Changes a key, as in \"cooling.detuning=-6 Gamma\". No value removes it.")
        ->type_name("TABLE.KEY=VALUE")
        ->allow_extra_args(false);
    if (name != "check" && name != "force") {
        command.add_option("--threads", given.threads, "All cores if left out. The result does not depend on it.")
            ->check(CLI::Range(0, 4096));
    }
    if (name != "sweep") {
        command.add_flag("--json", given.json, "Writes JSON in place of the table");
    }
    return command;
}

void add_paths(CLI::App& force, cli::path_request& path) {
    using kind = cli::path_request::kind;
    CLI::App& group = *force.add_option_group("path", "How the atom moves along z");
    const auto add = [&](kind is, const std::string& option, const std::string& help) {
        const auto take = [&path, is, option](const std::string& text) { path = {is, option, text}; };
        group.add_option_function<std::string>(option, take, help);
    };
    add(kind::velocity, "--velocity", R"(Dragged at this velocity, as in "0.05 Gamma/k" or "-20 cm/s")");
    add(kind::energy, "--energy", "Moving freely with this energy above the bottom, as in \"100 uK\"");
    add(kind::position, "--position", "Held at this distance from the centre, as in \"50 nm\"");
    group.require_option(1);
}

int dispatch(int count, char** words) {
    if (count > 1 && (std::string_view(words[1]) == "optimize" || std::string_view(words[1]) == "fit")) {
        return cli::python_command({words, words + count});
    }
    CLI::App app("Temperature, scattering rate and site lifetime of an atom that is imaged in a trap.", "molasses");
    app.set_version_flag("--version", "molasses " + std::string(molasses::version));
    app.require_subcommand(0, 1);
    cli::request given;
    given.program = words[0];

    CLI::App& run = add_scenario_command(app, given, "run", "Simulates a scenario. Ctrl-C gives the estimate so far.");
    run.add_option("--checkpoint", given.checkpoint, "Keeps the run's state. The same command goes on from it.")
        ->type_name("FILE");
    CLI::App& check = add_scenario_command(app, given, "check", "Shows at once what a scenario means");
    CLI::App& force = add_scenario_command(app, given, "force", "Gives the mean force on an atom that moves along z");
    add_paths(force, given.path);

    CLI::App& frame = add_scenario_command(app, given, "frame", "Runs a scenario, and draws camera frames of an array");
    frame.add_option("--out", given.picture, "A .tif or .npy file. The truth goes beside it, in NAME.sites.csv.")
        ->type_name("FILE")
        ->required();

    CLI::App& sweep = add_scenario_command(app, given, "sweep", "Runs a grid of scenarios, alone or under mpirun");
    sweep
        .add_option("--vary", given.axes, R"(An axis: "key=2:20:10 unit", "key=2:20:10:log unit" or "key=2,5,9 unit")")
        ->type_name("TABLE.KEY=VALUES")
        ->allow_extra_args(false)
        ->required();
    sweep.add_option("--out", given.folder, "The folder. The same command goes on from what it holds.")
        ->type_name("DIR")
        ->required();

    CLI::App& plot =
        *app.add_subcommand("plot", "Draws a sweep's curves or map, or a sequence's result, with Python's matplotlib");
    plot.add_option("DIR", given.folder, "A sweep's folder, finished or not; or a sequence's .json")->required();
    plot.add_option("--out", given.picture, "A .png, .pdf or .svg file; DIR/plot.png if left out")->type_name("FILE");
    plot.add_flag("--curves", given.curves, "Draws two axes as curves, in place of a map");

    app.add_subcommand("optimize", "Finds the best values of up to six keys, alone or under mpirun");
    app.add_subcommand("fit", "Finds the values of keys that explain a table of measurements");

    app.failure_message([](const CLI::App* /*app*/, const CLI::Error& fault) {
        return cli::printable(fault.what()) + "\nRun with --help for more information.\n";
    });
    try {
        app.parse(count, words);
    } catch (const CLI::ParseError& fault) {
        return app.exit(fault) == 0 ? 0 : refused;
    }
    if (!molasses::has_threads && given.threads != 1 && (run.parsed() || sweep.parsed() || frame.parsed())) {
        std::cerr << "warning: this molasses was built without OpenMP, and so uses one thread\n";
    }
    for (const auto& [command, act] : {std::pair{&run, &cli::run_command},
                                       {&check, &cli::check_command},
                                       {&force, &cli::force_command},
                                       {&frame, &cli::frame_command},
                                       {&sweep, &cli::sweep_command},
                                       {&plot, &cli::plot_command}}) {
        if (command->parsed()) {
            return act(given);
        }
    }
    std::cerr << app.help();
    return refused;
}

} // namespace

int main(int count, char** words) {
    cli::exit_on_signal("\nmolasses: interrupted\n");
    try {
        const int status = dispatch(count, words);
        if (cli::noted_signal() != 0) {
            cli::die_of(cli::noted_signal());
        }
        return status;
    } catch (const std::bad_alloc&) {
        std::cerr << "molasses: out of memory: take fewer walkers, replicas, states or threads\n";
        return failed;
    } catch (const std::exception& fault) {
        std::cerr << "molasses: " << cli::printable(fault.what()) << '\n';
        return dynamic_cast<const cli::input_error*>(&fault) == nullptr ? failed : refused;
    }
}
