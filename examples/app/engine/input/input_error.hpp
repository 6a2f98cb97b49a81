#pragma once

#include <stdexcept>
#include <string>

namespace engine {

/// A fault in what the user gave. The program exits with status 2.
class input_error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;

    /// `origin` is "file:line", or the file and the option that set the key.
    input_error(const std::string& origin, const std::string& key, const std::string& cause)
        : std::runtime_error(origin + ": " + (key.empty() ? "" : key + ": ") + cause), where(origin), name(key),
          why(cause) {}

    std::string where{};
    std::string name{};
    std::string why{};
};

/// The cause alone, from code that does not know where its text came from.
class bad_text : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

} // namespace engine
