#pragma once

#include <molasses/hamiltonian/detail/assemble.hpp>
#include <molasses/hamiltonian/detail/diagnose.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>
#include <molasses/light/detail/viewed_light.hpp>
#include <molasses/light/repumper.hpp>
#include <molasses/trap/turned.hpp>

namespace molasses {

/// A `flat_apparatus` that keeps its parts, so that a classical step can be compiled for them.
template <level_structure Levels, potential_model Trap, light_model Light> class apparatus : public flat_apparatus {
public:
    using levels = Levels;
    using trap_type = Trap;
    using light_type = Light;
    static constexpr bool has_site = well_model<Trap>;

    /// From the models of the three, and the record of what they were made from. `make_apparatus` is simpler.
    apparatus(const Levels& atom, const Trap& trap, const Light& light, const conditions& given, record inputs)
        : apparatus(flat_apparatus(flatten(atom, trap, light, given, inputs)), atom, trap, light) {
        inputs_ = std::move(inputs);
    }

    /// The parts. Trap and light are the models that `bind` returned.
    [[nodiscard]] const Levels& atom() const { return atom_; }
    [[nodiscard]] const Trap& trap() const { return trap_; }
    [[nodiscard]] const Light& light() const { return light_; }

    /// The same atom, trap and light under other conditions.
    [[nodiscard]] apparatus under(const conditions& other) const { return {atom_, trap_, light_, other, inputs_}; }

    /// For sequences: the same with its oscillators ahead.
    [[nodiscard]] apparatus with_phases(const phase_leads& lead) const {
        Light shifted = light_;
        detail::shift_phases(shifted, lead);
        conditions other = given();
        other.trap_chop.phase -= terms().trap.chop.chops() ? lead(detail::oscillator_of(terms().trap.chop)) : 0;
        return {atom_, trap_, shifted, other, inputs_};
    }

private:
    apparatus(const flat_apparatus& flat, Levels atom, Trap trap, Light light)
        : flat_apparatus(flat), atom_(std::move(atom)), trap_(std::move(trap)), light_(std::move(light)) {}

    static contents flatten(const Levels& atom, const Trap& trap, const Light& light, const conditions& given,
                            const record& inputs) {
        const atomic_scales scales = atom.scales();
        detail::validate(given, scales);
        const auto& [b, unit] = std::pair(given.magnetic_field, scales.magnetic_field);
        const level_shift zeeman =
            atom.zeeman_shift(detail::in_frame_of(light, {b[0] / unit, b[1] / unit, b[2] / unit}));
        const auto& g = given.gravity;

        contents all{.scales = scales,
                     .given = given,
                     .terms = detail::assemble(detail::level_table(atom), zeeman, trap, light),
                     .light = light.summary(),
                     .zeeman = zeeman,
                     .site = {0, detail::thrice(std::numbers::pi)},
                     .scalar_shifts = detail::scalar_shifts_of(trap),
                     .score = {},
                     .inputs = inputs,
                     .review = [atom, trap, light](const flat_apparatus& flat, record& out) {
                         const apparatus whole(flat, atom, trap, light);
                         whole.review(whole.atom_, out);
                         whole.review(whole.trap_, out);
                     }};
        detail::add_surroundings(all.terms, given, scales,
                                 detail::in_frame_of(light, {g[0].si(), g[1].si(), g[2].si()}));
        if constexpr (has_site) {
            all.site = trap.site();
            all.score = detail::score_function_of(trap);
        }
        return all;
    }

    template <class Part> void review(const Part& part, record& out) const {
        if constexpr (reviews_apparatus<Part, apparatus>) {
            part.review(*this, out);
        }
    }

    Levels atom_;
    Trap trap_;
    Light light_;
    record inputs_;
};

/// Binds a `potential` and a `light_field` to a `level_structure`. It throws `bad_input` for a value out of range.
template <class Levels, class Trap, class Light>
[[nodiscard]] auto make_apparatus(const Levels& atom, const Trap& trap, const Light& light,
                                  const conditions& given = {}) {
    if constexpr (detail::check_parts<Levels, Trap, Light>()) {
        record inputs;
        inputs.describe(atom);
        inputs.describe(trap);
        inputs.describe(light);
        const auto well = detail::model_of(trap, atom);
        const auto field = detail::model_of(light, atom.scales());
        if constexpr (detail::is_turned<decltype(well)>) {
            return apparatus{atom, well.upright, detail::viewed_light(field, detail::turned_view(well.own_axes)), given,
                             inputs};
        } else {
            return apparatus{atom, well, field, given, inputs};
        }
    }
}

} // namespace molasses
