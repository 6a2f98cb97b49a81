#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <complex>
#include <vector>

namespace molasses::detail {

struct eigenpair {
    double value;
    Eigen::VectorXcd vector;
};

/// Of a small Hermitian matrix, from the lowest, by Jacobi's rotations. Eigen's solver takes seconds to compile.
inline std::vector<eigenpair> hermitian_eigenpairs(Eigen::MatrixXcd a) {
    const Eigen::Index size = a.rows();
    Eigen::MatrixXcd v = Eigen::MatrixXcd::Identity(size, size);
    const auto turn = [](std::complex<double>& x, std::complex<double>& y, double c, std::complex<double> s) {
        const std::complex<double> first = c * x + s * y;
        y = c * y - std::conj(s) * x;
        x = first;
    };
    for (Eigen::Index n = 0; n < 12 * size * size; ++n) {
        const Eigen::Index p = n / size % size;
        const Eigen::Index q = n % size;
        if (p >= q || std::abs(a(p, q)) <= 1e-13 * (std::abs(a(p, p)) + std::abs(a(q, q)))) {
            continue;
        }
        const double angle = std::atan2(2 * std::abs(a(p, q)), (a(p, p) - a(q, q)).real()) / 2;
        const std::complex<double> s = std::sin(angle) * std::conj(a(p, q)) / std::abs(a(p, q));
        for (Eigen::Index i = 0; i < size; ++i) {
            turn(a(i, p), a(i, q), std::cos(angle), s);
            turn(v(i, p), v(i, q), std::cos(angle), s);
        }
        for (Eigen::Index i = 0; i < size; ++i) {
            turn(a(p, i), a(q, i), std::cos(angle), std::conj(s));
        }
    }
    std::vector<eigenpair> pairs;
    for (Eigen::Index n = 0; n < size; ++n) {
        const auto above = [&](const eigenpair& other) { return other.value > a(n, n).real(); };
        pairs.insert(std::find_if(pairs.begin(), pairs.end(), above), {a(n, n).real(), v.col(n)});
    }
    return pairs;
}

inline double least_eigenvalue(const Eigen::MatrixXcd& matrix) {
    return hermitian_eigenpairs(matrix).front().value;
}

} // namespace molasses::detail
