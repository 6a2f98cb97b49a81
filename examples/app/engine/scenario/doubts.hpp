#pragma once

#include <engine/input/document.hpp>

namespace engine {

/// A value that was probably not meant as it reads.
struct doubt {
    std::string origin;
    std::string key;
    std::string cause;
    bool refused = false;
    bool asks_for_unit = false; ///< the cause ends in that question
};

/// Those among the quantities that were read so far. It throws an `input_error` for one that is all but certain, unless
/// that comes from a stored result. `gamma` is the atom's linewidth in SI, or 0 if it is not known.
[[nodiscard]] std::vector<doubt> find_doubts(const node& document, double gamma = 0);

} // namespace engine
