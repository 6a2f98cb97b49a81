#pragma once

// What a run knows of the atoms in one exposure. Times are shares of that exposure.

#include <molasses/imaging/imaging.hpp>
#include <molasses/imaging/sequence_image.hpp>

namespace molasses {

/// Atoms that behave alike.
struct atom_class {
    double weight = 1;
    double photoelectrons = 0;         ///< in its site's pixels, if it stays to the end
    double exits = 0;                  ///< the rate at which the light drives it from its site
    std::optional<double> leaves_at{}; ///< or the time at which it does
};

/// What becomes of an atom that has left its site. The rest are gone.
struct hop_shares {
    double hopped = 0;
    double returned = 0;
    double distance = 1; ///< the mean of a hop, in sites
};

/// Empty unless the sequence has followed atoms that left.
[[nodiscard]] inline std::optional<hop_shares> hop_shares_of(const sequence_result& found) {
    if (!detail::is_finite(found.hopped.value) || found.loss_is_upper_bound || !(found.loss.value > 0)) {
        return std::nullopt;
    }
    return hop_shares{found.hopped.value / found.loss.value, found.returned.value / found.loss.value,
                      found.hopped.value > 0 ? found.hop_distance.value : 1};
}

/// All that `draw_frames` needs of a run.
struct imaged_atoms {
    image_result image; ///< of one site
    camera detector;
    image_options options;
    std::vector<atom_class> atoms{};
    vec3<double> axis_weights{};      ///< of the axis along which an atom leaves
    std::optional<hop_shares> hops{}; ///< with none, all that leave are lost
};

/// A steady state does not say where an atom goes. For that, give the result the `hop_shares_of` a sequence.
[[nodiscard]] inline imaged_atoms image_atoms(const site_average& all, const camera& detector,
                                              const image_options& options = {}) {
    imaged_atoms found{image_site(all, detector, options), detector, options};
    const double exposure = found.image.exposure_s;
    for (const site_result& one : all.sites) {
        found.atoms.push_back({1, detector.detected_share() * one.result.scattering_rate_per_s.value * exposure,
                               exposure * std::pow(10.0, -one.result.log10_lifetime_s.value)});
    }
    for (std::size_t a = 0; a < 3; ++a) {
        const double lifetime = all.axis_log10_lifetime_s[a].value;
        const bool is_seen = detail::is_finite(lifetime) && !all.axis_lifetime_is_lower_bound[a];
        found.axis_weights[a] = is_seen ? std::pow(10.0, -lifetime) : 0;
    }
    return found;
}

[[nodiscard]] inline imaged_atoms image_atoms(const lifetime_result& result, const camera& detector,
                                              const image_options& options = {}) {
    return image_atoms(detail::as_one_site(result), detector, options);
}

/// An atom that left is taken to have scattered as the others did, until it had its photons.
[[nodiscard]] inline imaged_atoms image_atoms(const sequence_result& result, const camera& detector,
                                              const image_options& options = {}) {
    imaged_atoms found{image_site(result, detector, options), detector, options, {}, {}, hop_shares_of(result)};
    const double signal = found.image.signal_counts.value;
    for (const std::vector<photon_share>& group : result.exposures) {
        for (const photon_share& one : group) {
            const double own = detector.detected_share() * one.photons;
            const double whole = detail::is_finite(signal) ? std::max(own, signal) : own;
            found.atoms.push_back({one.stayed, own});
            found.atoms.push_back({one.left, whole, 0, whole > 0 ? own / whole : 0});
        }
    }
    return found;
}

} // namespace molasses
