#pragma once

// Where a steady state does not say enough for an image, a sequence of one stage follows the atoms.

#include <molasses/analysis/sequence.hpp>
#include <molasses/imaging/imaged_atoms.hpp>

namespace molasses {
namespace detail {

/// The precisions of `options` were meant for a lifetime, and a loss in one exposure may be far rarer.
inline run_options for_side_run(run_options options) {
    options.checkpoint = nullptr;
    options.rounds.reset();
    options.precision = std::max(options.precision, 0.3);
    return options;
}

} // namespace detail

/// Whether the light empties the well before an atom settles. The steady state is then that of a few that stay long,
/// and says little of a short `exposure`.
[[nodiscard]] inline bool empties_before_settling(const lifetime_result& found, units::duration exposure) {
    const double lifetime = std::pow(10.0, found.log10_lifetime_s.value);
    const double relaxation = found.run.relaxation_time_s;
    return found.run.settled && !found.lifetime_is_lower_bound && lifetime < 20 * relaxation &&
           exposure.si() < 5 * std::max(relaxation, lifetime);
}

/// For that case: follows atoms from the well's lowest state through the `exposure`. Its only warning says so.
[[nodiscard]] inline sequence_result follow_exposure(const stage& exposure, const run_options& options = {}) {
    sequence_result found = run_sequence({.stages = {exposure}}, detail::for_side_run(options));
    found.record.warnings = {warning(
        found.run.settled ? warning_kinds::start : warning_kinds::no_image,
        found.run.settled
            ? "This light empties the well before the atom settles. So the image is that of an atom which starts in "
              "the well's lowest state, and is followed through the exposure. Give `start.temperature` for another "
              "start."
            : "There is no image: the run was ended before an atom was followed through the exposure.")};
    return found;
}

/// Says where the atoms of `source` go when they leave, if `sites` images are likely to show one that does. `light` is
/// a stage of the steady light with a classical model, whose duration is not used. Its warnings go to `notes`.
[[nodiscard]] inline imaged_atoms with_hops(imaged_atoms source, stage light, double sites, const run_options& options,
                                            record& notes) {
    const detail::mean_trap trap(light.recipe.setup({}));
    const bool knows_axes = source.axis_weights != vec3<double>{}; // a sequence does not tell them apart
    for (std::size_t a = 0; a < 3; ++a) {
        source.axis_weights[a] = !trap.moves[a] || !trap.is_periodic(a) ? 0 : knows_axes ? source.axis_weights[a] : 1;
    }
    const double exits = std::ranges::max(source.atoms, {}, &atom_class::exits).exits;
    if (exits * sites < 0.01 || source.axis_weights == vec3<double>{}) {
        return source;
    }
    if (source.image.errors_are_upper_bounds) {
        notes.warnings.add(warning_kinds::lower_bound,
                           "The lifetime is a lower bound, so too many atoms may leave in the frames.");
    }
    if (trap.setup.scales().is_narrow()) {
        notes.warnings.add(warning_kinds::hop_shares,
                           "On a narrow line hops are not told from losses: in the frames, all that leave are lost.");
        source.hops.reset();
        return source;
    }
    // An atom is caught again within a few hundred photons.
    const double rate = source.atoms[0].photoelectrons / source.detector.detected_share() / source.image.exposure_s;
    light.duration = std::min(2000 / rate, 1.0) * units::seconds;
    run_options rough = detail::for_side_run(options);
    rough.energy_precision = 0.1;
    const sequence_result found = run_sequence({.start = {.steady = true}, .stages = {light}}, rough);
    source.hops = found.run.converged ? hop_shares_of(found) : std::nullopt;
    notes.warnings.add(
        warning_kinds::hop_shares,
        source.hops
            ? "How the atoms that leave divide into hops, returns and losses is from the semiclassical model."
            : "Hops are not told from losses, as too few were seen in the time: in the frames, all that leave are "
              "lost.");
    return source;
}

} // namespace molasses
