#pragma once

// Small band matrices of compile-time size, one in each lane.

#include <molasses/core/complex.hpp>

#include <array>
#include <cstddef>

namespace molasses::detail {

/// A Hermitian matrix: its real diagonal, and `upper[i][d - 1]` for the element (i, i + d).
template <class Real, std::size_t Size, std::size_t Width> struct hermitian_band {
    std::array<Real, Size> diagonal{};
    std::array<std::array<amplitude<Real>, Width>, Size> upper{};

    /// Calls `visit(i, j, element)` for each element above the diagonal.
    template <class Self, class Visit> static void each_upper(Self& self, Visit&& visit) {
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < Size * Width; ++n) {
            const std::size_t i = n / Width;
            const std::size_t j = i + 1 + n % Width;
            if (j < Size) {
                visit(i, j, self.upper[i][j - i - 1]);
            }
        }
    }

    /// Adds `factor` times a matrix that is the same in every lane.
    template <class Scalar> void add(Real factor, const hermitian_band<Scalar, Size, Width>& other) {
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < Size; ++i) {
            diagonal[i] += factor * Real(other.diagonal[i]);
        }
        each_upper(*this, [&](std::size_t i, std::size_t j, amplitude<Real>& element) {
            const auto& term = other.upper[i][j - i - 1];
            element += factor * amplitude<Real>{Real(term.re), Real(term.im)};
        });
    }

    /// The band of |x><x|, with the elements off the diagonal doubled for `trace_with`.
    static hermitian_band density(const std::array<amplitude<Real>, Size>& x) {
        hermitian_band result;
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < Size; ++i) {
            result.diagonal[i] = norm(x[i]);
        }
        each_upper(result, [&](std::size_t i, std::size_t j, amplitude<Real>& element) {
            element = (x[i] + x[i]) * conj(x[j]);
        });
        return result;
    }

    /// On a `density` of x, gives <x|other|x>.
    template <class Scalar> [[nodiscard]] Real trace_with(const hermitian_band<Scalar, Size, Width>& other) const {
        Real sum = as<Real>(0);
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < Size; ++i) {
            sum += diagonal[i] * Real(other.diagonal[i]);
        }
        each_upper(*this, [&](std::size_t i, std::size_t j, const amplitude<Real>& element) {
            const auto& term = other.upper[i][j - i - 1];
            sum = sum + element.re * Real(term.re) + element.im * Real(term.im);
        });
        return sum;
    }

    /// y += this x
    void multiply_add(const std::array<amplitude<Real>, Size>& x, std::array<amplitude<Real>, Size>& y) const {
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < Size; ++i) {
            y[i] += diagonal[i] * x[i];
        }
        each_upper(*this, [&](std::size_t i, std::size_t j, const amplitude<Real>& element) {
            y[i].add_product(element, x[j]);
            y[j].add_dot(element, x[i]);
        });
    }

    /// Whether every eigenvalue is above zero, from the pivots of an elimination that spoils the matrix.
    auto eliminate_is_positive() {
        // A smaller pivot is raised to this, which moves an eigenvalue by no more.
        const Real tiny = as<Real>(std::same_as<Real, double> ? 1e-15 : 1e-6);
        Real least = diagonal[0];
        MOLASSES_UNROLL
        for (std::size_t k = 0; k + 1 < Size; ++k) {
            const Real reciprocal = as<Real>(1) / math::max(diagonal[k], tiny);
            MOLASSES_UNROLL
            for (std::size_t a = 0; a < Width; ++a) {
                if (k + 1 + a < Size) {
                    const amplitude<Real> factor = -reciprocal * upper[k][a];
                    diagonal[k + 1 + a] += real_dot(factor, upper[k][a]);
                    MOLASSES_UNROLL
                    for (std::size_t b = 0; b < Width; ++b) {
                        if (b > a && k + 1 + b < Size) {
                            upper[k + 1 + a][b - a - 1].add_dot(factor, upper[k][b]);
                        }
                    }
                }
            }
            // A lane that has failed keeps its verdict, whatever its later pivots overflow to.
            least = math::select(least > as<Real>(0), diagonal[k + 1], least);
        }
        return least > as<Real>(0);
    }
};

/// Solves A x = b by elimination without pivoting, which is stable when A's Hermitian part is positive.
template <class Real, std::size_t Size, std::size_t Width> class band_solver {
public:
    amplitude<Real>& at(std::size_t i, std::size_t j) { return rows_[i][Width + j - i]; }
    [[nodiscard]] const amplitude<Real>& at(std::size_t i, std::size_t j) const { return rows_[i][Width + j - i]; }

    /// Sets A = 1 + i a H.
    void set_cayley(Real a, const hermitian_band<Real, Size, Width>& h) {
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < Size; ++i) {
            at(i, i) = {as<Real>(1), a * h.diagonal[i]};
        }
        h.each_upper(h, [&](std::size_t i, std::size_t j, const amplitude<Real>& element) {
            at(i, j) = times_i(a * element);
            at(j, i) = times_i(conj(a * element));
        });
    }

    /// A = L U in place, with the diagonal of U inverted.
    void factorize() {
        MOLASSES_UNROLL
        for (std::size_t k = 0; k < Size; ++k) {
            at(k, k) = inverse(at(k, k));
            after(k, [&](std::size_t i) {
                at(i, k) = at(i, k) * at(k, k);
                after(k, [&](std::size_t j) { at(i, j).subtract_product(at(i, k), at(k, j)); });
            });
        }
    }

    /// Turns b into x.
    void solve(std::array<amplitude<Real>, Size>& x) const {
        MOLASSES_UNROLL
        for (std::size_t k = 0; k < Size; ++k) {
            after(k, [&](std::size_t i) { x[i].subtract_product(at(i, k), x[k]); });
        }
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < Size; ++n) {
            const std::size_t k = Size - 1 - n;
            after(k, [&](std::size_t j) { x[k].subtract_product(at(k, j), x[j]); });
            x[k] = x[k] * at(k, k);
        }
    }

private:
    /// Visits the indices after k that lie within the band.
    template <class Visit> static void after(std::size_t k, Visit&& visit) {
        MOLASSES_UNROLL
        for (std::size_t d = 1; d <= Width; ++d) {
            if (k + d < Size) {
                visit(k + d);
            }
        }
    }

    std::array<std::array<amplitude<Real>, 2 * Width + 1>, Size> rows_{};
};

} // namespace molasses::detail
