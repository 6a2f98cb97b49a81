#include <engine/physics/setups.hpp>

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

template <class Tag> apparatus_of<Tag, trapped> setups<Tag>::in_trap(const scenario& given) {
    return make_apparatus(Tag::make(given.atom), trap_of(given), light_of<Tag>(given), given.conditions);
}

template <class Tag> apparatus_of<Tag, no_well> setups<Tag>::free(const scenario& given) {
    return make_apparatus(Tag::make(given.atom), no_well{}, light_of<Tag>(given), given.conditions);
}

vec3<double> beam_depths(const trap_kind& kind, const scenario& given) {
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) {
        const any_well well = any_trap{kind}.bind(Tag::make(given.atom));
        const auto depth = [&](std::size_t beam) {
            using levels = decltype(Tag::make(given.atom));
            return std::abs(detail::least_eigenvalue(detail::cooled_level<levels>(well.shifts().at(beam))));
        };
        return vec3<double>{depth(0), depth(1), depth(2)};
    });
}

detail::described_line line_of(const scenario& given) {
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) -> detail::described_line {
        if constexpr (Tag::is_closed) {
            return detail::described_line(setups<Tag>::in_trap(given));
        } else {
            throw bad_input("the rate equations take a closed transition, and no hyperfine levels", "method.motion");
        }
    });
}

model_choice choose_motion(const scenario& given) {
    if (given.imaging_light) {
        return {.reason = detail::two_line_reason, .rates = true};
    }
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) {
        const auto choose_in = [&](const auto& setup) {
            return choose_model(setup, given.method.options, given.method.wants_lifetime);
        };
        return given.trap.holds() ? choose_in(setups<Tag>::in_trap(given)) : choose_in(setups<Tag>::free(given));
    });
}

} // namespace engine

#define ENGINE_INSTANTIATE(spin) ENGINE_SETUPS_OF_SPIN(template, spin)
ENGINE_FOR_EACH_SPIN(ENGINE_INSTANTIATE)
#define ENGINE_INSTANTIATE_LINE(spin) ENGINE_SETUPS(template, spin, closed)
ENGINE_FOR_EACH_LINE(ENGINE_INSTANTIATE_LINE)
