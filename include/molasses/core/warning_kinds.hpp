#pragma once

#include <molasses/core/warning.hpp>

/// The kinds of the library's and the program's warnings. docs/warnings.md says what each means.
namespace molasses::warning_kinds {

// A figure is missing.
inline constexpr warning_kind not_settled{"not-settled", 1};
inline constexpr warning_kind ended_early{"ended-early", 1};
inline constexpr warning_kind no_good_model{"no-good-model", 1};
inline constexpr warning_kind no_lifetime{"no-lifetime", 1};
inline constexpr warning_kind no_image{"no-image", 1};
inline constexpr warning_kind site_failed{"site-failed", 1};

// A figure may be wrong beyond its range, or the input may not be what was meant.
inline constexpr warning_kind doubtful_input{"doubtful-input", 2};
inline constexpr warning_kind no_repumper{"no-repumper", 2};
inline constexpr warning_kind uncooled_axis{"uncooled-axis", 2};
inline constexpr warning_kind line_shifted{"line-shifted", 2};
inline constexpr warning_kind off_raman_resonance{"off-raman-resonance", 2};
inline constexpr warning_kind ramp_jumps_back{"ramp-jumps-back", 2};
inline constexpr warning_kind closed_transition_unfit{"closed-transition-unfit", 2};
inline constexpr warning_kind far_scattering{"far-scattering", 2};
inline constexpr warning_kind strong_field{"strong-field", 2};
inline constexpr warning_kind trap_shift_uncertain{"trap-shift-uncertain", 2};
inline constexpr warning_kind trap_scattering{"trap-scattering", 2};
inline constexpr warning_kind loss_left_out{"loss-left-out", 2};
inline constexpr warning_kind tight_waist{"tight-waist", 2};
inline constexpr warning_kind model_unfit{"model-unfit", 2};
inline constexpr warning_kind rate_equations_omit{"rate-equations-omit", 2};
inline constexpr warning_kind grid_too_small{"grid-too-small", 2};
inline constexpr warning_kind axes_share_energy{"axes-share-energy", 2};
inline constexpr warning_kind long_step{"long-step", 2};
inline constexpr warning_kind splitter_bias{"splitter-bias", 2};
inline constexpr warning_kind barely_held{"barely-held", 2};
inline constexpr warning_kind drawn_phases{"drawn-phases", 2};
inline constexpr warning_kind exposure_too_short{"exposure-too-short", 2};
inline constexpr warning_kind rare_cases{"rare-cases", 2};

// The run is unfinished, or a figure is a bound.
inline constexpr warning_kind not_converged{"not-converged", 3};
inline constexpr warning_kind interrupted{"interrupted", 3};
inline constexpr warning_kind still_drifting{"still-drifting", 3};
inline constexpr warning_kind lower_bound{"lower-bound", 3};
inline constexpr warning_kind sites_missing{"sites-missing", 3};
inline constexpr warning_kind few_samples{"few-samples", 3};

// Remarks.
inline constexpr warning_kind leak{"leak", 4};
inline constexpr warning_kind atom_drifts{"atom-drifts", 4};
inline constexpr warning_kind too_hot_for_levels{"too-hot-for-levels", 4};
inline constexpr warning_kind start{"start", 4};
inline constexpr warning_kind hop_shares{"hop-shares", 4};
inline constexpr warning_kind poor_image{"poor-image", 4};
inline constexpr warning_kind frames_differ{"frames-differ", 4};
inline constexpr warning_kind no_effect{"no-effect", 4};
inline constexpr warning_kind slow_method{"slow-method", 4};

} // namespace molasses::warning_kinds
