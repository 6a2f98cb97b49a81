#pragma once

// From an atom that is chosen at run time to its type.

#include <engine/scenario/scenario.hpp>

#include <engine_config.hpp>

namespace engine {

template <int TwiceI, level_scheme Scheme> struct levels_tag {
    static constexpr bool is_closed = Scheme == level_scheme::closed;

    [[nodiscard]] static auto make(const atom_choice& atom) {
        using namespace molasses;
        const alkali<TwiceI> species{atom.species};
        if constexpr (is_closed) {
            if (const auto& own = atom.two_electron) {
                const closed_transition line(two_electron<TwiceI + 1>{own->atom}, own->line, own->dark);
                return own->is_second ? line.imaging_line() : line;
            }
            return atom.line ? closed_transition(spin_tag<TwiceI + 1>{}, *atom.line) : closed_transition(species);
        } else if constexpr (Scheme == level_scheme::d1) {
            return hyperfine(species, d1_line, atom.lines);
        } else {
            return hyperfine(species, atom.lines);
        }
    }
};

[[nodiscard]] inline bool is_built(const atom_choice& atom) {
    return (atom.levels == level_scheme::closed ? std::ranges::count(built_closed_spins, atom.twice_i)
                                                : std::ranges::count(built_spins, atom.twice_i)) > 0;
}

/// Calls `visit(levels_tag)`. The atom must be one that is built.
template <std::size_t Index = 0, class Visit> auto with_levels(const atom_choice& atom, Visit&& visit) {
    constexpr int twice_i = built_closed_spins[Index];
    if constexpr (Index + 1 < built_closed_spins.size()) {
        if (atom.twice_i != twice_i) {
            return with_levels<Index + 1>(atom, visit);
        }
    }
    if constexpr (std::ranges::count(built_spins, twice_i) > 0) {
        if (atom.levels != level_scheme::closed) {
            return atom.levels == level_scheme::d1 ? visit(levels_tag<twice_i, level_scheme::d1>{})
                                                   : visit(levels_tag<twice_i, level_scheme::d2>{});
        }
    }
    return visit(levels_tag<twice_i, level_scheme::closed>{});
}

} // namespace engine
