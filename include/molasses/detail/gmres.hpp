#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace molasses::detail {

/// Moves x to where the linear map `apply` is zero, by GMRES, and returns the norm of what is left of `apply(x)`.
/// All that it adds to x lies in the map's range. `Matrix` is a complex Eigen matrix, seen as a real vector.
template <class Matrix, class Apply> double move_to_null_space(Matrix& x, Apply&& apply, double tolerance) {
    Matrix next = apply(x);
    double length = next.norm();
    std::vector<Matrix> basis;
    std::vector<std::vector<double>> columns; // of the Hessenberg matrix, made triangular by rotations
    std::vector<double> cosines;
    std::vector<double> sines;
    std::vector<double> target{-length};

    while (std::abs(target.back()) > tolerance && basis.size() < static_cast<std::size_t>(x.size())) {
        basis.emplace_back(next * (1 / length));
        next = apply(basis.back());
        std::vector<double> column(basis.size());
        for (int pass = 0; pass < 2; ++pass) { // one pass leaves the basis askew when the map is nearly singular
            for (std::size_t i = 0; i < basis.size(); ++i) {
                const double overlap = basis[i].conjugate().cwiseProduct(next).sum().real();
                next -= overlap * basis[i];
                column[i] += overlap;
            }
        }
        length = next.norm();
        for (std::size_t i = 0; i < cosines.size(); ++i) {
            const double upper = cosines[i] * column[i] + sines[i] * column[i + 1];
            column[i + 1] = cosines[i] * column[i + 1] - sines[i] * column[i];
            column[i] = upper;
        }
        const double pivot = std::hypot(column.back(), length);
        if (pivot == 0) {
            break;
        }
        cosines.push_back(column.back() / pivot);
        sines.push_back(length / pivot);
        column.back() = pivot;
        columns.push_back(column);
        const double last = target.back();
        target.back() = cosines.back() * last;
        target.push_back(-sines.back() * last);
    }

    for (std::size_t j = columns.size(); j-- > 0;) {
        const double weight = target[j] / columns[j][j];
        x += weight * basis[j];
        for (std::size_t i = 0; i < j; ++i) {
            target[i] -= weight * columns[j][i];
        }
    }
    return std::abs(target.back());
}

} // namespace molasses::detail
