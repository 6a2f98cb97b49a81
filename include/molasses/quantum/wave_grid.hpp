#pragma once

// A wave function on the product of up to three axes' grids: a spinor at each point. The points along the last
// moving axis lie across the SIMD lanes, so one trajectory stays in one core's cache.

#include <molasses/atom/spinor.hpp>
#include <molasses/quantum/well_basis.hpp>

#include <cstring>
#include <optional>
#include <vector>

namespace molasses::detail {

template <number Real> double lane_sum(Real x) {
    double sum = 0;
    for (const auto lane : to_lanes(x)) {
        sum += static_cast<double>(lane);
    }
    return sum;
}

template <level_structure Levels, number Real> class wave_grid {
    using scalar = scalar_of<Real>;
    static constexpr std::size_t lanes = lanes_of<Real>;

public:
    using block = spinor<Levels, Real>;
    using wave = std::vector<block>; ///< lanes past the last point hold zeros

    /// A matrix that acts along one axis, by rows. Along the lanes' axis, each lane holds a row.
    struct axis_operator {
        std::size_t axis = 0;
        std::vector<amplitude<scalar>> between_blocks{};
        std::vector<amplitude<Real>> across_lanes{};
    };

    /// An axis without a grid has one point, at 0.
    explicit wave_grid(const vec3<std::optional<axis_grid>>& grids) {
        for (std::size_t a = 0; a < 3; ++a) {
            points_[a] = grids[a] ? static_cast<std::size_t>(grids[a]->size()) : 1;
            lane_axis_ = grids[a] ? a : lane_axis_;
        }
        for (std::size_t a = 3; a-- > 0;) {
            extent_[a] = a == lane_axis_ ? (points_[a] + lanes - 1) / lanes : points_[a];
            stride_[a] = blocks_;
            blocks_ *= extent_[a];
        }
    }

    [[nodiscard]] std::size_t blocks() const { return blocks_; }
    [[nodiscard]] std::size_t points() const { return points_[0] * points_[1] * points_[2]; }

    /// A function of one axis's point, for each block.
    [[nodiscard]] std::vector<Real> spread(std::size_t axis, const Eigen::VectorXd& values) const {
        std::vector<Real> result(blocks_);
        for (std::size_t b = 0; b < blocks_; ++b) {
            std::array<scalar, lanes> each{};
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                const std::size_t point = point_of(axis, b, lane);
                each[lane] = point < points_[axis] ? as<scalar>(values(static_cast<Eigen::Index>(point))) : 0;
            }
            result[b] = from_lanes<Real>(each);
        }
        return result;
    }

    /// The probability of each point along one axis, where `density(block)` is that of a block's points.
    template <class Density>
    [[nodiscard]] Eigen::VectorXd marginal(std::size_t axis, const wave& psi, Density&& density) const {
        std::vector<Real> along(extent_[axis], as<Real>(0));
        for (std::size_t b = 0; b < blocks_; ++b) {
            along[b / stride_[axis] % extent_[axis]] += density(psi[b]);
        }
        Eigen::VectorXd sum(static_cast<Eigen::Index>(points_[axis]));
        for (std::size_t i = 0; i < points_[axis]; ++i) {
            sum(static_cast<Eigen::Index>(i)) =
                axis == lane_axis_ ? static_cast<double>(to_lanes(along[i / lanes])[i % lanes]) : lane_sum(along[i]);
        }
        return sum / sum.sum();
    }

    [[nodiscard]] axis_operator pack(std::size_t axis, const Eigen::MatrixXcd& matrix) const {
        axis_operator result{.axis = axis};
        for (std::size_t i = 0; i < extent_[axis]; ++i) {
            for (Eigen::Index k = 0; k < matrix.cols(); ++k) {
                if (axis != lane_axis_) {
                    result.between_blocks.push_back(as<scalar>(matrix(static_cast<Eigen::Index>(i), k)));
                    continue;
                }
                std::array<scalar, lanes> re{};
                std::array<scalar, lanes> im{};
                for (std::size_t lane = 0; lane < lanes && i * lanes + lane < points_[axis]; ++lane) {
                    const auto element = as<scalar>(matrix(static_cast<Eigen::Index>(i * lanes + lane), k));
                    re[lane] = element.re;
                    im[lane] = element.im;
                }
                result.across_lanes.push_back({from_lanes<Real>(re), from_lanes<Real>(im)});
            }
        }
        return result;
    }

    /// `to` must be another wave of the same size.
    void apply(const axis_operator& op, const wave& from, wave& to) const {
        const std::size_t stride = stride_[op.axis];
        const std::size_t extent = extent_[op.axis];
        for (std::size_t n = 0; n < blocks_ / extent; ++n) {
            const std::size_t first = n / stride * stride * extent + n % stride;
            for (std::size_t i = 0; i < extent; ++i) {
                row_times<&block::ground>(op, i, &from[first], to[first + i * stride]);
            }
            for (std::size_t i = 0; i < extent; ++i) {
                row_times<&block::excited>(op, i, &from[first], to[first + i * stride]);
            }
        }
    }

private:
    [[nodiscard]] std::size_t point_of(std::size_t axis, std::size_t b, std::size_t lane) const {
        const std::size_t along = b / stride_[axis] % extent_[axis];
        return axis == lane_axis_ ? along * lanes + lane : along;
    }

    /// One lane of a number in memory, in every lane.
    static Real broadcast(const Real& x, std::size_t lane) {
        scalar value{};
        std::memcpy(&value, static_cast<const std::byte*>(static_cast<const void*>(&x)) + lane * sizeof(scalar),
                    sizeof(scalar));
        return Real(value);
    }

    /// One level at a time, so that the sums stay in registers.
    template <auto Level>
    MOLASSES_KERNEL void row_times(const axis_operator& op, std::size_t row, const block* line, block& out) const {
        const std::size_t count = points_[op.axis];
        const std::size_t stride = stride_[op.axis];
        constexpr std::size_t size = std::tuple_size_v<std::remove_reference_t<decltype(out.*Level)>>;
        std::array<Real, size> re;
        std::array<Real, size> im;
        MOLASSES_UNROLL
        for (std::size_t m = 0; m < size; ++m) {
            re[m] = im[m] = as<Real>(0);
        }
        const auto add = [&](std::size_t m, Real a_re, Real a_im, Real b_re, Real b_im) {
            re[m] = re[m] + a_re * b_re - a_im * b_im;
            im[m] = im[m] + a_re * b_im + a_im * b_re;
        };
        if (op.axis == lane_axis_) {
            for (std::size_t k = 0; k < count; ++k) {
                const amplitude<Real>& element = op.across_lanes[row * count + k];
                const auto& from = line[k / lanes].*Level;
                MOLASSES_UNROLL
                for (std::size_t m = 0; m < size; ++m) {
                    add(m, element.re, element.im, broadcast(from[m].re, k % lanes), broadcast(from[m].im, k % lanes));
                }
            }
        } else {
            for (std::size_t k = 0; k < count; ++k) {
                const amplitude<scalar>& element = op.between_blocks[row * count + k];
                const auto& from = line[k * stride].*Level;
                MOLASSES_UNROLL
                for (std::size_t m = 0; m < size; ++m) {
                    add(m, Real(element.re), Real(element.im), from[m].re, from[m].im);
                }
            }
        }
        MOLASSES_UNROLL
        for (std::size_t m = 0; m < size; ++m) {
            (out.*Level)[m].re = re[m];
            (out.*Level)[m].im = im[m];
        }
    }

    vec3<std::size_t> points_{};
    vec3<std::size_t> extent_{}; ///< in blocks
    vec3<std::size_t> stride_{};
    std::size_t lane_axis_ = 0;
    std::size_t blocks_ = 1;
};

} // namespace molasses::detail
