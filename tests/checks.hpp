#pragma once

// Comparisons that the unit tests share.

#include <molasses/core/errors.hpp>
#include <molasses/core/estimate.hpp>
#include <molasses/core/random.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <string>
#include <string_view>

namespace checks {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Equal to a share of its size. doctest's own Approx adds 1 to the size, which passes any small number.
inline doctest::Approx within(double share, double expected) {
    return doctest::Approx(expected).epsilon(share).scale(0);
}

/// Expects `bad_input`, with each of the words in its message.
template <class Call> void refuses(Call&& call, std::initializer_list<const char*> words) {
    std::string message = "nothing was thrown";
    try {
        static_cast<void>(call());
    } catch (const molasses::bad_input& error) {
        message = error.what();
    }
    for (const std::string word : words) {
        CHECK_MESSAGE(message.find(word) != std::string::npos, "no '", word, "' in: ", message);
    }
}

/// Whether a warning holds the words: in a record or a sample, or in a result's record.
template <class Result> bool warns(const Result& result, std::string_view words) {
    if constexpr (requires { result.warnings; }) {
        return std::any_of(result.warnings.begin(), result.warnings.end(),
                           [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
    } else {
        return warns(result.record, words);
    }
}

/// The mean of independent samples.
class sample_mean {
public:
    void add(double x) {
        count_ += 1;
        sum_ += x;
        squares_ += x * x;
    }
    [[nodiscard]] molasses::estimate result() const {
        const double mean = sum_ / count_;
        return {mean, std::sqrt(std::abs(squares_ / count_ - mean * mean) / (count_ - 1))};
    }

private:
    double count_ = 0;
    double sum_ = 0;
    double squares_ = 0;
};

/// Expects agreement to four standard errors, from a sample whose error is below `precision`.
/// A known bias may add the share `slack` of the expected value.
inline void agrees(const sample_mean& sample, double expected, double precision, double slack = 0) {
    const molasses::estimate found = sample.result();
    INFO("found ", found, ", expected ", expected);
    CHECK(found.error < precision);
    CHECK(std::abs(found.value - expected) <= 4 * found.error + slack * std::abs(expected));
}

/// Seeded inputs for tests of invariants.
class random_inputs {
public:
    explicit random_inputs(std::uint64_t seed) : source_(molasses::stream_id(seed)) {}

    double real(double size = 1) { return size * (2 * source_.uniform() - 1); }
    molasses::vec3<double> point(double size = 1) { return {real(size), real(size), real(size)}; }
    template <class Amplitudes> void fill(Amplitudes& amplitudes) {
        for (auto& a : amplitudes) {
            a = {real(), real()};
        }
    }

private:
    molasses::stream_source source_;
};

} // namespace checks
