#pragma once

// From an atom that is chosen at run time to its type.

#include <engine/scenario/scenario.hpp>

#include <engine_config.hpp>

namespace engine {

template <int TwiceI> [[nodiscard]] molasses::closed_transition<TwiceI + 1> closed_line_of(const atom_choice& atom) {
    using namespace molasses;
    if (const auto& own = atom.two_electron) {
        return {two_electron<TwiceI + 1>{own->atom}, own->line, own->dark};
    }
    return atom.line ? closed_transition(spin_tag<TwiceI + 1>{}, *atom.line)
                     : closed_transition(alkali<TwiceI>{atom.species});
}

/// Calls `visit(level structure)`. The atom must be one that is built.
template <std::size_t Index = 0, class Visit> auto with_levels(const atom_choice& atom, Visit&& visit) {
    constexpr int twice_i = built_closed_spins[Index];
    if constexpr (Index + 1 < built_closed_spins.size()) {
        if (atom.twice_i != twice_i) {
            return with_levels<Index + 1>(atom, visit);
        }
    }
    if constexpr (std::ranges::count(built_spins, twice_i) > 0) {
        if (atom.levels != level_scheme::closed) {
            const molasses::alkali<twice_i> species{atom.species};
            return atom.levels == level_scheme::d1 ? visit(molasses::hyperfine(species, molasses::d1_line, atom.lines))
                                                   : visit(molasses::hyperfine(species, atom.lines));
        }
    }
    return visit(closed_line_of<twice_i>(atom));
}

} // namespace engine
