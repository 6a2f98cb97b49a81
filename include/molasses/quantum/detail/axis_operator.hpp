#pragma once

// A matrix that acts along one axis of a wave. It folds the wave into its even and odd parts, multiplies each by a
// matrix of half the size, and unfolds the result.

#include <molasses/quantum/detail/grid_wave.hpp>

namespace molasses::detail {

/// The first axis has a multiple of this many points, which fills the lanes of every processor.
inline constexpr std::size_t point_multiple = 16;

/// What becomes of the even and the odd part. Left folded, they take the places of the points and their images.
enum class folding { unfold, leave };

/// Along the first axis. Each parity's matrix is held as a real one, which acts on [real parts, imaginary parts].
template <number Real> class lane_operator {
    using scalar = scalar_of<Real>;
    static constexpr std::size_t lanes = lanes_of<Real>;
    static constexpr std::size_t most_rows = 5;
    static constexpr std::size_t most_batches = lanes == 16 ? 4 : 2; ///< whose sums fit the registers

public:
    lane_operator() = default;
    lane_operator(const std::array<Eigen::MatrixXcd, 2>& blocks, folding result)
        : size_(2 * static_cast<std::size_t>(blocks[0].rows())), result_(result) {
        const double factor = result == folding::unfold ? 0.5 : std::sqrt(0.5);
        for (const Eigen::MatrixXcd& block : blocks) {
            Eigen::MatrixXd real(size_, size_);
            real << block.real(), -block.imag(), block.imag(), block.real();
            const Eigen::Matrix<scalar, Eigen::Dynamic, Eigen::Dynamic> packed = (factor * real).cast<scalar>();
            for (std::size_t n = 0; n < size_ * size_; n += lanes) {
                matrix_.push_back(number_traits<Real>::load(packed.data() + n));
            }
        }
    }

    /// `work` is scratch memory.
    void apply(grid_wave<Real>& wave, std::vector<Real>& work) const {
        const std::size_t width = wave.width;
        const std::size_t rows = wave.data.size() / (2 * width);
        work.resize(4 * most_rows * width);
        Real* folded = work.data();
        Real* result = folded + 2 * most_rows * width;
        for (std::size_t top = 0; top < rows; top += most_rows) {
            const std::size_t height = std::min(most_rows, rows - top);
            Real* start = &wave.data[2 * top * width];
            shuffle<true>(start, folded, height);
            for (std::size_t n = 0; n < 2 * width;) {
                const std::size_t left = width - n % width;
                const std::size_t batches = left <= most_batches ? left : std::min(most_batches, (left + 1) / 2);
                with_constant<most_rows>(height, [&](auto tall) {
                    with_constant<most_batches>(batches,
                                                [&](auto wide) { multiply<tall(), wide()>(folded, result, n); });
                });
                n += batches;
            }
            shuffle<false>(result, start, height);
        }
    }

private:
    /// Between [real, imaginary][x, -x] and [even, odd][real, imaginary], eight points at a time.
    template <bool Fold> MOLASSES_KERNEL void shuffle(const Real* from, Real* to, std::size_t rows) const {
        using chunk = Eigen::Array<scalar, point_multiple / 2, 1>;
        const std::size_t size = size_;
        const std::size_t half = size / 2;
        const bool mixes = Fold || result_ == folding::unfold;
        const scalar* in = scalars(from);
        scalar* out = scalars(to);
        for (std::size_t row = 0; row < rows; ++row, in += 2 * size, out += 2 * size) {
            for (std::size_t j = 0; j < half; j += point_multiple / 2) {
                repeat<2, true>([&](std::size_t part) {
                    const chunk a = chunk::Map(in + part * (Fold ? size : half) + j);
                    const chunk b = chunk::Map(in + part * (Fold ? size : half) + j + (Fold ? half : size));
                    scalar* first = out + part * (Fold ? half : size) + j;
                    chunk::Map(first) = mixes ? chunk(a + b) : a;
                    chunk::Map(first + (Fold ? size : half)) = mixes ? chunk(a - b) : b;
                });
            }
        }
    }

    /// The batches of the result from `first` on, which all belong to one parity.
    template <std::size_t Rows, std::size_t Batches>
    MOLASSES_KERNEL void multiply(const Real* folded, Real* result, std::size_t first) const {
        const std::size_t size = size_;
        const std::size_t width = size / lanes;
        const Real* column = &matrix_[first / width * size * width + first % width];
        const scalar* factors = scalars(folded) + first / width * size;
        std::array<Real, Rows * Batches> sum;
        repeat<Rows * Batches, true>([&](std::size_t n) { sum[n] = as<Real>(0); });
        for (std::size_t k = 0; k < size; ++k, column += width) {
            repeat<Rows * Batches, true>(
                [&](std::size_t n) { sum[n] += column[n % Batches] * Real(factors[n / Batches * 2 * size + k]); });
        }
        repeat<Rows * Batches, true>(
            [&](std::size_t n) { result[n / Batches * 2 * width + first + n % Batches] = sum[n]; });
    }

    template <class T> static auto* scalars(T* batches) {
        return reinterpret_cast<std::conditional_t<std::is_const_v<T>, const scalar, scalar>*>(batches);
    }

    std::vector<Real> matrix_; ///< [parity][column][row]
    std::size_t size_ = 0;
    folding result_ = folding::unfold;
};

/// Along the second or the third axis, whose neighbouring points lie `spacing` lines apart.
template <number Real> class line_operator {
public:
    line_operator(const std::array<Eigen::MatrixXcd, 2>& blocks, folding result, std::size_t spacing)
        : half_(static_cast<std::size_t>(blocks[0].rows())), spacing_(spacing), result_(result) {
        const double factor = result == folding::unfold ? 0.5 : std::sqrt(0.5);
        for (Eigen::Index n = 0; n < blocks[0].size(); ++n) {
            for (const Eigen::MatrixXcd& block : blocks) {
                matrix_.push_back(as<scalar_of<Real>>(factor * block(n / block.rows(), n % block.rows())));
            }
        }
    }

    void apply(grid_wave<Real>& wave, std::vector<Real>& work) const {
        work.resize(4 * half_);
        with_constant<unrolled + 1>(half_, [&](auto half) { multiply<half()>(wave, work.data()); });
    }

private:
    static constexpr std::size_t unrolled = 5;

    /// Up to `unrolled`, Half is the matrices' size, and the folded wave stays in registers.
    template <std::size_t Half> MOLASSES_KERNEL void multiply(grid_wave<Real>& wave, Real* work) const {
        const std::size_t half = Half <= unrolled ? Half : half_;
        const std::size_t stride = spacing_ * wave.line_size();
        const std::size_t width = wave.width;
        const bool unfolds = result_ == folding::unfold;
        const auto each = [&](auto&& visit) {
            if constexpr (Half <= unrolled) {
                repeat<Half, true>(visit);
            } else {
                for (std::size_t n = 0; n < half; ++n) {
                    visit(n);
                }
            }
        };
        const auto transform = [&, matrix = matrix_.data()](Real* at) {
            std::array<Real, 4 * Half> registers;
            Real* folded = Half <= unrolled ? registers.data() : work;
            each([&](std::size_t k) {
                repeat<2, true>([&](std::size_t part) {
                    const Real a = at[k * stride + part * width];
                    const Real b = at[(half + k) * stride + part * width];
                    folded[4 * k + part] = a + b;
                    folded[4 * k + 2 + part] = a - b;
                });
            });
            each([&](std::size_t i) {
                amplitude<Real> even{as<Real>(0), as<Real>(0)};
                amplitude<Real> odd = even;
                each([&](std::size_t k) {
                    const auto* m = matrix + 2 * (i * half + k);
                    even.add_product({Real(m[0].re), Real(m[0].im)}, {folded[4 * k], folded[4 * k + 1]});
                    odd.add_product({Real(m[1].re), Real(m[1].im)}, {folded[4 * k + 2], folded[4 * k + 3]});
                });
                const amplitude<Real> first = unfolds ? even + odd : even;
                const amplitude<Real> second = unfolds ? even - odd : odd;
                at[i * stride] = first.re;
                at[i * stride + width] = first.im;
                at[(half + i) * stride] = second.re;
                at[(half + i) * stride + width] = second.im;
            });
        };
        Real* const end = wave.data.data() + wave.data.size();
        for (Real* slab = wave.data.data(); slab != end; slab += 2 * half * stride) {
            for (std::size_t row = 0; row < stride; row += 2 * width) {
                for (std::size_t batch = 0; batch < width; ++batch) {
                    transform(slab + row + batch);
                }
            }
        }
    }

    std::vector<amplitude<scalar_of<Real>>> matrix_; ///< [row][column][parity]
    std::size_t half_;
    std::size_t spacing_;
    folding result_;
};

} // namespace molasses::detail
