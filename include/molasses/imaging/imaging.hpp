#pragma once

// From a scattering rate and a lifetime to the probability of reading a site wrongly.

#include <molasses/imaging/detail/image_model.hpp>

namespace molasses {
namespace detail {

inline site_average as_one_site(const lifetime_result& result) {
    site_average one{.lifetime_is_lower_bound = result.lifetime_is_lower_bound,
                     .sites = {{.result = result}},
                     .record = result.record};
    one.axis_log10_lifetime_s = result.axis_log10_lifetime_s;
    one.axis_lifetime_is_lower_bound = result.axis_lifetime_is_lower_bound;
    return one;
}

} // namespace detail

/// The histograms and error rates of one exposure on `detector`, over `all` the sites and with one threshold for them
/// all.
[[nodiscard]] inline image_result image_site(const site_average& all, const camera& detector,
                                             const image_options& options = {}) {
    const detail::image_model model(all, detector, options);
    image_result image = model.result(options.exposure ? options.exposure->si() : model.best_exposure());
    if (all.lifetime_is_lower_bound) {
        detail::mark_bounds(options, !options.exposure, image);
    }

    record& notes = image.record = all.record;
    notes.describe(detector);
    notes.add("image.exposure", options.exposure);
    notes.add("image.threshold", options.threshold);
    notes.add("image.background_lifetime", options.background_lifetime);
    notes.add("image.filling", options.filling);
    notes.add("image.loss_is_error", options.loss_is_error ? "yes" : "no");
    if (!options.exposure && image.exposure_s > 0.999 * options.longest_exposure.si()) {
        notes.warnings.add(warning_kinds::poor_image,
                           "The error rate is still falling at `image_options.longest_exposure`.");
    }
    if (image.error_rate.value > 0.9 * std::min(options.filling, 1 - options.filling)) {
        notes.warnings.add(warning_kinds::poor_image, "The image is little better than a guess.");
    }
    double slowest = 0;
    for (const site_result& one : all.sites) {
        slowest = std::max(slowest, one.result.run.relaxation_time_s);
    }
    if (image.exposure_s < 5 * slowest) {
        notes.warnings.add(warning_kinds::exposure_too_short,
                           detail::text("The atom takes about ", 5 * slowest,
                                        " s to settle, which is longer than the "
                                        "exposure. Its loss then depends on how it starts, and these figures do not."),
                           {{"settling_s", 5 * slowest}});
    }
    return image;
}

/// The same for the one site of `result`.
[[nodiscard]] inline image_result image_site(const lifetime_result& result, const camera& detector,
                                             const image_options& options = {}) {
    return image_site(detail::as_one_site(result), detector, options);
}

} // namespace molasses
