#pragma once

// Weight windows in bins of the score (Booth and Hendricks, Nucl. Technol. Fusion 5, 90). A walker that is heavier than
// its bin wants is split, and lighter ones merge. Any choice of windows leaves the means unbiased.

#include <molasses/core/detail/archive.hpp>
#include <molasses/splitter/splitter.hpp>

namespace molasses::detail {

class weight_windows {
public:
    /// For the rule's bins, one above them, and one for the walkers that have left.
    using weights = std::vector<double>;

    /// `walkers` is the number that began in all replicas together, and `unit` the weight of each.
    weight_windows(const timed_splitting& rule, double walkers, double unit)
        : rule_(rule), each_(std::max(walkers / static_cast<double>(std::max<std::size_t>(rule.bins, 1)), 24.0)),
          unit_(unit), usual_(rule.bins + 2) {}

    [[nodiscard]] std::size_t size() const { return usual_.size(); }

    /// `energy` is over the barrier.
    [[nodiscard]] std::size_t bin_of(double score, double energy, bool has_left) const {
        const auto bins = static_cast<double>(rule_.bins);
        const double place = std::clamp(bins * (rule_.by_energy ? energy : score) / rule_.top, 0.0, bins);
        return has_left ? size() - 1 : static_cast<std::size_t>(place);
    }

    void keep(archive& bytes) { bytes(usual_); }

    /// The weight that a walker should have in each bin, given the weight that all replicas hold there. It goes by the
    /// bin's usual weight. So a heavy walker that climbs, which makes most of a rare loss's noise, is split the more.
    [[nodiscard]] weights wanted(const weights& held) {
        weights result(size());
        for (std::size_t bin = 0; bin < size(); ++bin) {
            usual_[bin] = std::clamp(usual_[bin] + (held[bin] - usual_[bin]) / memory, held[bin] / 2,
                                     16 * held[bin] + least_weight);
            result[bin] = std::clamp(usual_[bin] / each_, least_weight, unit_);
        }
        return result;
    }

private:
    static constexpr double least_weight = 1e-13;
    static constexpr double memory = 16; ///< in calls of `wanted`

    timed_splitting rule_;
    double each_; ///< the walkers that a bin should hold
    double unit_;
    weights usual_;
};

} // namespace molasses::detail
