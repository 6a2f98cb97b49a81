#pragma once

#include <molasses/core/number.hpp>

#include <Random123/threefry.h>

#include <array>
#include <cstdint>
#include <span>

namespace molasses {

/// Names one stream of random numbers. Any two names give independent streams.
class stream_id {
public:
    /// The root of all streams of a run with this `seed`.
    explicit stream_id(std::uint64_t seed) : bits_{{seed, 0}} { *this = child(0); }

    /// One of the 2^64 streams that descend from this one.
    [[nodiscard]] stream_id child(std::uint64_t index) const {
        stream_id result = *this;
        const threefry2x64_ctr_t counter{{index, 0}};
        result.bits_ = threefry2x64(counter, bits_);
        return result;
    }
    /// The name, as 128 random bits.
    [[nodiscard]] std::array<std::uint64_t, 2> bits() const { return {bits_.v[0], bits_.v[1]}; }
    /// A number in [0, 1) that belongs to this name.
    [[nodiscard]] double uniform() const { return static_cast<double>(bits_.v[0] >> 11U) * 0x1p-53; }

private:
    threefry2x64_ctr_t bits_;
};

/// Hands out a stream's children in turn.
class stream_source {
public:
    /// It begins with child 0 of `parent`.
    explicit stream_source(stream_id parent) : parent_(parent) {}

    /// A new independent stream.
    stream_id next() { return parent_.child(count_++); }
    /// In [0, 1).
    double uniform() { return next().uniform(); }
    /// One of 0 to size - 1.
    std::size_t below(std::size_t size) { return static_cast<std::size_t>(uniform() * static_cast<double>(size)); }

private:
    stream_id parent_;
    std::uint64_t count_ = 0;
};

namespace detail {

/// Of mean 0 and variance 1, by Box and Muller's method.
inline double normal_noise(stream_source& random) {
    const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
    return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

/// Threefry4x32-12 with a zero key (Salmon et al., SC11). Random123 has it for scalars only; a test compares the two.
template <class Word> std::array<Word, 4> threefry(std::array<Word, 4> x) {
    constexpr std::array<std::array<int, 2>, 8> rotations{{{R_32x4_0_0, R_32x4_0_1},
                                                           {R_32x4_1_0, R_32x4_1_1},
                                                           {R_32x4_2_0, R_32x4_2_1},
                                                           {R_32x4_3_0, R_32x4_3_1},
                                                           {R_32x4_4_0, R_32x4_4_1},
                                                           {R_32x4_5_0, R_32x4_5_1},
                                                           {R_32x4_6_0, R_32x4_6_1},
                                                           {R_32x4_7_0, R_32x4_7_1}}};
    const auto mix = [](Word& a, Word& b, int bits) {
        a = a + b;
        b = ((b << bits) | (b >> (32 - bits))) ^ a;
    };
    MOLASSES_UNROLL
    for (std::uint32_t round = 0; round < 12; ++round) {
        const bool even = round % 2 == 0;
        mix(x[0], x[even ? 1 : 3], rotations[round % 8][0]);
        mix(x[2], x[even ? 3 : 1], rotations[round % 8][1]);
        if (round % 4 == 3) {
            const std::uint32_t injection = round / 4 + 1;
            x[4 - injection] = x[4 - injection] + Word(std::uint32_t{SKEIN_KS_PARITY32});
            x[3] = x[3] + Word(injection);
        }
    }
    return x;
}

} // namespace detail

/// One counter-based stream in each lane, so a trajectory's noise does not depend on its lane or thread.
/// A stream is 2^32 draws long. The generator is Threefry (Salmon, Moraes, Dror and Shaw, SC11).
template <number Real> struct random_stream {
    std::array<word_of<Real>, 4> counter{};

    /// Goes to the start of the stream `id`.
    void seed(stream_id id)
        requires(lanes_of<Real> == 1)
    {
        counter = std::bit_cast<std::array<std::uint32_t, 4>>(id.bits());
    }

    /// Four independent numbers in (0, 1]. They are spaced 5e-10 apart near 0, so small probabilities can be tested.
    std::array<Real, 4> uniform() {
        skip();
        return last_draw();
    }

    /// Sets each of `numbers` to 1 or -1, from one bit of a draw.
    void signs(std::span<Real> numbers) {
        constexpr std::size_t word_bits = 32;
        std::array<word_of<Real>, 4> bits{};
        for (std::size_t n = 0; n < numbers.size(); ++n) {
            if (n % (4 * word_bits) == 0) {
                skip();
                bits = detail::threefry<word_of<Real>>(counter);
            }
            const Real sign =
                detail::number_traits<Real>::to_real(bits[n / word_bits % 4] << static_cast<int>(n % word_bits));
            numbers[n] = math::select(sign < as<Real>(0), as<Real>(-1), as<Real>(1));
        }
    }

    /// Passes over a draw that may not be needed. `last_draw` still gives it.
    void skip() { counter[0] = counter[0] + word_of<Real>(1U); }

    [[nodiscard]] std::array<Real, 4> last_draw() const {
        const auto bits = detail::threefry<word_of<Real>>({counter[0], counter[1], counter[2], counter[3]});
        std::array<Real, 4> result;
        MOLASSES_UNROLL
        for (std::size_t i = 0; i < 4; ++i) {
            result[i] = detail::number_traits<Real>::to_real(bits[i] >> 1) * as<Real>(0x1p-31) + as<Real>(0x1p-32);
        }
        return result;
    }
};

/// Turns a uniform number into noise of mean 0 and variance 1. A diffusion sums hundreds of such
/// increments in one oscillation, so their shape is lost and they need not be Gaussian.
template <number Real> Real unit_noise(Real uniform) {
    return uniform * as<Real>(2 * std::numbers::sqrt3) - as<Real>(std::numbers::sqrt3);
}

} // namespace molasses
