#pragma once

#include <molasses/quantum/detail/tile.hpp>

namespace molasses::detail {

/// A spinor at each point of a grid, as [line][component][real, imaginary][point along the first axis].
/// The first axis lies across the SIMD lanes, and the lines run over the other two.
template <number Real> struct grid_wave {
    std::vector<Real> data;
    std::size_t components = 0;
    std::size_t width = 0; ///< the batches along the first axis

    void resize(std::size_t lines, std::size_t count, std::size_t batches) {
        components = count;
        width = batches;
        data.resize(lines * line_size());
    }
    [[nodiscard]] std::size_t line_size() const { return 2 * components * width; }
    [[nodiscard]] std::size_t lines() const { return data.size() / line_size(); }

    /// The spinors along one line.
    [[nodiscard]] strided<const Real> line(std::size_t n) const {
        return {&data[n * line_size()], 2 * width, width, 1};
    }
    strided<Real> line(std::size_t n) { return {&data[n * line_size()], 2 * width, width, 1}; }

    [[nodiscard]] amplitude<Real> get(std::size_t n, std::size_t component, std::size_t batch) const {
        const Real* at = &data[n * line_size() + 2 * component * width + batch];
        return {at[0], at[width]};
    }
    void set(std::size_t n, std::size_t component, std::size_t batch, amplitude<Real> value) {
        Real* at = &data[n * line_size() + 2 * component * width + batch];
        at[0] = value.re;
        at[width] = value.im;
    }

    void add(double factor, const grid_wave& other) {
        std::transform(data.begin(), data.end(), other.data.begin(), data.begin(),
                       [size = as<Real>(factor)](Real a, Real b) { return a + size * b; });
    }
    void scale(double factor) {
        std::ranges::transform(data, data.begin(), [size = as<Real>(factor)](Real a) { return size * a; });
    }
    [[nodiscard]] double squared_norm() const { return real_product(*this, *this); }

    /// Re <a|b>
    friend double real_product(const grid_wave& a, const grid_wave& b) {
        Real even = as<Real>(0);
        Real odd = as<Real>(0);
        for (std::size_t n = 0; n < a.data.size(); n += 2) {
            even += a.data[n] * b.data[n];
            odd += a.data[n + 1] * b.data[n + 1];
        }
        return sum_of_lanes(even + odd);
    }
};

/// sum += i factor part
template <number Real> void add_times_i(grid_wave<Real>& sum, double factor, const grid_wave<Real>& part) {
    const std::size_t width = sum.width;
    for (std::size_t row = 0; row < sum.data.size(); row += 2 * width) {
        for (std::size_t n = row; n < row + width; ++n) {
            sum.data[n] -= as<Real>(factor) * part.data[n + width];
            sum.data[n + width] += as<Real>(factor) * part.data[n];
        }
    }
}

/// Gives `to` the `count` components of `from` that begin at `first`. Those that `from` lacks are zero.
template <number Real>
void copy_components(const grid_wave<Real>& from, std::size_t first, std::size_t count, grid_wave<Real>& to) {
    const std::size_t lines = from.lines();
    to.resize(lines, count, from.width);
    const std::size_t size = 2 * from.width * std::min(count, from.components - first);
    for (std::size_t n = 0; n < lines; ++n) {
        Real* rest = std::copy_n(from.line(n).start + 2 * from.width * first, size, to.line(n).start);
        std::fill_n(rest, to.line_size() - size, as<Real>(0));
    }
}

/// to = adjoint(matrix) from, for a matrix of `columns` columns that is the same at every point.
template <number Real>
MOLASSES_KERNEL void apply_adjoint(const sparse_matrix& matrix, const grid_wave<Real>& from, std::size_t columns,
                                   grid_wave<Real>& to) {
    const std::size_t lines = from.lines();
    const std::size_t width = from.width;
    to.resize(lines, columns, width);
    for (std::size_t n = 0; n < lines; ++n) {
        const Real* in = from.line(n).start;
        Real* out = to.line(n).start;
        std::fill_n(out, to.line_size(), as<Real>(0));
        for (const auto& [i, j, value] : matrix.elements) {
            const amplitude<Real> factor = as<Real>(value);
            const Real* x = in + 2 * width * i;
            Real* y = out + 2 * width * j;
            for (std::size_t batch = 0; batch < width; ++batch) {
                amplitude<Real> sum{y[batch], y[batch + width]};
                sum.add_dot(factor, {x[batch], x[batch + width]});
                y[batch] = sum.re;
                y[batch + width] = sum.im;
            }
        }
    }
}

} // namespace molasses::detail
