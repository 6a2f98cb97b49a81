#pragma once

// What is asked of an image, and what it shows.

#include <molasses/core/results.hpp>

namespace molasses {

/// How an image is taken and read.
struct image_options {
    std::optional<units::duration> exposure{};            ///< the best one, if left out
    std::optional<double> threshold{};                    ///< a signal above it reads as an atom; the best, if left out
    std::optional<units::duration> background_lifetime{}; ///< from collisions with the gas; none, if left out
    double filling = 0.5;                                 ///< the share of the sites that start with an atom
    bool loss_is_error = false;                           ///< an atom that is seen and then lost counts as an error too
    units::duration longest_exposure = 100 * units::seconds; ///< where the search for the best ends
    int bins = 200;                                          ///< the most that the histograms have
};

/// The probability of each signal. Bin n runs from `start + n * bin`, in photoelectrons.
struct count_histogram {
    double start = 0;             ///< in photoelectrons
    double bin = 1;               ///< its width
    std::vector<double> empty{};  ///< for a site with no atom
    std::vector<double> filled{}; ///< at the start of the exposure
};

/// Errors and ranges are those of the scattering rate and the lifetime, carried through at this exposure and threshold.
/// A figure that rests on a bound has no error.
struct image_result {
    double exposure_s = 0;        ///< as given, or the best
    double threshold = 0;         ///< in photoelectrons, as all counts
    double background_counts = 0; ///< the mean of an empty site
    estimate signal_counts{};     ///< what an atom that stays adds to that
    double false_positive = 0;    ///< the probability that an empty site reads as filled
    estimate false_negative{};    ///< the probability that a filled site reads as empty, whether or not its atom stays
    estimate loss{};              ///< the probability that an atom has left by the end, whether or not it was seen
    estimate error_rate{};        ///< per site: false positives and negatives, weighted by the filling
    bool errors_are_upper_bounds = false; ///< because the lifetime is a lower bound
    count_histogram histogram{};          ///< at this exposure
    molasses::record record{};            ///< parameters and warnings
    /// They were chosen for a lifetime that is only a bound. The best for the true one are no smaller.
    bool exposure_is_lower_bound = false;
    bool threshold_is_from_bound = false;

    friend std::ostream& operator<<(std::ostream& out, const image_result& image) {
        const char* bound = image.errors_are_upper_bounds ? "below " : "";
        const auto shown = [](const estimate& x) { return detail::text(x, range_text(x)); };
        const char* from_bound = image.threshold_is_from_bound ? ", from a bound" : "";
        out << "exposure         " << (image.exposure_is_lower_bound ? "above " : "") << image.exposure_s << " s\n"
            << "counts           " << image.signal_counts << " on a background of " << image.background_counts
            << (image.exposure_is_lower_bound ? ", from a bound" : range_text(image.signal_counts)) << '\n'
            << "threshold        " << image.threshold << from_bound << '\n'
            << "false positives  " << image.false_positive << from_bound << '\n'
            << "false negatives  " << bound << shown(image.false_negative) << '\n'
            << "atoms lost       " << bound << shown(image.loss) << '\n'
            << "error rate       " << bound << shown(image.error_rate) << '\n';
        return detail::print_warnings(out, image.record);
    }
};

namespace detail {

/// For an image whose loss is only a bound.
inline void mark_bounds(const image_options& options, bool chose_exposure, image_result& image) {
    image.errors_are_upper_bounds = true;
    image.exposure_is_lower_bound = chose_exposure;
    image.threshold_is_from_bound = chose_exposure || !options.threshold;
    image.false_negative.error = image.loss.error = image.error_rate.error = 0;
    image.signal_counts.error = chose_exposure ? 0 : image.signal_counts.error;
}

} // namespace detail

} // namespace molasses
