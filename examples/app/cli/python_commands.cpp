// The commands that are written in Python. The program hands its process over to the interpreter.

#include <cli/commands.hpp>

#include <engine/input/text.hpp>
#include <plot_script.hpp>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include <unistd.h>

namespace cli {

namespace {

/// Where the shell found the program that was `called`, with links followed.
std::filesystem::path program_path(const std::string& called) {
    const char* folders = std::getenv("PATH");
    if (called.find('/') == std::string::npos && folders != nullptr) {
        for (const std::string& folder : split(folders, ':')) {
            if (const auto path = std::filesystem::path(folder) / called; access(path.c_str(), X_OK) == 0) {
                return std::filesystem::canonical(path);
            }
        }
    }
    return std::filesystem::weakly_canonical(called);
}

/// The user's choice, or else the environment that `quickstart` makes beside the program.
std::string interpreter(const std::filesystem::path& program) {
    const char* chosen = std::getenv("MOLASSES_PYTHON");
    const std::filesystem::path beside = program.parent_path().parent_path() / "venv/bin/python";
    return chosen != nullptr ? chosen : access(beside.c_str(), X_OK) == 0 ? beside.string() : "python3";
}

[[noreturn]] void run_python(const std::filesystem::path& program, const std::string& script,
                             std::vector<std::string> words) {
    const std::string python = interpreter(program);
    // With -c, Python would import from the working folder first.
    words.insert(words.begin(), {python, "-c", "import sys; sys.path = [p for p in sys.path if p]\n" + script});
    std::vector<char*> arguments;
    arguments.reserve(words.size() + 1);
    for (std::string& word : words) {
        arguments.push_back(word.data());
    }
    arguments.push_back(nullptr);
    execvp(python.c_str(), arguments.data());
    throw std::runtime_error("cannot start " + python + ": install Python 3 with matplotlib, or set MOLASSES_PYTHON");
}

} // namespace

int plot_command(const request& given) {
    const std::filesystem::path source(given.folder);
    const bool is_result =
        source.extension() == ".json" && source.filename() != "sweep.json" && !std::filesystem::is_directory(source);
    std::vector<std::string> words{picture_module, "--out=" + given.picture};
    if (given.curves && !is_result) {
        words.emplace_back("--curves");
    }
    words.insert(words.end(), {"--", given.folder});
    const std::string with_module = "sys.modules['picture_file'] = type(sys)('picture_file')\n"
                                    "exec(sys.argv.pop(1), vars(sys.modules['picture_file']))\n";
    run_python(program_path(given.program), with_module + (is_result ? sequence_script : plot_script), words);
}

int python_command(const std::vector<std::string>& words) {
    const std::filesystem::path program = program_path(words.front());
    const std::filesystem::path sources = program.parent_path().parent_path() / "share/molasses/python";
    if (!std::filesystem::exists(sources)) {
        throw std::runtime_error(words.at(1) + " needs the folder " + sources.string() +
                                 ": install the program with cmake --install, or with pip");
    }
    std::vector<std::string> rest = words;
    rest.front() = program.string();
    rest.insert(rest.begin(), sources.string());
    run_python(
        program,
        "sys.path.insert(0, sys.argv[1])\n"
        "try:\n"
        "    from molasses._commands import main\n"
        "    sys.exit(main(sys.argv[3:], program=sys.argv[2]))\n"
        "except ModuleNotFoundError as fault:\n"
        "    sys.exit(f'molasses: {sys.executable} lacks {fault.name}. Set MOLASSES_PYTHON to another Python, '\n"
        "             f'or run: {sys.executable} -m pip install -r {sys.argv[1]}/requirements.txt')",
        rest);
}

} // namespace cli
