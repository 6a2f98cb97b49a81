#pragma once

// The one header that knows xsimd. It gives double, float and a batch of floats the same few operations.

// g++ 12 warns of the undefined vectors that its own AVX-512 intrinsics use on purpose.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop
#else
#include <xsimd/xsimd.hpp>
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <numbers>

// The step is one straight line of code: loops over sublevels unroll, and all that it calls is inlined.
// Under its AddressSanitizer, g++ would take half an hour to compile that.
#if defined(__GNUC__) && !defined(__SANITIZE_ADDRESS__)
#define MOLASSES_UNROLL _Pragma("GCC unroll 512")
#define MOLASSES_KERNEL [[gnu::flatten, gnu::noinline]]
#else
#define MOLASSES_UNROLL
#define MOLASSES_KERNEL
#endif

namespace molasses::detail {

/// Calls `visit(n)` for n from 0 to Count - 1. Large atoms keep their loops: unrolled, they take minutes to compile.
template <std::size_t Count, bool Unroll, class Visit> void repeat(Visit&& visit) {
    if constexpr (Unroll) {
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < Count; ++n) {
            visit(n);
        }
    } else {
        for (std::size_t n = 0; n < Count; ++n) {
            visit(n);
        }
    }
}

/// Asks a constructor to leave its numbers unset. The step avoids clearing and copying whole arrays: g++ does both
/// through memory, in pieces narrower than a batch, and the loads that follow stall.
struct unset {};

template <class Real> struct number_traits;

template <std::floating_point Real> struct number_traits<Real> {
    using scalar = Real;
    using word = std::uint32_t;
    static constexpr std::size_t lanes = 1;

    static Real to_real(word bits) { return static_cast<Real>(static_cast<std::int32_t>(bits)); }
    static Real load(const scalar* from) { return *from; }
};

#if defined(XSIMD_NO_SUPPORTED_ARCHITECTURE) || defined(MOLASSES_NO_SIMD)
using widest = float;
#else
using widest = xsimd::batch<float>;

template <> struct number_traits<widest> {
    using scalar = float;
    using word = xsimd::batch<std::uint32_t>;
    static constexpr std::size_t lanes = widest::size;

    static widest to_real(word bits) { return xsimd::to_float(std::bit_cast<xsimd::batch<std::int32_t>>(bits)); }
    static widest load(const scalar* from) { return widest::load_unaligned(from); }
};
#endif

template <class Real>
concept batch = !std::floating_point<Real> && std::same_as<Real, widest>;

} // namespace molasses::detail

/// Functions of a `number`. Call them qualified: xsimd has others of the same names.
namespace molasses::math {

template <class Real> Real select(bool condition, Real yes, Real no) {
    return condition ? yes : no;
}
template <detail::batch Real> Real select(typename Real::batch_bool_type condition, Real yes, Real no) {
    return xsimd::select(condition, yes, no);
}

/// True if the condition holds in at least one lane.
template <class Mask> bool any(Mask condition) {
    if constexpr (std::same_as<Mask, bool>) {
        return condition;
    } else {
        return xsimd::any(condition);
    }
}

// For a batch, argument-dependent lookup finds xsimd's overload.
template <class Real> Real sqrt(Real x) {
    using std::sqrt;
    return sqrt(x);
}
template <class Real> Real abs(Real x) {
    using std::abs;
    return abs(x);
}
template <class Real> Real round(Real x) {
    using std::nearbyint;
    return nearbyint(x);
}
template <class Real> Real exp(Real x) {
    using std::exp;
    return exp(x);
}
template <class Real> Real log(Real x) {
    using std::log;
    return log(x);
}
#if defined(__FAST_MATH__) && !defined(__SSE4_1__)
/// Without SSE4.1, xsimd rounds by adding 2^23 and taking it off again, which -ffast-math would cancel.
template <detail::batch Real> Real round(Real x) {
    const Real away = x + xsimd::select(x < Real(0.0F), Real(-0.5F), Real(0.5F));
    return xsimd::select(xsimd::abs(x) < Real(0x1p23F), xsimd::to_float(xsimd::to_int(away)), x);
}
#endif
#ifdef __FAST_MATH__
// xsimd's own exp and log hold infinities, for which clang then gives nonsense.

/// 2^n exp(y), with |y| under 0.35.
template <detail::batch Real> Real exp(Real x) {
    const Real within = xsimd::min(xsimd::max(x, Real(-87.0F)), Real(88.0F));
    const Real n = math::round(within * Real(std::numbers::log2e_v<float>));
    const Real y = within - n * Real(std::numbers::ln2_v<float>);
    Real series(1.0F);
    for (const float order : {7.0F, 6.0F, 5.0F, 4.0F, 3.0F, 2.0F, 1.0F}) {
        series = Real(1.0F) + series * y * Real(1 / order);
    }
    return series * std::bit_cast<Real>(xsimd::to_int(n + Real(127.0F)) << 23);
}
#endif

// Without optimization, g++ cannot compile xsimd's logarithm for AVX-512.
#if defined(__FAST_MATH__) || (defined(__AVX512BW__) && !defined(__OPTIMIZE__))
/// n log(2) + 2 atanh((m - 1) / (m + 1)), for x = 2^n m with m within a factor sqrt(2) of 1.
template <detail::batch Real> Real log(Real x) {
    using whole = decltype(xsimd::to_int(x));
    const whole n = (std::bit_cast<whole>(x) - std::bit_cast<whole>(Real(std::numbers::sqrt2_v<float> / 2))) >> 23;
    const Real m = std::bit_cast<Real>(std::bit_cast<whole>(x) - (n << 23));
    const Real y = (m - Real(1.0F)) / (m + Real(1.0F));
    Real series(0.0F);
    for (const float order : {9.0F, 7.0F, 5.0F, 3.0F, 1.0F}) {
        series = Real(2 / order) + series * y * y;
    }
    return xsimd::to_float(n) * Real(std::numbers::ln2_v<float>) + series * y;
}
#endif

template <class Real> Real min(Real a, Real b) {
    using std::min;
    return min(a, b);
}
template <class Real> Real max(Real a, Real b) {
    using std::max;
    return max(a, b);
}

} // namespace molasses::math
