#pragma once

// The phase-space model's error as a function of the regime. docs/accuracy.md has the maps that these ranges are read
// from. Each is that of the truth over the model's figure.

#include <molasses/core/model_error.hpp>
#include <molasses/unraveling/detail/phase_space/plan.hpp>

namespace molasses::detail {
/// Whether the light is gray molasses or EIT: both ground levels are coherent, and it lies blue of the line.
inline bool has_dark_state(const phase_space_setup& setup, const phase_space_plan& plan) {
    return (setup.terms.drives.size() > 1 ? !plan.layout.split
                                          : setup.terms.ground_size() >= setup.terms.excited_size()) &&
           setup.terms.detuning_at({}) > 0;
}

/// How near an atom is to a lowest level, which classical motion lacks: a zero-point energy over the atom's energy.
struct zero_point_shares {
    double trap;
    double light; ///< of a standing wave that is as deep as the largest light shift

    zero_point_shares(const phase_space_setup& setup, const phase_space_plan& plan, double energy)
        : trap(std::ranges::max(setup.frequency) / 2 / energy),
          light(std::sqrt(plan.survey.light_shift[0] / setup.mass) / energy) {}
};

inline model_error red_molasses_error(const zero_point_shares& share, bool is_sparsely_mapped) {
    const auto factors = error_range::of_factors;
    // The atom sits in the light's own wells, and classical motion strays too far from their dark bottoms.
    const double beyond = std::clamp(share.light - 1, 0.0, 0.6);
    const error_range energy = is_sparsely_mapped || share.trap > 0.65 ? factors(0.85, 1.25)
                               : share.trap > 0.35                     ? factors(0.97, 1.12)
                               : share.light < 0.25                    ? factors(0.95, 1.22)
                                                                       : factors(0.91, 1.10);
    return {energy, factors(0.92 - 0.6 * beyond, 1.005), {-0.35 - 4 * beyond, 0.45}};
}

inline model_error gray_molasses_error(const zero_point_shares& share) {
    const auto factors = error_range::of_factors;
    return share.light < 0.8 && share.trap < 0.7 ? model_error{factors(0.85, 1.25), factors(0.9, 1.1), {-0.2, 0.8}}
                                                 : model_error{factors(0.74, 1.26), factors(0.62, 1.3), {-0.2, 1.2}};
}

inline model_error phase_space_error(const phase_space_setup& setup, const phase_space_plan& plan,
                                     const regime& found) {
    const auto factors = error_range::of_factors;
    if (!plan.survey.is_lit(0)) { // it is classical mechanics, with the error of the step
        return {factors(0.99, 1.01), {}, {-0.05, 0.05}};
    }
    const bool is_free = setup.depth == 0; // and so has only half of kT
    const zero_point_shares share(setup, plan, std::max((is_free ? 2 : 1) * found.energy, 1e-30));
    const bool has_few_levels = !is_free && setup.depth < 2 * std::ranges::max(setup.frequency);
    if (has_few_levels || (setup.is_narrow && (!is_free || setup.mass < 10))) { // no map covers these
        return {factors(0.4, 2.5), factors(0.6, 1.6), {-3, 3}};
    }
    model_error known = has_dark_state(setup, plan) ? gray_molasses_error(share)
                                                    : red_molasses_error(share, is_free || plan.layout.kept[0] != 0);
    // A lifetime is an exponential of the depth over the energy, so its error grows with its logarithm.
    const double further = std::max(found.decades - 8.5, 0.0);
    known.lifetime.low -= 0.2 * further;
    known.lifetime.high += 0.35 * further;
    return known;
}

} // namespace molasses::detail
