#pragma once

// Where an atom's states lie among those of a level structure, which may be a larger atom's.

#include <molasses/hamiltonian/detail/terms.hpp>

#include <numeric>
#include <optional>

namespace molasses::detail {

struct state_placement {
    std::vector<std::size_t> ground;
    std::vector<std::size_t> excited;
    std::size_t first_excited_level = 0; ///< where the atom's own first one lies
    std::vector<double> strengths{};     ///< of the larger structure's dipole elements
};

/// The places of the states of one level.
inline std::vector<std::size_t> states_of(const std::vector<std::size_t>& levels, std::size_t level) {
    std::vector<std::size_t> states;
    for (std::size_t n = 0; n < levels.size(); ++n) {
        if (levels[n] == level) {
            states.push_back(n);
        }
    }
    return states;
}

/// Puts each level in the middle of a larger one, so that all m move alike. Empty if there is no room.
inline std::vector<std::size_t> centred(const std::vector<std::size_t>& levels, const std::vector<std::size_t>& larger,
                                        std::size_t first_level) {
    std::vector<std::size_t> places(levels.size());
    for (std::size_t level = 0; level <= std::ranges::max(levels); ++level) {
        const std::vector<std::size_t> own = states_of(levels, level);
        const std::vector<std::size_t> room = states_of(larger, first_level + level);
        if (room.size() < own.size()) {
            return {};
        }
        for (std::size_t n = 0; n < own.size(); ++n) {
            places[own[n]] = room[n + (room.size() - own.size()) / 2];
        }
    }
    return places;
}

/// Empty unless every dipole element has a place. A D1 line's levels are the middle two of a D2 line's.
inline std::optional<state_placement> place_states(const state_pattern& atom, const state_pattern& larger) {
    const bool alike = std::ranges::max(atom.ground_level) == std::ranges::max(larger.ground_level);
    for (std::size_t first = 0; alike && first < 2; ++first) {
        state_placement places{centred(atom.ground_level, larger.ground_level, 0),
                               centred(atom.excited_level, larger.excited_level, first), first,
                               std::vector<double>(larger.dipole.size())};
        const auto has_place = [&](const dipole_element& d) {
            const auto found = std::ranges::find_if(larger.dipole, [&](const dipole_element& other) {
                return other.ground == places.ground[d.ground] && other.excited == places.excited[d.excited] &&
                       other.component == d.component;
            });
            if (found != larger.dipole.end()) {
                places.strengths[static_cast<std::size_t>(found - larger.dipole.begin())] = d.strength;
            }
            return found != larger.dipole.end();
        };
        if (!places.ground.empty() && !places.excited.empty() && std::ranges::all_of(atom.dipole, has_place)) {
            return places;
        }
    }
    return std::nullopt;
}

/// That of an apparatus's atom in its own `levels`.
template <class Apparatus> state_placement placement_of(const Apparatus& setup) {
    if constexpr (requires { setup.placement(); }) {
        return setup.placement();
    } else {
        state_placement own{setup.terms().ground_level, setup.terms().excited_level};
        std::iota(own.ground.begin(), own.ground.end(), 0);
        std::iota(own.excited.begin(), own.excited.end(), 0);
        return own;
    }
}

} // namespace molasses::detail
