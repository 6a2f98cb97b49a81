// The only file that is compiled for each level structure.

#include <engine/dispatch/any_light.hpp>
#include <engine/dispatch/any_trap.hpp>
#include <engine/dispatch/levels.hpp>

namespace engine {

using namespace molasses;

template <class Levels> any_well any_trap::bind(const Levels& atom) const {
    const auto model = [&]<class Trap>(const Trap& trap) {
        if constexpr (std::same_as<Trap, no_trap>) {
            return any_well();
        } else {
            return any_well(trap.bind(atom));
        }
    };
    return std::visit(model, kind);
}

any_apparatus apparatus_of(const scenario& given) {
    const turned<any_trap> trap{{given.trap.kind}, given.trap.turn_axis, given.trap.turn_angle};
    const any_light cooling{given.cooling};
    return with_levels(given.atom, [&]<class Levels>(const Levels& atom) -> any_apparatus {
        if constexpr (repumped_levels<Levels>) {
            return make_apparatus(atom, trap, with_repumper{cooling, any_light{given.repumper.value()}},
                                  given.conditions);
        } else if (given.imaging_light) {
            return make_apparatus(atom, trap, with_imaging{cooling, any_light{*given.imaging_light}}, given.conditions);
        } else {
            return make_apparatus(atom, trap, cooling, given.conditions);
        }
    });
}

atomic_scales scales_of(const atom_choice& atom) {
    return with_levels(atom, [](const auto& levels) { return levels.scales(); });
}

} // namespace engine
