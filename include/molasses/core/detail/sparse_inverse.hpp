#pragma once

#include <molasses/core/detail/recorder.hpp>

#include <numeric>

namespace molasses::detail {

/// The inverse of a matrix of formulas, as the factors L D U of Gauss's elimination. The anti-Hermitian part must be
/// definite, as a decay makes it, so that no pivot vanishes.
class sparse_inverse {
public:
    /// It stands for `factor` / `a`.
    sparse_inverse(recorder& record, formulas a, symbol factor = symbol::constant(1))
        : record_(&record), order_(a.rows()), lower_(a.rows(), a.rows()), upper_(lower_), diagonal_(a.rows()) {
        std::iota(order_.begin(), order_.end(), 0);
        for (auto pivot = order_.begin(); pivot != order_.end(); ++pivot) {
            // The row with the fewest elements fills in the fewest zeros.
            const auto elements = [&](std::size_t i) {
                return std::count_if(pivot, order_.end(), [&](std::size_t j) { return !a(i, j).is_zero(); });
            };
            const auto sparsest = std::ranges::min_element(pivot, order_.end(), {}, elements);
            std::rotate(pivot, sparsest, sparsest + 1);

            const std::size_t k = *pivot;
            const std::span rest(pivot + 1, order_.end());
            const symbol reciprocal = record(std::move(a(k, k)), finish::inverse);
            diagonal_[k] = record(factor * reciprocal);
            for (const std::size_t i : rest) {
                lower_(i, k) = record(record(std::move(a(i, k))) * reciprocal);
            }
            for (const std::size_t j : rest) {
                const symbol element = record(std::move(a(k, j)));
                upper_(k, j) = record(element * reciprocal);
                for (const std::size_t i : rest) {
                    a(i, j).add(-1 * lower_(i, k), element);
                }
            }
        }
    }

    [[nodiscard]] sparse_inverse adjoint() const {
        sparse_inverse other = *this;
        other.lower_ = detail::adjoint(upper_);
        other.upper_ = detail::adjoint(lower_);
        std::ranges::transform(diagonal_, other.diagonal_.begin(), [](symbol a) { return conj(a); });
        return other;
    }

    /// A row is done for all columns before the next, so that neighbouring sums do not wait for each other.
    symbols operator*(formulas b) const {
        symbols forward(b.rows(), b.columns());
        symbols result = forward;
        const auto substitute = [&](formula sum, const symbols& factor, const symbols& known, std::size_t i,
                                    std::size_t j) {
            for (const std::size_t k : order_) {
                sum.add(-1 * factor(i, k), known(k, j));
            }
            return (*record_)(std::move(sum));
        };
        for (const std::size_t i : order_) {
            for (std::size_t j = 0; j < b.columns(); ++j) {
                forward(i, j) = substitute(std::move(b(i, j)), lower_, forward, i, j);
            }
        }
        for (std::size_t left = order_.size(); left > 0; --left) {
            const std::size_t i = order_[left - 1];
            for (std::size_t j = 0; j < b.columns(); ++j) {
                result(i, j) = substitute(diagonal_[i] * forward(i, j), upper_, result, i, j);
            }
        }
        return result;
    }

private:
    recorder* record_;
    std::vector<std::size_t> order_;
    symbols lower_; ///< L and U, without their diagonals of 1
    symbols upper_;
    std::vector<symbol> diagonal_; ///< the factor over D
};

} // namespace molasses::detail
