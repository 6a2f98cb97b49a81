#pragma once

#include <molasses/core/detail/program_writer.hpp>

namespace molasses::detail {

/// Gives formulas their symbols, and makes the program that evaluates them.
class recorder {
public:
    /// All inputs come before the first formula.
    symbol real_input() { return {inputs_end_++, zero_address, 1, 0}; }
    symbol complex_input() {
        inputs_end_ += 2;
        return {inputs_end_ - 2, inputs_end_ - 1, 1, 1};
    }

    symbol operator()(formula value, finish then = finish::none) {
        join_constants(value);
        if (then == finish::none && value.products.empty() && value.singles.size() < 2) {
            const symbol only = value.is_zero() ? symbol{} : value.singles[0];
            if (only.is_constant() || only.re_factor * only.im_factor == 0 ||
                std::abs(only.re_factor) == std::abs(only.im_factor)) {
                return only;
            }
        }
        return append(std::move(value), then);
    }
    symbol real(formula value, finish then = finish::none) { return real_part((*this)(std::move(value), then)); }

    symbols operator()(formulas values) {
        return {values.rows(), values.columns(),
                [&](std::size_t i, std::size_t j) { return (*this)(std::move(values(i, j))); }};
    }
    /// Of a matrix that is known to be Hermitian. Only its upper triangle is evaluated.
    symbols hermitian(formulas values) {
        symbols result(values.rows(), values.columns());
        result.each([&](std::size_t i, std::size_t j) {
            result(i, j) = i > j    ? conj(result(j, i))
                           : i == j ? real(std::move(values(i, j)))
                                    : (*this)(std::move(values(i, j)));
        });
        return result;
    }

    /// The program that finds these values.
    [[nodiscard]] program compile(std::vector<formula> results) && {
        const std::size_t inner_steps = steps_.size();
        for (formula& value : results) {
            append(std::move(value), finish::none);
        }
        return program_writer(steps_, inputs_end_, inner_steps).write();
    }

private:
    static void join_constants(formula& value) {
        std::complex<double> sum;
        std::erase_if(value.singles, [&](symbol a) {
            sum += a.is_constant() ? std::complex(a.re_factor, a.im_factor) : 0;
            return a.is_constant();
        });
        value.add(symbol::constant(sum));
    }

    symbol append(formula value, finish then) {
        const auto target = static_cast<address>(inputs_end_ + 2 * steps_.size());
        steps_.push_back({std::move(value), then});
        return {target, target + 1, 1, 1};
    }

    address inputs_end_ = program::first_input;
    std::vector<recorded_sum> steps_;
};

} // namespace molasses::detail
