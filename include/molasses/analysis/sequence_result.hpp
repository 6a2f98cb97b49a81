#pragma once

#include <molasses/core/results.hpp>

namespace molasses {

/// The atoms at one time.
struct sequence_point {
    double time_s = 0;
    std::size_t stage = 0;           ///< its place among all that have a duration, as they are written
    double depth_uK = 0;             ///< of the trap until then
    double saturation = 0;           ///< I / Isat of the cooling light at the site, until then
    estimate survival{};             ///< the share that has not left its site
    estimate photons{};              ///< so far, for each atom that began
    vec3<estimate> axis_energy_uK{}; ///< of those that are in the site: kinetic, plus the trap's along that axis
};

/// The atoms that scattered about one number of photons.
struct photon_share {
    double photons = 0; ///< their mean. Numbers under 200 are kept apart, and those above to half a percent.
    double stayed = 0;  ///< the share of all atoms
    double left = 0;
};

/// What became of the atoms in a `sequence`. An atom that is not bound when it was last in a trap counts as having
/// left.
struct sequence_result {
    double duration_s = 0;
    double exposure_s = 0; ///< of the stages that are imaged
    estimate survival{};
    estimate loss{};                  ///< 1 - survival, with all its digits
    bool loss_is_upper_bound = false; ///< the loss was too rare to see, and is a bound at 95% confidence
    estimate photons{};               ///< in its site, for each atom that began
    /// Of the survivors, at the end.
    vec3<estimate> axis_energy_uK{};
    vec3<estimate> kinetic_energy_uK{};
    vec3<estimate> axis_mean_quanta{}; ///< the action over h, less a half
    /// In a lattice, classical motion follows an atom that has left. These three add up to the loss. Else they are NaN.
    estimate hopped{};       ///< it was caught in another site
    estimate returned{};     ///< it was caught in its own
    estimate gone{};         ///< it went 30 sites without being caught, or is not bound at the end
    estimate hop_distance{}; ///< the mean of those that hopped, in sites
    std::vector<sequence_point> curve{};
    std::vector<photon_share> photon_distribution{};
    /// For `image_site`: the same of the integral of the scattering rate, in independent groups.
    std::vector<std::vector<photon_share>> exposures{};
    std::uint64_t atoms = 0; ///< that were started
    /// If a limit ended the run before any atom reached the end, it is not `settled`, and only the curve has figures.
    run_report run{};
    molasses::record record{};
    std::string model{};             ///< if the library chose it: which, and why
    bool has_quantum_motion = false; ///< in some stage
    estimate leaked{};               ///< the part of the loss that goes to dark levels. It counts as `gone`.

    friend std::ostream& operator<<(std::ostream& out, const sequence_result& found) {
        if (found.run.settled) {
            out << "survival         " << found.survival << range_text(found.survival) << '\n'
                << "loss             " << (found.loss_is_upper_bound ? "below " : "") << found.loss
                << range_text(found.loss) << '\n';
            if (detail::is_finite(found.hopped.value)) {
                out << "  hopped         " << found.hopped << '\n'
                    << "  returned       " << found.returned << '\n'
                    << "  gone           " << found.gone << '\n';
            }
            if (found.leaked.value > 0) {
                out << "  leaked         " << found.leaked << '\n';
            }
            out << "photons          " << found.photons << range_text(found.photons) << '\n'
                << "energy           " << detail::by_axis(found.axis_energy_uK) << " uK\n"
                << "mean quanta      " << detail::by_axis(found.axis_mean_quanta) << '\n';
        }
        out << "atoms            " << found.atoms << ", " << (found.run.converged ? "converged" : "NOT converged")
            << (found.run.missing.empty() ? "" : ": ") << found.run.missing << '\n';
        return detail::print_warnings(out, found.record);
    }
};

} // namespace molasses
