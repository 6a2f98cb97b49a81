#pragma once

// An `any_apparatus` within the matrices of a larger atom. The wave packet and the mean force have steps of a fixed
// size, so a program that takes any atom compiles them for a few sizes alone.

#include <molasses/atom/hyperfine.hpp>
#include <molasses/hamiltonian/any_apparatus.hpp>
#include <molasses/hamiltonian/detail/placement.hpp>

namespace molasses::detail {

/// It has the states and the pattern of dipole elements of `Shape`. Their strengths are in the `shift_table`.
template <level_structure Shape> struct padded_levels : Shape {
    static constexpr bool is_padded = true;
};

/// A `potential_model` of three terms, of which the last may be empty.
class padded_trap {
public:
    static constexpr std::size_t terms = 3;

    explicit padded_trap(any_apparatus setup) : setup_(std::move(setup)) {
        const auto& statics = setup_.terms().statics;
        require(statics.size() <= 1 + terms, {"trap", "the number of the trap's terms"}, statics.size() - 1,
                "at most 3 for this model, if it is chosen at run time");
        std::transform(statics.begin() + 1, statics.end(), shifts_.begin(),
                       [](const auto& term) { return term.shift; });
    }

    [[nodiscard]] const std::array<level_shift, terms>& shifts() const { return shifts_; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        std::array<profile<Real>, terms> all;
        if constexpr (std::same_as<Real, simd>) {
            setup_.trap_on_lanes().profiles(r, all);
        } else {
            const auto& statics = setup_.terms().statics;
            std::transform(statics.begin() + 1, statics.end(), all.begin(),
                           [&](const auto& term) { return term.shape(r); });
        }
        return all;
    }

private:
    any_apparatus setup_;
    std::array<level_shift, terms> shifts_;
};

/// The drives, as a light model offers them.
struct listed_light {
    std::span<const drive> drives;

    [[nodiscard]] auto field(const vec3<double>& r, double time) const { return drives[0].sample(r, time); }
    [[nodiscard]] auto field(const vec3<simd>& r, simd time) const { return drives[0].sample_in_lanes(r, time); }
    [[nodiscard]] auto repumper_field(const vec3<double>& r, double time) const { return drives[1].sample(r, time); }
    [[nodiscard]] auto repumper_field(const vec3<simd>& r, simd time) const {
        return drives[1].sample_in_lanes(r, time);
    }
};

template <level_structure Shape> class padded_apparatus : public any_apparatus {
public:
    using levels = padded_levels<Shape>;
    using trap_type = padded_trap;
    static constexpr bool has_site = true; ///< it may still be one of no depth

    padded_apparatus(const any_apparatus& setup, state_placement places)
        : any_apparatus(setup), trap_(setup), places_(std::move(places)) {}

    [[nodiscard]] const padded_trap& trap() const { return trap_; }
    [[nodiscard]] listed_light light() const { return {terms().drives}; }
    [[nodiscard]] const state_placement& placement() const { return places_; }

private:
    padded_trap trap_;
    state_placement places_;
};

template <class Shape, class... Larger, class Use> auto in_first_that_fits(const any_apparatus& setup, Use&& use) {
    if (std::optional<state_placement> places = place_states(setup.terms(), state_pattern::of<Shape>())) {
        return use(padded_apparatus<Shape>(setup, std::move(*places)));
    }
    if constexpr (sizeof...(Larger) > 0) {
        return in_first_that_fits<Larger...>(setup, use);
    } else {
        throw bad_input("chosen at run time, this model takes closed transitions up to F = 9/2, and hyperfine levels "
                        "up to I = 4: give make_simulator the atom itself",
                        "method.motion");
    }
}

/// Calls `use(padded_apparatus)`.
template <class Use> auto with_padded(const any_apparatus& setup, Use&& use) {
    return in_first_that_fits<closed_transition<1>, closed_transition<4>, closed_transition<9>, hyperfine<3>,
                              hyperfine<8>>(setup, use);
}

} // namespace molasses::detail
