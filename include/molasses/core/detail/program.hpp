#pragma once

// A list of sums of products, which is recorded once and then run on any `number`. It holds only the elements that are
// not zero and that a result needs, so it uses the bands and the symmetry of any atom's matrices. One short loop runs
// it, and that is all that has to be compiled.

#include <molasses/core/complex.hpp>
#include <molasses/core/detail/formula.hpp>

#include <algorithm>
#include <span>
#include <utility>

namespace molasses::detail {

/// What is done to a sum before it is stored. The last two take its real part, and `step` is 1 above 0, and else 0.
enum class finish : std::uint32_t { none, inverse, root, step };

class program {
public:
    /// The inputs begin at this address of the memory, in the order in which they were declared.
    static constexpr address first_input = 2;

    [[nodiscard]] std::size_t memory_size() const { return memory_size_; }
    /// The results lie at the memory's end, each as a real and an imaginary part.
    [[nodiscard]] std::size_t first_result() const { return first_result_; }
    /// In real multiplications.
    [[nodiscard]] std::size_t cost() const { return 2 * singles_.size() + 6 * products_.size(); }

    template <number Real> [[gnu::noinline]] void run(Real* memory) const {
        memory[zero_address] = as<Real>(0);
        memory[one_address] = as<Real>(1);
        std::size_t one = 0;
        std::size_t two = 0;
        const single* const singles = singles_.data();
        const product* const products = products_.data();
        for (const sum& next : sums_) {
            amplitude<Real> total{};
            for (; one < next.singles_end; ++one) {
                total += singles[one].value(memory);
            }
            amplitude<Real> turned{}; // the sum of Im(a) b, kept apart so that no addition waits for another
            for (; two < next.products_end; ++two) {
                const product& term = products[two];
                const amplitude<Real> a = term.a.value(memory);
                const amplitude<Real> b{at(memory, term.re), at(memory, term.im)};
                total += a.re * b;
                turned += a.im * b;
            }
            total = {total.re - turned.im, total.im + turned.re};
            if (next.then != finish::none) [[unlikely]] {
                total = finished(total, next.then);
            }
            Real* const target = &at(memory, next.target);
            target[0] = total.re;
            target[1] = total.im;
        }
    }

private:
    friend class recorder;

    /// Addresses are stored times this. For a batch, the processor's addressing then does the rest of the product.
    static constexpr address stride = 8;
    template <number Real> static Real& at(Real* memory, address stored) {
        return *reinterpret_cast<Real*>(reinterpret_cast<char*>(memory) +
                                        (sizeof(Real) < stride ? stored / 2 : stored * (sizeof(Real) / stride)));
    }

    template <number Real> static amplitude<Real> finished(amplitude<Real> x, finish then) {
        const Real zero = as<Real>(0);
        return then == finish::inverse ? inverse(x)
               : then == finish::root  ? amplitude<Real>{math::sqrt(x.re), zero}
                                       : amplitude<Real>{math::select(x.re > zero, as<Real>(1), zero), zero};
    }

    struct single {
        address re;
        address im;
        float re_factor;
        float im_factor;

        template <number Real> [[nodiscard]] amplitude<Real> value(Real* memory) const {
            return {Real(re_factor) * at(memory, re), Real(im_factor) * at(memory, im)};
        }
    };
    struct product {
        single a;
        address re;
        address im;
    };
    struct sum {
        address target;
        std::uint32_t singles_end;
        std::uint32_t products_end;
        finish then;
    };

    std::vector<sum> sums_;
    std::vector<single> singles_;
    std::vector<product> products_;
    std::size_t first_result_ = 0;
    std::size_t memory_size_ = 0;
};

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
        const std::vector<std::size_t> last_use = last_uses(inner_steps);

        // A value's place is given to another after its last use, which keeps the memory within the cache.
        program made;
        std::vector<address> place(steps_.size());
        std::vector<address> vacant;
        address end = inputs_end_ + inputs_end_ % 2;
        const auto placed = [&](address s) {
            return program::stride * (s < inputs_end_ ? s : place[step_of(s)] + (s - inputs_end_) % 2);
        };
        const auto packed = [&](symbol a) {
            return program::single{a.re_factor == 0 ? zero_address : placed(a.re),
                                   a.im_factor == 0 ? zero_address : placed(a.im), static_cast<float>(a.re_factor),
                                   static_cast<float>(a.im_factor)};
        };
        std::vector<bool> released(steps_.size());
        for (std::size_t n = 0; n < steps_.size(); ++n) {
            if (n < inner_steps && last_use[n] == 0) {
                continue;
            }
            const auto& [value, then] = steps_[n];
            std::ranges::transform(value.singles, std::back_inserter(made.singles_), packed);
            for (const formula::product& term : value.products) {
                made.products_.push_back({packed(term.a), placed(term.re), placed(term.im)});
            }
            each_source(n, [&](std::size_t source) {
                if (last_use[source] == n && !released[source]) {
                    released[source] = true;
                    vacant.push_back(place[source]);
                }
            });
            if (n >= inner_steps || vacant.empty()) {
                vacant.push_back(std::exchange(end, end + 2));
            }
            place[n] = vacant.back();
            vacant.pop_back();
            made.sums_.push_back({program::stride * place[n], static_cast<std::uint32_t>(made.singles_.size()),
                                  static_cast<std::uint32_t>(made.products_.size()), then});
        }
        made.memory_size_ = end;
        made.first_result_ = end - 2 * results.size();
        return made;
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
        steps_.emplace_back(std::move(value), then);
        return {target, target + 1, 1, 1};
    }

    [[nodiscard]] std::size_t step_of(address s) const { return (s - inputs_end_) / 2; }

    /// Visits the steps whose values step n reads.
    template <class Visit> void each_source(std::size_t n, Visit&& visit) const {
        const auto read = [&](address s, double factor) {
            if (s >= inputs_end_ && factor != 0) {
                visit(step_of(s));
            }
        };
        for (const symbol& a : steps_[n].first.singles) {
            read(a.re, a.re_factor);
            read(a.im, a.im_factor);
        }
        for (const auto& [a, re, im] : steps_[n].first.products) {
            read(a.re, a.re_factor);
            read(a.im, a.im_factor);
            read(re, 1);
            read(im, 1);
        }
    }

    /// For each step, the last that reads it on the way to a result. It is 0 if none does.
    [[nodiscard]] std::vector<std::size_t> last_uses(std::size_t first_result) const {
        std::vector<std::size_t> last(steps_.size());
        for (std::size_t n = steps_.size(); n-- > 0;) {
            if (n >= first_result || last[n] > 0) {
                each_source(n, [&](std::size_t source) { last[source] = std::max(last[source], n); });
            }
        }
        return last;
    }

    address inputs_end_ = program::first_input;
    std::vector<std::pair<formula, finish>> steps_;
};

} // namespace molasses::detail
