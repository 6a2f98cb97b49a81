#include <engine/physics/any_splitter.hpp>

namespace engine {

using namespace molasses;

template <std::size_t Lanes>
sample any_splitter::run_hidden(const any_process<Lanes>& walk, run_control& control) const {
    return std::visit([&](const auto& method) { return method.run(walk, control); }, kind);
}

template sample any_splitter::run_hidden(const any_process<lanes_of<simd>>&, run_control&) const;

void any_splitter::describe(record& out) const {
    std::visit([&](const auto& method) { method.describe(out); }, kind);
}

} // namespace engine
