#pragma once

// From a sequence's distribution of photons to the probability of reading a site wrongly.

#include <molasses/analysis/detail/sequence/tally.hpp>
#include <molasses/imaging/detail/image_model.hpp>

namespace molasses {

namespace detail {

/// An atom's photoelectrons are a Poisson number, whose mean follows the integral of its scattering rate.
class sequence_image {
public:
    struct reading {
        tails empty{};
        tails filled{};
        double lost = 0;
        double wrong = 0; ///< of the filled sites
    };

    sequence_image(const sequence_result& found, const camera& detector, const image_options& options)
        : options_(options), share_(detector.detected_share()),
          background_(detector.background.si() * found.exposure_s),
          gas_(options.background_lifetime ? found.exposure_s / options.background_lifetime->si() : 0),
          readout_{detector.read_noise * std::sqrt(detector.pixels), detector.electron_multiplying} {}

    [[nodiscard]] double background() const { return background_; }

    [[nodiscard]] reading read(const std::vector<photon_share>& atoms, double threshold) const {
        const count_threshold cut(threshold, readout_);
        reading all{.empty = cut.at(background_)};
        for (const photon_share& one : atoms) {
            const double signal = share_ * std::max(one.photons, 0.0); // a noisy integral can end below 0
            const tails whole = cut.at(background_ + signal);
            tails left = gas_ > 0 ? cut.while_leaving(background_, signal, gas_) : tails{};
            left = {one.stayed * left.below, one.stayed * left.above};
            left.add(one.left, whole);
            const double stayed = one.stayed * std::exp(-gas_);
            all.filled.add(stayed, whole);
            all.filled.add(1, left);
            all.lost += left.below + left.above;
            all.wrong += stayed * whole.below + left.below + (options_.loss_is_error ? left.above : 0);
        }
        return all;
    }

    [[nodiscard]] double error_rate(const reading& one) const {
        return (1 - options_.filling) * one.empty.above + options_.filling * one.wrong;
    }

    /// A scan, and then finer ones around its best: atoms that go dark can give the error rate several minima.
    [[nodiscard]] double best_threshold(const std::vector<photon_share>& atoms) const {
        double low = std::floor(background_ - 3 * readout_.width(background_));
        double high = std::min(top(atoms), background_ + 40 * readout_.width(background_) + 750);
        std::pair best{2.0, low};
        const double finest = readout_.noise > 0 || readout_.multiplied ? 0.125 : 1;
        for (double step = high; step > finest;) {
            step = std::max(finest, std::floor((high - low) / 32));
            for (int n = 0; low + n * step <= high; ++n) {
                best = std::min(best, {error_rate(read(atoms, low + n * step + 0.5)), low + n * step});
            }
            low = best.second - step;
            high = best.second + step;
        }
        return best.second + 0.5;
    }

    [[nodiscard]] count_histogram histogram(const std::vector<photon_share>& atoms) const {
        count_histogram counts;
        counts.start = std::floor(std::max(background_ - 6 * readout_.width(background_), -6 * readout_.noise)) - 0.5;
        const double span = top(atoms) - counts.start;
        counts.bin = std::ceil(span / options_.bins);
        reading low = read(atoms, counts.start);
        for (int n = 0; n * counts.bin < span; ++n) {
            const reading high = read(atoms, counts.start + (n + 1) * counts.bin);
            counts.empty.push_back(probability_between(low.empty, high.empty));
            counts.filled.push_back(probability_between(low.filled, high.filled));
            low = high;
        }
        return counts;
    }

    /// From the brightest atoms with the least loss to the dimmest with the most, and no narrower than the sampling's.
    void add_ranges(const sequence_result& found, const std::vector<photon_share>& atoms, image_result& image) const {
        if (!found.photons.low || !found.loss.low) {
            return;
        }
        const auto read_with = [&](double photons, double loss) {
            std::vector<photon_share> changed = atoms;
            for (photon_share& one : changed) {
                one = {one.photons * photons / found.photons.value, one.stayed * (1 - loss) / (1 - found.loss.value),
                       one.left * loss / found.loss.value};
            }
            return read(changed, image.threshold);
        };
        // The counts are taken as Poisson's about each atom's signal. If that signal has the photons' shot noise in it,
        // they are binomial, and their lower tail is at least that of a signal 1 + share / 2 times as large.
        const reading best = read_with(*found.photons.high * (1 + share_ / 2), *found.loss.low);
        const reading worst = read_with(*found.photons.low, *found.loss.high);
        const auto set = [](estimate& x, double low, double high) {
            x.low = std::min(low, std::max(x.value - nine_in_ten * x.error, 0.0));
            x.high = std::max(high, x.value + nine_in_ten * x.error);
        };
        const estimate signal = image.signal_counts.value / found.photons.value * found.photons;
        set(image.signal_counts, *signal.low, *signal.high);
        set(image.false_negative, best.filled.below, worst.filled.below);
        set(image.loss, best.lost, worst.lost);
        set(image.error_rate, error_rate(best), error_rate(worst));
    }

private:
    [[nodiscard]] double top(const std::vector<photon_share>& atoms) const {
        const double mean = background_ + share_ * (atoms.empty() ? 0 : atoms.back().photons);
        return mean + 6 * readout_.width(mean) + 15;
    }

    image_options options_;
    double share_;
    double background_;
    double gas_; ///< the exposure over the gas's lifetime
    readout readout_;
};

} // namespace detail

/// The histograms and error rates of the stages that are imaged. Those set the exposure, so `options` has none.
[[nodiscard]] inline image_result image_site(const sequence_result& found, const camera& detector,
                                             const image_options& options = {}) {
    detail::check_camera(detector, options);
    detail::require(!options.exposure, "image_options.exposure", options.exposure.value_or(units::seconds),
                    "left out: a sequence's stages set it");
    if (found.exposures.empty() || !(found.exposure_s > 0)) {
        throw bad_input("the sequence has no stage that is imaged, or no atom has reached its end", "stage");
    }
    const detail::sequence_image model(found, detector, options);
    detail::photon_histogram pooled;
    for (const auto& group : found.exposures) {
        for (const photon_share& one : group) {
            pooled.add(one.photons, one.stayed, one.left);
        }
    }
    const double each = 1 / static_cast<double>(found.exposures.size());
    const std::vector<photon_share> atoms = pooled.scaled_to(each, each);
    const double threshold = options.threshold ? *options.threshold : model.best_threshold(atoms);

    std::array<detail::ratio_sum, 4> sums;
    for (const auto& group : found.exposures) {
        const auto one = model.read(group, threshold);
        double photons = 0;
        double stayed = 0;
        for (const photon_share& bin : group) {
            photons += bin.stayed * bin.photons;
            stayed += bin.stayed;
        }
        sums[0].add(photons, stayed);
        sums[1].add(one.filled.below);
        sums[2].add(one.lost);
        sums[3].add(model.error_rate(one));
    }
    image_result image{.exposure_s = found.exposure_s,
                       .threshold = threshold,
                       .background_counts = model.background(),
                       .signal_counts = detector.detected_share() * sums[0].result(),
                       .false_positive = model.read({}, threshold).empty.above,
                       .false_negative = sums[1].result(),
                       .loss = sums[2].result(),
                       .error_rate = sums[3].result(),
                       .histogram = model.histogram(atoms),
                       .record = found.record};
    model.add_ranges(found, atoms, image);
    if (found.loss_is_upper_bound) { // at worst, as many leave at once
        image.loss.value += found.loss.value;
        image.false_negative.value += found.loss.value;
        image.error_rate.value += options.filling * found.loss.value;
        detail::mark_bounds(options, false, image);
    } else if (image.false_negative.value < 1 / static_cast<double>(found.atoms)) {
        image.record.warnings.add(warning_kinds::rare_cases,
                                  detail::text("The ", found.atoms,
                                               " atoms that were followed may hold none of "
                                               "a rarer kind that stays dark, so false negatives may be more common."));
    }
    image.record.describe(detector);
    return image;
}

} // namespace molasses
