#pragma once

// What the programs for the paper's figures and tables share: their command line and their output.

#include "table_one.hpp"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace paper {

/// A CSV file. Each row is on disk as soon as it is given.
class csv {
public:
    csv(const std::filesystem::path& path, const std::string& header) : path_(path), out_(path) {
        out_.precision(6);
        row(header);
    }

    template <class First, class... Rest> void row(const First& first, const Rest&... rest) {
        out_ << first;
        ((out_ << ',' << rest), ...);
        if (!(out_ << '\n' << std::flush)) {
            throw std::runtime_error("cannot write " + path_.string());
        }
    }

private:
    std::filesystem::path path_;
    std::ofstream out_;
};

struct setting {
    bool full = false;
    std::filesystem::path directory = ".";

    [[nodiscard]] csv open(const std::string& name, const std::string& header) const {
        std::cout << "Writing " << (directory / name).string() << std::endl;
        return {directory / name, header};
    }
};

/// Reads `[quick|full] [directory]`, and calls `work(setting)`. Returns the program's exit status.
template <class Work> int run(int argc, char** argv, Work&& work) {
    const std::vector<std::string> words(argv, argv + argc);
    if (words.size() > 3 || (words.size() > 1 && words[1] != "quick" && words[1] != "full")) {
        std::cerr << "usage: " << words[0] << " [quick|full] [directory]\n";
        return 2;
    }
    try {
        const setting chosen{words.size() > 1 && words[1] == "full", words.size() > 2 ? words[2] : "."};
        std::filesystem::create_directories(chosen.directory);
        work(chosen);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}

} // namespace paper
