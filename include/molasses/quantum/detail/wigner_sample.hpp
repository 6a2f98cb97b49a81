#pragma once

// Between a wave along one axis and a point in its phase space.

#include <molasses/core/random.hpp>
#include <molasses/quantum/detail/axis_basis.hpp>

namespace molasses::detail {

/// A wave on a basis's evenly spaced places: those above 0, and then their mirror images.
template <class Basis> class fine_wave {
public:
    /// It refers to `basis`.
    explicit fine_wave(const Basis& basis) : basis_(&basis), half_(basis.fine.size()), values_(2 * half_) {}

    fine_wave(const Basis& basis, const Eigen::VectorXcd& on_points) : fine_wave(basis) {
        values_ = by_parity(on_points, basis.shapes[0], basis.shapes[1]);
    }

    /// exp(-(x - centre)^2 / 4 width^2 + i momentum x), on the points and normalized.
    static Eigen::VectorXcd packet(const Basis& basis, double centre, double momentum, double width) {
        fine_wave wave(basis);
        for (Eigen::Index n = 0; n < wave.values_.size(); ++n) {
            const double far = std::min(std::pow((wave.place(n) - centre) / (2 * width), 2), 100.0);
            wave.values_(n) = std::polar(std::exp(-far), momentum * wave.place(n));
        }
        return by_parity(wave.values_, transposed(basis.shapes[0]), transposed(basis.shapes[1])).normalized();
    }

    /// A position and a momentum. Wigner's function may be negative, so they are drawn from Husimi's, which is its mean
    /// over packets of this `width`. They are then drawn in, to the wave's own variances. For a Gaussian that is exact.
    [[nodiscard]] std::pair<double, double> draw(double width, stream_source& random) const {
        std::vector<std::pair<double, double>> places;
        for (Eigen::Index n = 0; n < values_.size(); ++n) {
            places.emplace_back(place(n), std::norm(values_(n)));
        }
        const double x = pick(places, random.uniform()) + width * normal_noise(random);
        fine_wave seen = *this;
        for (Eigen::Index n = 0; n < values_.size(); ++n) {
            seen.values_(n) *= std::exp(-std::min(std::pow((place(n) - x) / (2 * width), 2), 100.0));
        }
        const double offset = random.uniform();
        const double p = pick(seen.momenta(offset), random.uniform());
        return {drawn_in(x, places, width), drawn_in(p, momenta(offset), 1 / (2 * width))};
    }

private:
    using weighted_values = std::vector<std::pair<double, double>>;

    [[nodiscard]] double place(Eigen::Index n) const { return (n < half_ ? 1 : -1) * basis_->fine(n % half_); }

    /// Applies one matrix to a wave's even part, and the other to its odd part.
    static Eigen::VectorXcd by_parity(const Eigen::VectorXcd& wave, const Eigen::MatrixXd& even,
                                      const Eigen::MatrixXd& odd) {
        const Eigen::Index half = wave.size() / 2;
        const Eigen::VectorXcd sum = even.lazyProduct(Eigen::VectorXcd(wave.head(half) + wave.tail(half))) / 2;
        const Eigen::VectorXcd difference = odd.lazyProduct(Eigen::VectorXcd(wave.head(half) - wave.tail(half))) / 2;
        Eigen::VectorXcd result(2 * sum.size());
        result << sum + difference, sum - difference;
        return result;
    }

    /// Its Fourier transform's squares, on a comb of momenta that is moved by `offset` teeth.
    [[nodiscard]] weighted_values momenta(double offset) const {
        const double cell = 2 * basis_->fine(0);
        weighted_values comb;
        for (Eigen::Index k = -half_; k < half_; ++k) {
            const double p = std::numbers::pi / cell * (static_cast<double>(k) + offset) / static_cast<double>(half_);
            const std::complex<double> turn = std::polar(1.0, -p * cell);
            std::complex<double> phase = std::polar(1.0, -p * cell / 2);
            std::complex<double> sum;
            for (Eigen::Index n = 0; n < half_; ++n, phase *= turn) {
                sum += phase * values_(n) + std::conj(phase) * values_(half_ + n);
            }
            comb.emplace_back(p, std::norm(sum));
        }
        return comb;
    }

    static vec3<double> moments(const weighted_values& all) {
        vec3<double> sums{};
        for (const auto& [value, weight] : all) {
            sums = {sums[0] + weight, sums[1] + weight * value, sums[2] + weight * value * value};
        }
        return sums;
    }

    static double pick(const weighted_values& all, double uniform) {
        double left = uniform * moments(all)[0];
        const auto found = std::ranges::find_if(all, [&](const auto& one) { return (left -= one.second) < 0; });
        return (found == all.end() ? all.back() : *found).first;
    }

    static double drawn_in(double value, const weighted_values& own, double blur) {
        const auto [weight, sum, squares] = moments(own);
        const double mean = sum / weight;
        const double variance = std::max(squares / weight - mean * mean, 0.0);
        return mean + (value - mean) * std::sqrt(variance / (variance + blur * blur));
    }

    const Basis* basis_;
    Eigen::Index half_;
    Eigen::VectorXcd values_;
};

} // namespace molasses::detail
