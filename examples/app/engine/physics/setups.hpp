#pragma once

// A scenario's apparatus. Making one takes much code and little time, so scenario/setups.cpp does it unoptimized.

#include <engine/physics/any_light.hpp>
#include <engine/physics/any_trap.hpp>
#include <engine/physics/solvers.hpp>

namespace engine {

template <class Tag>
using light_model_of = decltype(light_of<Tag>(std::declval<scenario>()).bind(std::declval<molasses::atomic_scales>()));

/// What `make_apparatus` gives for `trapped` or `no_well`.
template <class Tag, class Trap>
using apparatus_of = std::conditional_t<
    std::same_as<Trap, no_well>, molasses::apparatus<decltype(Tag::make({})), no_well, light_model_of<Tag>>,
    molasses::apparatus<decltype(Tag::make({})), any_well,
                        molasses::detail::viewed_light<light_model_of<Tag>, molasses::detail::turned_view>>>;

template <class Tag> struct setups {
    static apparatus_of<Tag, trapped> in_trap(const scenario& given);
    static apparatus_of<Tag, no_well> free(const scenario& given);
};

template <int TwiceI, level_scheme Scheme> using setup_in_trap = apparatus_of<levels_tag<TwiceI, Scheme>, trapped>;
template <int TwiceI, level_scheme Scheme> using free_setup = apparatus_of<levels_tag<TwiceI, Scheme>, no_well>;

} // namespace engine

// The explicit instantiations of all that is seldom called. `how` is `template`, or `extern template`.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are keywords and types
#define ENGINE_SETUP(how, ...)                                                                                         \
    how molasses::detail::hamiltonian_terms __VA_ARGS__::terms() const;                                                \
    how void __VA_ARGS__::describe(molasses::record&) const;                                                           \
    how molasses::warning_list molasses::detail::packet_warnings(const __VA_ARGS__&);
#define ENGINE_SETUPS(how, spin, scheme)                                                                               \
    how struct engine::setups<engine::levels_tag<spin, engine::level_scheme::scheme>>;                                 \
    ENGINE_SETUP(how, engine::setup_in_trap<spin, engine::level_scheme::scheme>)                                       \
    ENGINE_SETUP(how, engine::free_setup<spin, engine::level_scheme::scheme>)
#define ENGINE_SETUPS_OF_SPIN(how, spin)                                                                               \
    ENGINE_SETUPS(how, spin, closed) ENGINE_SETUPS(how, spin, d1) ENGINE_SETUPS(how, spin, d2)
// NOLINTEND(bugprone-macro-parentheses)
