#pragma once

#include <string>
#include <vector>

namespace molasses::detail {

template <class Apparatus> std::vector<std::string> packet_warnings(const Apparatus& /*setup*/) {
    return {"The wave packet's error has not been mapped yet."};
}

} // namespace molasses::detail
