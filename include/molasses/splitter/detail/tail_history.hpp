#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace molasses::detail {

/// Bounds the weight that leaves a weighted ensemble in a tick, while its tail still fills. No more can leave than lies
/// above any score. But the weight above a score that walkers have only just reached will grow by many decades. So a
/// score counts only if that weight grew by under a factor of 100 in the second half of the time so far. In diffusion
/// the logarithm's shortfall goes as 1 / t or faster, and the weight can then grow by that factor once more at most.
class tail_history {
public:
    /// Takes the weights in the bins between these `edges`, as they were `ticks` after the splitting began.
    void add(double ticks, const std::vector<double>& edges, const std::vector<double>& weights) {
        tail now{ticks, edges, std::vector<double>(edges.size())};
        double above = 0;
        for (std::size_t n = edges.size(); n > 0; --n) {
            now.above[n - 1] = above += weights[n];
        }
        const auto later = std::ranges::upper_bound(tails_, ticks / 2, {}, &tail::ticks);
        for (std::size_t n = 0; later != tails_.begin() && n < edges.size(); ++n) {
            const double before = std::prev(later)->at(edges[n]);
            if (before > 0 && now.above[n] < 100 * before) {
                bound_ = std::min(bound_, std::max(before, now.above[n] * (now.above[n] / before)));
            }
        }
        tails_.push_back(std::move(now));
    }

    /// It never rises.
    [[nodiscard]] double bound() const { return bound_; }

private:
    struct tail {
        double ticks;
        std::vector<double> edges;
        std::vector<double> above; ///< the weight above each edge

        /// It is 0 outside the scores that walkers had reached.
        [[nodiscard]] double at(double score) const {
            const auto n = static_cast<std::size_t>(std::ranges::lower_bound(edges, score) - edges.begin());
            if (n == 0 || n == edges.size() || !(above[n] > 0)) {
                return 0;
            }
            return above[n - 1] * std::pow(above[n] / above[n - 1], (score - edges[n - 1]) / (edges[n] - edges[n - 1]));
        }
    };

    std::vector<tail> tails_;
    double bound_ = 1;
};

} // namespace molasses::detail
