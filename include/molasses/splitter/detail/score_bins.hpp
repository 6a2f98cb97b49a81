#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace molasses::detail {

/// The weighted ensemble's bins on the score. Each spans the same drop in the weight that lies above it.
class score_bins {
public:
    /// Weights below this are not pursued, so the bins stay few and no weight underflows.
    static constexpr double lightest = 1e-60;
    double least_weight = lightest;

    /// A first guess: an exponential tail with the bulk's mean and spread. `drop` is in e-folds.
    score_bins(double mean, double spread, double drop = 0.9, double narrowest = 0)
        : drop_(drop), narrowest_(std::clamp(spread / 3, narrowest, widest)) {
        edges_.push_back(std::min(mean, 0.5));
        extend(drop_ * spread);
        expect({}, {});
    }

    [[nodiscard]] std::size_t size() const { return edges_.size() + 1; }
    [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
    [[nodiscard]] std::size_t of(double score) const {
        return static_cast<std::size_t>(std::upper_bound(edges_.begin(), edges_.end(), score) - edges_.begin());
    }

    /// The weight that lay in and above bin `n` when the edges were placed. A walker's chance to leave is about
    /// in inverse proportion to it.
    [[nodiscard]] double usual_weight(std::size_t n) const { return usual_[n]; }

    /// Moves the edges, given each bin's mean weight, and the weight that leaves in a tick.
    void respace(const std::vector<double>& weights, double flux) {
        // log of the weight above each edge that walkers have passed. Where most of it is on its way
        // out, further bins would gain nothing, and the flux levels the curve off.
        std::vector<double> height;
        double above = 0;
        for (std::size_t n = edges_.size(); n > 0; --n) {
            above += weights[n];
            if (above > 0) {
                height.push_back(std::log(above + 4 * flux));
            }
        }
        std::reverse(height.begin(), height.end());
        if (height.size() < 2) {
            return;
        }

        const std::vector<double> old = edges_;
        edges_.resize(1);
        double level = height[0] - drop_;
        for (std::size_t n = 1; n < height.size(); ++n) {
            for (; level > height[n] && level > std::log(least_weight); level -= drop_) {
                const double edge =
                    std::lerp(old[n - 1], old[n], (height[n - 1] - level) / (height[n - 1] - height[n]));
                while (edge > edges_.back() + 1.5 * widest) {
                    edges_.push_back(edges_.back() + widest);
                }
                if (edge > edges_.back() + narrowest_ && edges_.size() < most) {
                    edges_.push_back(edge);
                }
            }
        }
        if (level > std::log(least_weight)) {
            const std::size_t last = edges_.size() - 1;
            const std::size_t span = std::min<std::size_t>(last, 4);
            extend(span > 0 ? (edges_[last] - edges_[last - span]) / static_cast<double>(span) : widest);
        }
        expect(old, height);
    }

private:
    static constexpr double widest = 0.125;
    static constexpr std::size_t most = 200;

    void extend(double width) {
        width = std::clamp(width, narrowest_, widest);
        while (edges_.back() + width < 1 && edges_.size() < most) {
            edges_.push_back(edges_.back() + width);
        }
    }

    /// Interpolates `height`, which is known at the first edges of `old`. Past them each bin drops as planned.
    void expect(const std::vector<double>& old, const std::vector<double>& height) {
        usual_.assign(1, 1);
        std::size_t n = 1;
        for (const double edge : edges_) {
            while (n < height.size() && old[n] < edge) {
                ++n;
            }
            usual_.push_back(n < height.size() ? std::exp(std::lerp(height[n - 1], height[n],
                                                                    (edge - old[n - 1]) / (old[n] - old[n - 1])))
                                               : usual_.back() * std::exp(-drop_));
        }
    }

    std::vector<double> edges_;
    std::vector<double> usual_;
    double drop_;
    double narrowest_;
};

} // namespace molasses::detail
