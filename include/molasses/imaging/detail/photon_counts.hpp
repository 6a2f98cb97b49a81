#pragma once

// The probability that a camera's signal, in photoelectrons, lies below or above a threshold. Both are kept, so that
// the smaller has all its digits.

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace molasses::detail {

struct tails {
    double below = 0;
    double above = 0;

    void add(double weight, tails other) {
        below += weight * other.below;
        above += weight * other.above;
    }
};

/// The probability of lying between two thresholds.
inline double probability_between(tails low, tails high) {
    return std::max(0.0, high.below < low.above ? high.below - low.below : low.above - high.above);
}

inline tails normal_tails(double z) {
    return {std::erfc(-z / std::numbers::sqrt2) / 2, std::erfc(z / std::numbers::sqrt2) / 2};
}

/// n photoelectrons give the signal n, or with multiplication a gamma variate of shape n. Read noise adds to that.
struct readout {
    double noise = 0;
    bool multiplied = false;

    /// The signal's standard deviation at a Poisson mean, and one count more.
    [[nodiscard]] double width(double mean) const {
        return std::sqrt((multiplied ? 2 : 1) * std::max(mean, 0.0) + noise * noise + 1);
    }
};

/// One threshold on one readout. Small counts are summed exactly, and large ones taken from the saddle point.
class count_threshold {
public:
    count_threshold(double threshold, readout camera)
        : threshold_(camera.noise == 0 && !camera.multiplied ? std::floor(threshold) + 0.5 : threshold),
          camera_(camera), summed_(camera.noise <= 10 && threshold <= (camera.multiplied ? 500 : 3e4)) {
        if (summed_ && threshold_ + reach * camera.noise >= 0) {
            camera.multiplied ? tabulate_multiplied() : tabulate_counted();
        }
    }

    /// For a Poisson number of photoelectrons.
    [[nodiscard]] tails at(double mean) const { return summed_ ? sum(mean) : saddle_point(mean); }

    /// The same for an atom that leaves before the end, at the rate `loss` per exposure. Had it stayed, it would have
    /// added `signal` to the `background`. The two tails add up to the probability of leaving.
    [[nodiscard]] tails while_leaving(double background, double signal, double loss) const {
        const auto leaves = [&](double from, double to) {
            return std::exp(-loss * from) * -std::expm1(-loss * (to - from));
        };
        // An atom that leaves before this time is sure to stay below the threshold.
        const double margin = threshold_ - 9 * camera_.width(threshold_) - background;
        double time = margin <= 0 ? 0 : margin >= signal ? 1 : margin / signal;
        tails total{leaves(0, time), 0};
        while (time < 1) {
            const double mean = background + signal * time;
            const double step = std::min(1 - time, 1 / std::max({1.0, signal / camera_.width(mean), loss}));
            tails last;
            for (int n = -2; n <= 2; ++n) {
                const auto index = static_cast<std::size_t>(std::abs(n));
                const double node = (1 + std::copysign(gauss::abscissa()[index], n)) / 2;
                const double weight = gauss::weights()[index] / 2;
                last = at(mean + signal * step * node);
                total.add(weight * step * loss * std::exp(-loss * (time + step * node)), last);
            }
            time = step < 1 - time ? time + step : 1;
            if (leaves(time, 1) * last.below <= 1e-14 * total.below) {
                total.above += leaves(time, 1);
                break;
            }
        }
        return total;
    }

private:
    static constexpr double reach = 39;                      ///< a normal tail underflows beyond this
    using gauss = boost::math::quadrature::gauss<double, 5>; ///< it lists the nodes from 0 to 1, of those from -1 to 1

    /// The tails, given n photoelectrons.
    [[nodiscard]] tails given(long n) const {
        if (n < first_) {
            return {1, 0};
        }
        const auto index = static_cast<std::size_t>(n - first_);
        return index < table_.size() ? table_[index] : tails{0, 1};
    }

    void tabulate_counted() {
        const double noise = camera_.noise;
        first_ = std::max(0L, std::lround(std::ceil(threshold_ - reach * noise)));
        for (long n = first_; static_cast<double>(n) < threshold_ + reach * noise; ++n) {
            table_.push_back(normal_tails((threshold_ - static_cast<double>(n)) / noise));
        }
    }

    /// A gamma variate of shape n exceeds y as often as a Poisson variate of mean y falls short of n. So the tails are
    /// sums of p_k, the Poisson probability of k averaged over y = threshold - read noise, for y > 0. With v the
    /// noise's variance and m = threshold - v, integration by parts gives k p_k = m p_(k-1) + v p_(k-2).
    void tabulate_multiplied() {
        const double noise = camera_.noise;
        const double v = noise * noise;
        const double m = threshold_ - v;
        const auto size =
            static_cast<std::size_t>(std::pow(std::sqrt(std::max(threshold_, 0.0) + reach * noise) + 27, 2));
        std::vector<double> p(size);
        p[0] = std::exp(v / 2 - threshold_) * (noise > 0 ? normal_tails(m / noise).below : 1);
        if (m >= 0) {
            const double z = noise > 0 ? threshold_ / noise : 0;
            p[1] = m * p[0] + noise * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
            for (std::size_t k = 2; k < size; ++k) {
                p[k] = (m * p[k - 1] + v * p[k - 2]) / static_cast<double>(k);
            }
        } else { // here the recurrence is stable only downwards, as the ratio p_k / p_(k-1)
            double ratio = 2 * v / (std::sqrt(m * m + 4 * v * (static_cast<double>(size) + 0.5)) - m);
            for (std::size_t k = size - 1; k > 0; --k) {
                p[k] = ratio = v / (static_cast<double>(k + 1) * ratio - m);
            }
            for (std::size_t k = 1; k < size; ++k) {
                p[k] *= p[k - 1];
            }
        }
        table_.resize(size + 1);
        table_[0].above = noise > 0 ? normal_tails(threshold_ / noise).above : 0;
        for (std::size_t k = 0; k < size; ++k) {
            table_[k + 1].above = table_[k].above + p[k];
            table_[size - k - 1].below = table_[size - k].below + p[size - k - 1];
        }
    }

    /// Sums outwards from the likeliest count, until the terms no longer matter to the tail that they run into.
    [[nodiscard]] tails sum(double mean) const {
        if (std::sqrt(mean) - std::sqrt(static_cast<double>(first_) + static_cast<double>(table_.size())) > 27) {
            return {0, 1};
        }
        const auto mode = static_cast<long>(mean);
        tails total;
        double probability = 1;
        for (long n = mode; probability > 1e-17 * total.above + 1e-300; ++n) {
            total.add(probability, given(n));
            probability *= mean / static_cast<double>(n + 1);
        }
        probability = 1;
        for (long n = mode; n > 0 && probability > 1e-17 * total.below + 1e-300; --n) {
            probability *= static_cast<double>(n) / mean;
            total.add(probability, given(n - 1));
        }
        const double all = total.below + total.above;
        return {total.below / all, total.above / all};
    }

    /// Barndorff-Nielsen's r*, from the cumulant function K(s) = v s^2 / 2 + mean (e^s - 1), or mean s / (1 - s) with
    /// multiplication. Its relative error is about one over the variance, however far out the tail is.
    [[nodiscard]] tails saddle_point(double mean) const {
        const double v = camera_.noise * camera_.noise;
        const bool multiplied = camera_.multiplied;
        if (mean < 1e-9) {
            return v > 0 ? normal_tails(threshold_ / camera_.noise) : tails{1, 0};
        }
        const double excess = threshold_ - mean;
        const auto rise = [&](double s) { // K'(s) - mean
            return v * s + mean * (multiplied ? s * (2 - s) / ((1 - s) * (1 - s)) : std::expm1(s));
        };
        const auto curvature = [&](double s) { return v + mean * (multiplied ? 2 / std::pow(1 - s, 3) : std::exp(s)); };
        if (const double z = excess / std::sqrt(curvature(0)); std::abs(z) < 1e-5) {
            return normal_tails(z + (multiplied ? 1 : 1.0 / 6) * mean / std::pow(curvature(0), 1.5));
        }
        // K' is convex, so Newton's method falls straight to the root from a start above it.
        double s = excess / curvature(0);
        if (excess > 0) {
            s = std::min(s, multiplied ? 1 - std::sqrt(mean / threshold_) : std::log1p(excess / mean));
        }
        for (int n = 0; n < 200; ++n) {
            const double change = (rise(s) - excess) / curvature(s);
            s -= change;
            if (std::abs(change) <= 1e-13 * std::abs(s)) {
                break;
            }
        }
        const double counted =
            std::abs(s) < 1e-3 ? s * s * (0.5 + s * (1.0 / 3 + s * (0.125 + s / 30))) : s * std::exp(s) - std::expm1(s);
        const double w =
            std::copysign(std::sqrt(v * s * s + 2 * mean * (multiplied ? std::pow(s / (1 - s), 2) : counted)), s);
        const double u = std::sqrt(curvature(s)) * (v == 0 && !multiplied ? 2 * std::sinh(s / 2) : s);
        return normal_tails(std::abs(w) > reach ? w : w + std::log(u / w) / w);
    }

    double threshold_;
    readout camera_;
    bool summed_;
    long first_ = 0;
    std::vector<tails> table_; ///< given `first_` photoelectrons and more
};

} // namespace molasses::detail
