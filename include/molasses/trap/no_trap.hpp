#pragma once

#include <molasses/trap/potential.hpp>

namespace molasses {

/// A free atom.
struct no_trap {
    static constexpr std::size_t terms = 0;

    [[nodiscard]] static std::array<level_shift, terms> shifts() { return {}; }
    template <number Real> [[nodiscard]] static std::array<profile<Real>, terms> profiles(const vec3<Real>& /*r*/) {
        return {};
    }
    static void describe(record& out) { out.add("trap", "none"); }
};

} // namespace molasses
