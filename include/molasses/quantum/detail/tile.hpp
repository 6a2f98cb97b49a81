#pragma once

// Small complex matrices whose size is known at run time, with one point of the grid in each SIMD lane.

#include <molasses/core/complex.hpp>

#include <Eigen/Core>

#include <numeric>
#include <span>
#include <vector>

namespace molasses::detail {

template <number Real> double sum_of_lanes(Real value) {
    const auto each = to_lanes(value);
    return std::accumulate(each.begin(), each.end(), scalar_of<Real>{});
}

template <number Real> double largest_lane(Real value) {
    const auto each = to_lanes(value);
    return *std::max_element(each.begin(), each.end());
}

/// Calls `visit` with `count` as a constant, for a count from 1 to Most.
template <std::size_t Most, class Visit> auto with_constant(std::size_t count, Visit&& visit) {
    if constexpr (Most > 1) {
        if (count < Most) {
            return with_constant<Most - 1>(count, visit);
        }
    }
    return visit(std::integral_constant<std::size_t, Most>{});
}

/// A matrix in someone else's memory, column by column.
template <number Real> struct tile_view {
    const amplitude<Real>* data;
    std::size_t rows;
    std::size_t columns;

    const amplitude<Real>& operator()(std::size_t i, std::size_t j) const { return data[i + rows * j]; }
};

/// Complex vectors in memory: element k of vector n has its real part at start[k * element + n * next].
template <class Real> struct strided {
    Real* start;
    std::size_t element;
    std::size_t imaginary; ///< from the real part
    std::size_t next;
};

enum class use { plain, adjoint };

template <std::size_t Rows, use How, number Real>
MOLASSES_KERNEL Real multiply_rows(tile_view<Real> a, std::size_t next_a, std::size_t top, strided<const Real> x,
                                   strided<Real> y, std::size_t count) {
    Real total = as<Real>(0);
    for (std::size_t n = 0; n < count; ++n, a.data += next_a, x.start += x.next, y.start += y.next) {
        std::array<amplitude<Real>, Rows> sum;
        repeat<Rows, true>([&](std::size_t i) { sum[i] = {as<Real>(0), as<Real>(0)}; });
        for (std::size_t k = 0; k < (How == use::plain ? a.columns : a.rows); ++k) {
            const amplitude<Real> factor{x.start[k * x.element], x.start[k * x.element + x.imaginary]};
            repeat<Rows, true>([&](std::size_t i) {
                if constexpr (How == use::plain) {
                    sum[i].add_product(a(top + i, k), factor);
                } else {
                    sum[i].add_dot(a(k, top + i), factor);
                }
            });
        }
        Real here = as<Real>(0);
        repeat<Rows, true>([&](std::size_t i) {
            y.start[(top + i) * y.element] = sum[i].re;
            y.start[(top + i) * y.element + y.imaginary] = sum[i].im;
            here += norm(sum[i]);
        });
        total += here;
    }
    return total;
}

/// y_n = A_n x_n for `count` vectors, where the matrices lie `next_a` apart. Returns the sum of |y_n|^2.
template <use How, number Real>
Real multiply_vectors(tile_view<Real> a, std::size_t next_a, strided<const Real> x, strided<Real> y,
                      std::size_t count) {
    constexpr std::size_t most = 5; // rows whose sums stay in registers
    const std::size_t rows = How == use::plain ? a.rows : a.columns;
    Real total = as<Real>(0);
    for (std::size_t top = 0, strips = (rows + most - 1) / most; strips > 0; --strips) {
        const std::size_t height = (rows - top) / strips;
        total += with_constant<most>(
            height, [&](auto size) { return multiply_rows<size(), How>(a, next_a, top, x, y, count); });
        top += height;
    }
    return total;
}

/// The elements of a constant matrix that are not zero.
struct sparse_matrix {
    struct element {
        std::size_t row;
        std::size_t column;
        std::complex<double> value;
    };
    std::vector<element> elements;

    sparse_matrix() = default;
    sparse_matrix(const Eigen::MatrixXcd& from, std::span<const Eigen::Index> rows,
                  std::span<const Eigen::Index> columns) {
        for (std::size_t n = 0; n < rows.size() * columns.size(); ++n) {
            const std::size_t i = n / columns.size();
            const std::size_t j = n % columns.size();
            if (std::abs(from(rows[i], columns[j])) > 1e-14) {
                elements.push_back({i, j, from(rows[i], columns[j])});
            }
        }
    }
};

/// A matrix that owns its memory, and keeps it when it is given another size.
template <number Real> class tile {
public:
    operator tile_view<Real>() const { return {data_.data(), rows_, columns_}; }
    amplitude<Real>& operator()(std::size_t i, std::size_t j) { return data_[i + rows_ * j]; }
    const amplitude<Real>& operator()(std::size_t i, std::size_t j) const { return data_[i + rows_ * j]; }
    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    std::span<amplitude<Real>> elements() { return {data_.data(), rows_ * columns_}; }
    [[nodiscard]] std::span<const amplitude<Real>> elements() const { return {data_.data(), rows_ * columns_}; }

    void set_zero(std::size_t rows, std::size_t columns) {
        resize(rows, columns);
        std::fill_n(data_.begin(), rows * columns, amplitude<Real>{as<Real>(0), as<Real>(0)});
    }
    void assign(tile_view<Real> from) {
        resize(from.rows, from.columns);
        std::copy_n(from.data, rows_ * columns_, data_.begin());
    }

    /// Becomes a b, or adjoint(a) b. Returns the sum of its squared elements.
    template <use How = use::plain> Real set_product(tile_view<Real> a, tile_view<Real> b) {
        resize(How == use::plain ? a.rows : a.columns, b.columns);
        return multiply_vectors<How, Real>(a, 0, {&b.data->re, 2, 1, 2 * b.rows}, {&data_[0].re, 2, 1, 2 * rows_},
                                           columns_);
    }

    void scale(Real factor) {
        for (amplitude<Real>& x : elements()) {
            x = factor * x;
        }
    }
    void scale(amplitude<Real> factor) {
        for (amplitude<Real>& x : elements()) {
            x = factor * x;
        }
    }
    void add(double factor, tile_view<Real> other) {
        for (amplitude<Real>& x : elements()) {
            x += as<Real>(factor) * *other.data++;
        }
    }
    void add(amplitude<Real> factor, const sparse_matrix& other) {
        for (const auto& [i, j, value] : other.elements) {
            (*this)(i, j).add_product(factor, as<Real>(value));
        }
    }
    void add_to_diagonal(amplitude<Real> value) {
        for (std::size_t i = 0; i < rows_; ++i) {
            (*this)(i, i) += value;
        }
    }
    void add_to_diagonal(double value) { add_to_diagonal({as<Real>(value), as<Real>(0)}); }

    /// The mean of the diagonal's real parts, over its first `count` elements.
    [[nodiscard]] Real mean_level(std::size_t count) const {
        Real sum = as<Real>(0);
        for (std::size_t i = 0; i < count; ++i) {
            sum += (*this)(i, i).re;
        }
        return sum * as<Real>(1 / static_cast<double>(count));
    }

    void keep_hermitian_part() {
        for (std::size_t j = 0; j < rows_; ++j) {
            for (std::size_t i = 0; i <= j; ++i) {
                (*this)(i, j) = as<Real>(0.5) * ((*this)(i, j) + conj((*this)(j, i)));
                (*this)(j, i) = conj((*this)(i, j));
            }
        }
    }

    /// Gauss and Jordan's elimination. It needs no pivots if the imaginary part is definite, as decay makes it.
    void invert() {
        tile& a = *this;
        for (std::size_t k = 0; k < rows_; ++k) {
            const amplitude<Real> pivot = inverse(a(k, k));
            a(k, k) = {as<Real>(1), as<Real>(0)};
            for (std::size_t j = 0; j < rows_; ++j) {
                a(k, j) = pivot * a(k, j);
            }
            for (std::size_t i = 0; i < rows_; ++i) {
                if (i != k) {
                    const amplitude<Real> factor = std::exchange(a(i, k), {as<Real>(0), as<Real>(0)});
                    for (std::size_t j = 0; j < rows_; ++j) {
                        a(i, j).subtract_product(factor, a(k, j));
                    }
                }
            }
        }
    }

private:
    void resize(std::size_t rows, std::size_t columns) {
        rows_ = rows;
        columns_ = columns;
        if (data_.size() < rows * columns) {
            data_.resize(rows * columns);
        }
    }

    std::vector<amplitude<Real>> data_;
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
};

/// Replaces H by exp(-i H time), by scaling and squaring (Moler and Van Loan, SIAM Review 45, 3). It squares
/// exp - 1, which keeps a small decay from being rounded away. The first `slow` states set the zero of energy.
template <number Real>
void exponentiate(tile<Real>& h, double time, std::size_t slow, std::array<tile<Real>, 3>& work) {
    const Real level = h.mean_level(slow);
    h.add_to_diagonal({-level, as<Real>(0)});
    Real size = as<Real>(0);
    for (std::size_t j = 0; j < h.rows(); ++j) {
        Real column = as<Real>(0);
        for (std::size_t i = 0; i < h.rows(); ++i) {
            column += math::abs(h(i, j).re) + math::abs(h(i, j).im);
        }
        size = math::max(size, column);
    }
    int halvings = 0;
    while (halvings < 40 && std::ldexp(largest_lane(size) * time, -halvings) > 0.45) { // 0.45^7 / 7! is 7e-7
        ++halvings;
    }
    h.scale(amplitude<Real>{as<Real>(0), as<Real>(-std::ldexp(time, -halvings))});

    auto& [square, cube, tail] = work;
    square.set_product(h, h);
    cube.set_product(square, h);
    tail.assign(cube);
    tail.scale(as<Real>(1.0 / 720));
    tail.add(1.0 / 120, square);
    tail.add(1.0 / 24, h);
    tail.add_to_diagonal(1.0 / 6);
    h.add(0.5, square);
    square.set_product(cube, tail);
    h.add(1, square);
    for (; halvings > 0; --halvings) {
        square.set_product(h, h);
        square.add(2, h);
        std::swap(h, square);
    }
    h.add_to_diagonal(1);
    h.scale(math::phasor(as<Real>(-time) * level));
}

/// One matrix for each block of the grid's points.
template <number Real> class tile_table {
public:
    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    tile_view<Real> operator[](std::size_t block) const { return {&data_[block * rows_ * columns_], rows_, columns_}; }

    void set(std::size_t block, std::size_t blocks, const tile<Real>& value) {
        rows_ = value.rows();
        columns_ = value.columns();
        data_.resize(blocks * rows_ * columns_);
        std::copy(value.elements().begin(), value.elements().end(), &data_[block * rows_ * columns_]);
    }

private:
    std::vector<amplitude<Real>> data_;
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
};

} // namespace molasses::detail
