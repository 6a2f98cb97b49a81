#pragma once

#include <engine/dispatch/findings.hpp>

namespace engine {

/// The scenario must have a sequence. `check_sequence` gives what `check` shows beside the apparatus.
[[nodiscard]] report run_sequence_of(const scenario& given, const molasses::run_options& options);
[[nodiscard]] report check_sequence(const scenario& given);

/// Whether a steady-state run's image would be wrong, because the light empties the well before the atom can settle.
[[nodiscard]] bool image_needs_sequence(const run_findings& found, const scenario& given);
/// The figures of that image, from following the atom through the exposure.
[[nodiscard]] report image_in_time(const scenario& given, const molasses::run_options& options);

} // namespace engine
