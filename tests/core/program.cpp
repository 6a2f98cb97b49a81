#include "checks.hpp"

#include <molasses/core/detail/sparse_inverse.hpp>

#include <Eigen/LU>

using namespace molasses;
using namespace molasses::detail;

TEST_CASE("a recorded program solves and multiplies sparse matrices as Eigen does") {
    constexpr std::size_t size = 7;
    const auto at = [](auto& matrix, std::size_t i, std::size_t j) -> std::complex<double>& {
        return matrix(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j));
    };
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        checks::random_inputs random(seed);
        recorder record;
        std::vector<double> memory(program::first_input);
        // Each entry is zero, a constant, or an input that is real, conjugated or turned.
        const auto draw = [&](Eigen::MatrixXcd& values) {
            values.setZero(size, size);
            return symbols(size, size, [&](std::size_t i, std::size_t j) {
                std::complex<double>& value = at(values, i, j);
                const double kind = random.real(3);
                if (kind < 0.5) {
                    value = kind < -0.5 ? 0 : std::complex(random.real(), kind < 0 ? 0 : random.real());
                    return symbol::constant(value);
                }
                const std::complex<double> given(random.real(), random.real());
                memory.insert(memory.end(), {given.real(), given.imag()});
                const symbol input = record.complex_input();
                value = kind < 1 ? given.real() : kind < 2 ? 2.0 * conj(given) : std::complex(0.0, -1.0) * given;
                return kind < 1 ? real_part(input) : kind < 2 ? 2 * conj(input) : -1 * times_i(input);
            });
        };
        Eigen::MatrixXcd a;
        Eigen::MatrixXcd b;
        const symbols left = draw(a);
        const symbols right = draw(b);
        const sparse_inverse inverse(record, shifted(left + adjoint(left), symbol::constant({0, 0.5})));
        const formulas found = left * (inverse * right) - times_i(inverse.adjoint() * (right * left));
        std::vector<formula> results;
        found.each([&](std::size_t i, std::size_t j) { results.push_back(found(i, j)); });
        const program made = std::move(record).compile(results);
        memory.resize(made.memory_size());
        made.run(memory.data());

        const std::complex<double> i(0, 1);
        const Eigen::MatrixXcd g = (a + a.adjoint() + 0.5 * i * Eigen::MatrixXcd::Identity(size, size)).inverse();
        Eigen::MatrixXcd expected = a * g * b - i * g.adjoint() * b * a;
        found.each([&](std::size_t row, std::size_t column) {
            const double* parts = &memory[made.first_result() + 2 * (row * size + column)];
            CHECK(std::abs(std::complex(parts[0], parts[1]) - at(expected, row, column)) < 1e-5); // factors are floats
        });
    }
}
