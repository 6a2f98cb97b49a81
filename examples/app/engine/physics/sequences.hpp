#pragma once

#include <engine/physics/solvers.hpp>

#include <chrono>

namespace engine {

/// For a second run, within the time limit of the first.
[[nodiscard]] molasses::run_options with_time_left(molasses::run_options options,
                                                   std::chrono::steady_clock::time_point began);

/// The scenario must have a sequence. `check_sequence` gives what `check` shows beside the apparatus.
[[nodiscard]] report run_sequence_of(const scenario& given, const molasses::run_options& options);
[[nodiscard]] report check_sequence(const scenario& given);

/// Whether a steady-state run's image would be wrong, because the light empties the well before the atom can settle.
[[nodiscard]] bool image_needs_sequence(const run_findings& found, const scenario& given);
/// The figures of that image, from following the atom through the exposure.
[[nodiscard]] report image_in_time(const scenario& given, const molasses::run_options& options);

/// What becomes of atoms that leave a lattice's site in the steady state, by the semiclassical model. It follows them
/// for this long. Empty if too few left.
[[nodiscard]] std::optional<molasses::hop_shares> hops_in_steady_light(const scenario& given,
                                                                       molasses::units::duration time,
                                                                       const molasses::run_options& options,
                                                                       molasses::record& notes);

} // namespace engine
