#pragma once

#include <molasses/analysis/site_average.hpp>
#include <molasses/imaging/camera.hpp>
#include <molasses/imaging/detail/photon_counts.hpp>
#include <molasses/imaging/image.hpp>

#include <boost/math/tools/minima.hpp>

namespace molasses::detail {

inline void check_camera(const camera& detector, const image_options& options) {
    using namespace units;
    require_between("camera.background", detector.background, rate{}, 1e10 * per_s);
    require_between("camera.read_noise", detector.read_noise, 0.0, 1e6);
    require_between("camera.pixels", detector.pixels, 1, 1000000);
    require_between("image_options.exposure", options.exposure.value_or(seconds), ns, 1e4 * seconds);
    require_between("image_options.longest_exposure", options.longest_exposure, ns, 1e4 * seconds);
    require_between("image_options.threshold", options.threshold.value_or(0), -1e15, 1e15);
    require_between("image_options.background_lifetime", options.background_lifetime.value_or(seconds), ns,
                    1e300 * seconds);
    require(is_finite(options.filling) && options.filling > 0 && options.filling < 1, "image_options.filling",
            options.filling, "above 0 and below 1");
    require_between("image_options.bins", options.bins, 2, 100000);
}

/// Times are in seconds, and signals in photoelectrons.
class image_model {
public:
    image_model(const site_average& all, const camera& detector, const image_options& options)
        : options_(options), background_(detector.background.si()),
          readout_{detector.read_noise * std::sqrt(std::max(detector.pixels, 1)), detector.electron_multiplying} {
        check_camera(detector, options);
        require(!all.sites.empty(), {"sites", "the number of sites"}, 0, "at least 1");
        const double gas = options.background_lifetime ? 1 / options.background_lifetime->si() : 0;
        for (const site_result& one : all.sites) {
            if (!one.result.run.settled) {
                throw bad_input("the run has not settled, so it has no lifetime for an image", "log10_lifetime_s");
            }
            const estimate rate = one.result.scattering_rate_per_s;
            const estimate lifetime = one.result.log10_lifetime_s;
            if (one.result.model_error && !is_finite(rate.value + lifetime.value)) {
                throw bad_input("no model is good enough for the rate and the lifetime that it needs",
                                "log10_lifetime_s");
            }
            require_between("scattering_rate_per_s", rate.value, 0.0, 1e10);
            require_non_negative({"scattering_rate_per_s", "the error of scattering_rate_per_s"}, rate.error);
            require_between("log10_lifetime_s", lifetime.value, -12.0, 300.0);
            require_non_negative({"log10_lifetime_s", "the error of log10_lifetime_s"}, lifetime.error);
            const estimate light = loss_rate_of(one);
            atoms_.push_back({detector.detected_share() * rate, with_range_of({light.value + gas, light.error}, light,
                                                                              [gas](double x) { return x + gas; })});
        }
    }

    /// The least error rate has many local minima where thresholds are whole counts, so two scans come first.
    [[nodiscard]] double best_exposure() const {
        double fastest = 0;
        for (const source& atom : atoms_) {
            fastest = std::max(fastest, atom.counts.value);
        }
        require(fastest > 0, "scattering_rate_per_s", 0, "above 0 for there to be a best exposure");
        // With no background the error rate levels off, and the slight tilt then picks the shortest exposure.
        const auto cost = [&](double log_time) {
            const double time = std::exp(log_time);
            return std::log(error_rate(time, threshold_for(time)) + 1e-290) + 1e-3 * log_time;
        };
        const double longest = std::log(options_.longest_exposure.si());
        const double shortest = std::min(std::log(0.1 / fastest), longest - 1);
        std::pair best{longest, cost(longest)};
        const auto scan = [&](double from, double to, double step) {
            for (int n = 0; from + n * step < std::min(to, longest); ++n) {
                const double here = cost(from + n * step);
                best = here < best.second ? std::pair{from + n * step, here} : best;
            }
        };
        scan(shortest, longest, 0.7);
        scan(best.first - 0.7, best.first + 0.7, 0.035);
        const auto near = [&](double change) { return cost(best.first + change); };
        const auto [change, least] =
            boost::math::tools::brent_find_minima(near, -0.035, std::min(0.035, longest - best.first), 10);
        return std::min(std::exp(best.first + (least < best.second ? change : 0)), options_.longest_exposure.si());
    }

    [[nodiscard]] image_result result(double time) const {
        const double threshold = threshold_for(time);
        const count_threshold cut(threshold, readout_);
        const auto probability = [&](auto&& of) {
            return carry([&](const source& atom) { return of(fate_of(atom, cut, time)); });
        };
        image_result image{.exposure_s = time,
                           .threshold = threshold,
                           .background_counts = background_ * time,
                           .signal_counts = time * across_sites(atoms_, &source::counts).mean,
                           .false_positive = cut.at(background_ * time).above,
                           .false_negative = probability([](const fate& f) { return f.all().below; }),
                           .loss = probability([](const fate& f) { return f.lost; }),
                           .error_rate = options_.filling * probability([&](const fate& f) { return wrong(f); }),
                           .histogram = histogram(time)};
        const auto with_empty = [&](double filled) { return filled + (1 - options_.filling) * image.false_positive; };
        image.error_rate =
            with_range_of({with_empty(image.error_rate.value), image.error_rate.error}, image.error_rate, with_empty);
        return image;
    }

private:
    /// An atom's rates of photoelectrons and of loss.
    struct source {
        estimate counts;
        estimate loss;
    };
    /// What becomes of a filled site. The four tails add up to 1.
    struct fate {
        tails stayed{};
        tails left{};
        double lost = 0;

        [[nodiscard]] tails all() const { return {stayed.below + left.below, stayed.above + left.above}; }
    };

    [[nodiscard]] fate fate_of(const source& atom, const count_threshold& cut, double time) const {
        const double loss = atom.loss.value * time;
        fate one{.left = cut.while_leaving(background_ * time, atom.counts.value * time, loss),
                 .lost = -std::expm1(-loss)};
        one.stayed.add(std::exp(-loss), cut.at((background_ + atom.counts.value) * time));
        return one;
    }

    [[nodiscard]] double wrong(const fate& f) const {
        return f.stayed.below + (options_.loss_is_error ? f.lost : f.left.below);
    }

    /// The tails of an empty site, and the mean fate of a filled one.
    [[nodiscard]] std::pair<tails, fate> read(double time, double threshold) const {
        const count_threshold cut(threshold, readout_);
        const double weight = 1 / static_cast<double>(atoms_.size());
        fate mean;
        for (const source& atom : atoms_) {
            const fate one = fate_of(atom, cut, time);
            mean.stayed.add(weight, one.stayed);
            mean.left.add(weight, one.left);
            mean.lost += weight * one.lost;
        }
        return {cut.at(background_ * time), mean};
    }

    [[nodiscard]] double error_rate(double time, double threshold) const {
        const auto [empty, filled] = read(time, threshold);
        return (1 - options_.filling) * empty.above + options_.filling * wrong(filled);
    }

    /// The best threshold is the signal above which an atom is more probable than an empty site.
    [[nodiscard]] double threshold_for(double time) const {
        if (options_.threshold) {
            return *options_.threshold;
        }
        const auto high_enough = [&](double count) {
            const auto [empty, filled] = read(time, count + 0.5);
            if ((1 - options_.filling) * empty.above <= 1e-9 * options_.filling * wrong(filled)) {
                return true;
            }
            const auto [next_empty, next] = read(time, count + 1.5);
            const double atoms = options_.loss_is_error ? probability_between(filled.stayed, next.stayed)
                                                        : probability_between(filled.all(), next.all());
            return options_.filling * atoms > (1 - options_.filling) * probability_between(empty, next_empty);
        };
        const double background = background_ * time;
        double low = std::floor(background - 6 * readout_.width(background));
        double high = std::ceil(background + 40 * readout_.width(background) + 750); // no false positive is left
        while (high - low > 1) {
            const double middle = std::floor((low + high) / 2);
            (high_enough(middle) ? high : low) = middle;
        }
        const double whole = high + 0.5;
        if (readout_.noise == 0 && !readout_.multiplied) {
            return whole;
        }
        const auto near = [&](double change) { return error_rate(time, whole + change); };
        const auto [change, least] = boost::math::tools::brent_find_minima(near, -1.0, 1.0, 10);
        return least < near(0) ? whole + change : whole;
    }

    /// The mean of `of(atom)` over the sites, with each atom's errors carried through to first order. The range runs
    /// from the brightest and longest-lived atom to the dimmest and shortest-lived.
    template <class Of> [[nodiscard]] estimate carry(Of&& of) const {
        return across_sites(
                   atoms_,
                   [&](const source& atom) {
                       const auto error_from = [&](estimate source::*member) {
                           constexpr double nudge = 1e-4;
                           const estimate given = atom.*member;
                           source more = atom;
                           source less = atom;
                           (more.*member).value *= 1 + nudge;
                           (less.*member).value *= 1 - nudge;
                           return given.value > 0 ? (of(more) - of(less)) / (2 * nudge) * (given.error / given.value)
                                                  : 0;
                       };
                       estimate found{of(atom), std::hypot(error_from(&source::counts), error_from(&source::loss))};
                       if (atom.counts.low && atom.loss.low) {
                           found.low = of({{*atom.counts.high}, {*atom.loss.low}});
                           found.high = of({{*atom.counts.low}, {*atom.loss.high}});
                       }
                       return found;
                   })
            .mean;
    }

    [[nodiscard]] count_histogram histogram(double time) const {
        const double background = background_ * time;
        double top = background;
        for (const source& atom : atoms_) {
            top = std::max(top, background + atom.counts.value * time);
        }
        count_histogram counts;
        counts.start = std::floor(std::max(background - 6 * readout_.width(background), -6 * readout_.noise)) - 0.5;
        const double span = top + 6 * readout_.width(top) + (readout_.multiplied ? 15 : 5) - counts.start;
        counts.bin = std::ceil(span / options_.bins);
        auto low = read(time, counts.start);
        for (int n = 0; n * counts.bin < span; ++n) {
            const auto high = read(time, counts.start + (n + 1) * counts.bin);
            counts.empty.push_back(probability_between(low.first, high.first));
            counts.filled.push_back(probability_between(low.second.stayed, high.second.stayed) +
                                    probability_between(low.second.left, high.second.left));
            low = high;
        }
        return counts;
    }

    image_options options_;
    double background_;
    readout readout_;
    std::vector<source> atoms_;
};

} // namespace molasses::detail
