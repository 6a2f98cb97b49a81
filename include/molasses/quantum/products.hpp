#pragma once

// Matrix products for the quantum solvers. All go through one real kernel, since each of Eigen's variants takes
// seconds to compile, and three real products are faster than one complex product.

#include <Eigen/Core>

#include <algorithm>

namespace molasses::detail {

template <class Scalar> using matrix_of = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// Where a product may skip about half of its work.
enum class shape {
    full,
    lower_result, ///< only the result's lower triangle is wanted
    lower_factor  ///< the second factor is zero above its diagonal
};

template <class Scalar> matrix_of<Scalar> transposed(const matrix_of<Scalar>& a) {
    return a.transpose();
}

template <class A, class B> auto product(const A& left, const B& right, shape form = shape::full) {
    using matrix = matrix_of<typename A::Scalar>;
    const Eigen::Ref<const matrix> a(left);
    const Eigen::Ref<const matrix> b(right);
    matrix result = matrix::Zero(a.rows(), b.cols());
    const Eigen::Index panel = form == shape::full ? b.cols() : 64;
    for (Eigen::Index j = 0; j < b.cols(); j += panel) {
        const Eigen::Index width = std::min(panel, b.cols() - j);
        const Eigen::Index rows = a.rows() - (form == shape::lower_result ? j : 0);
        const Eigen::Index depth = a.cols() - (form == shape::lower_factor ? j : 0);
        result.block(a.rows() - rows, j, rows, width).noalias() +=
            a.bottomRightCorner(rows, depth) * b.block(b.rows() - depth, j, depth, width);
    }
    return result;
}

/// A complex matrix as its two parts.
template <class Complex> struct split_matrix {
    using real = matrix_of<typename Complex::RealScalar>;
    real re;
    real im;

    static split_matrix of(const Complex& m) { return {m.real(), m.imag()}; }
    [[nodiscard]] split_matrix adjoint() const { return {re.transpose(), -im.transpose()}; }
    [[nodiscard]] Complex joined() const {
        Complex m(re.rows(), re.cols());
        m.real() = re;
        m.imag() = im;
        return m;
    }

    static split_matrix times(const split_matrix& a, const split_matrix& b, shape form = shape::full) {
        split_matrix c{product(a.re, b.re, form), product(real(a.re + a.im), real(b.re + b.im), form)};
        const real both_imaginary = product(a.im, b.im, form);
        c.im -= c.re + both_imaginary;
        c.re -= both_imaginary;
        return c;
    }
};

} // namespace molasses::detail
