#pragma once

// A list of sums of products, which is recorded once and then run on any `number`. It holds only the elements that are
// not zero and that a result needs, so it uses the bands and the symmetry of any atom's matrices. One short loop runs
// it, and that is all that has to be compiled.
//
// That loop is limited by its loads. So sums whose products have their first or their second factors in common, as the
// columns of a matrix product do, form a group, which loads those once.

#include <molasses/core/complex.hpp>
#include <molasses/core/detail/formula.hpp>

#include <array>

namespace molasses::detail {

/// What is done to a sum before it is stored. The last two take its real part, and `step` is 1 above 0, and else 0.
enum class finish : std::uint32_t { none, inverse, root, step };

class program {
public:
    /// The inputs begin at this address of the memory, in the order in which they were declared.
    static constexpr address first_input = 2;

    [[nodiscard]] std::size_t memory_size() const { return memory_size_; }
    /// The results lie in a row, each as a real and an imaginary part.
    [[nodiscard]] std::size_t first_result() const { return first_result_; }
    /// In real multiplications.
    [[nodiscard]] std::size_t cost() const { return 2 * singles_.size() + 6 * own_.size(); }

    template <number Real> [[gnu::noinline]] void run(Real* memory) const {
        memory[zero_address] = as<Real>(0);
        memory[one_address] = as<Real>(1);
        cursor next{singles_.data(), shared_.data(), own_.data(), targets_.data()};
        for (const group& sums : groups_) {
            if (sums.size == 1) {
                run_group<1>(sums, next, memory);
            } else if (sums.size == largest_group) {
                run_group<largest_group>(sums, next, memory);
            } else if (sums.size == 4) {
                run_group<4>(sums, next, memory);
            } else if (sums.size == 3) {
                run_group<3>(sums, next, memory);
            } else {
                run_group<2>(sums, next, memory);
            }
        }
    }

private:
    friend class program_writer;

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

    /// With its factors, that fills AVX2's sixteen registers.
    static constexpr std::size_t largest_group = 5;

    struct operand {
        address re;
        address im;
    };
    struct single : operand {
        float re_factor;
        float im_factor;
    };
    /// Of u + iv. With a sum's own x + iy, the product is (re_x u x + re_y v y) + i (im_x v x + im_y u y).
    struct shared_operand : operand {
        float re_x;
        float re_y;
        float im_x;
        float im_y;
    };
    /// Each of its sums has this many singles and products.
    struct group {
        std::uint32_t size;
        std::uint32_t singles;
        std::uint32_t products;
        finish then;
    };
    struct cursor {
        const single* singles;
        const shared_operand* shared;
        const operand* own;
        const address* targets;
    };

    template <std::size_t Size, number Real>
    [[gnu::always_inline]] static void run_group(const group& sums, cursor& next, Real* memory) {
        std::array<amplitude<Real>, Size> totals;
        MOLASSES_UNROLL
        for (amplitude<Real>& total : totals) {
            total = {as<Real>(0), as<Real>(0)};
        }
        for (std::uint32_t left = sums.singles; left > 0; --left) {
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < Size; ++n) {
                const single& term = *next.singles++;
                totals[n].re += Real(term.re_factor) * at(memory, term.re);
                totals[n].im += Real(term.im_factor) * at(memory, term.im);
            }
        }
        for (std::uint32_t left = sums.products; left > 0; --left) {
            const shared_operand& both = *next.shared++;
            const Real u = at(memory, both.re);
            const Real v = at(memory, both.im);
            const amplitude<Real> of_x{Real(both.re_x) * u, Real(both.im_x) * v};
            // A sum on its own shares its first factor, for which these two follow.
            const amplitude<Real> of_y =
                Size == 1 ? times_i(of_x) : amplitude<Real>{Real(both.re_y) * v, Real(both.im_y) * u};
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < Size; ++n) {
                const operand& own = *next.own++;
                const Real x = at(memory, own.re);
                const Real y = at(memory, own.im);
                totals[n] = {totals[n].re + of_x.re * x + of_y.re * y, totals[n].im + of_x.im * x + of_y.im * y};
            }
        }
        if (Size == 1 && sums.then != finish::none) [[unlikely]] {
            totals[0] = finished(totals[0], sums.then);
        }
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < Size; ++n) {
            Real* const target = &at(memory, *next.targets++);
            target[0] = totals[n].re;
            target[1] = totals[n].im;
        }
    }

    std::vector<group> groups_;
    std::vector<single> singles_;
    std::vector<shared_operand> shared_;
    std::vector<operand> own_;
    std::vector<address> targets_;
    std::size_t first_result_ = 0;
    std::size_t memory_size_ = 0;
};

} // namespace molasses::detail
