#pragma once

// The matrices of the `hamiltonian_terms`, packed for the step of classical motion.

#include <molasses/core/detail/band.hpp>
#include <molasses/hamiltonian/detail/placement.hpp>

namespace molasses::detail {

/// Row and column n of `from` go to `places[n]`.
template <class Scalar, std::size_t Size, std::size_t Width>
void pack(const Eigen::MatrixXcd& from, const std::vector<std::size_t>& places,
          hermitian_band<Scalar, Size, Width>& to) {
    const double negligible = std::max(1e-9, 3e-3 * from.norm()); // such as a weak field's third order
    for (Eigen::Index n = 0; n < from.size(); ++n) {
        const std::complex<double> element = from(n / from.rows(), n % from.rows());
        const std::size_t i = places[static_cast<std::size_t>(n / from.rows())];
        const std::size_t j = places[static_cast<std::size_t>(n % from.rows())];
        if (j == i) {
            to.diagonal[i] = as<Scalar>(element.real());
        } else if (j > i && j - i <= Width) {
            to.upper[i][j - i - 1] = as<Scalar>(element);
        } else if (j > i) {
            require(std::abs(element) < negligible, {"level_shift", "an element of a level_shift's matrix"}, element,
                    "0 beyond m +- 2 in this model. A strong magnetic field must lie along the trap's z");
        }
    }
}

/// A `static_term` in the kernel's precision. The other levels' scalars are counted from the cooled ground level's.
template <level_structure Levels, class Scalar> struct packed_shift {
    Scalar ground = 0;
    Scalar gap = 0;
    Scalar repumped = 0;
    hermitian_band<Scalar, Levels::ground_states, Levels::band> ground_matrix;
    hermitian_band<Scalar, Levels::excited_states, excited_band_of<Levels>> excited_matrix;
    double ground_spread = 0;
    double excited_spread = 0;

    packed_shift() = default;
    packed_shift(const static_term& term, const state_placement& places)
        : ground(as<Scalar>(term.shift.ground)), gap(as<Scalar>(term.shift.excited - term.shift.ground)),
          repumped(as<Scalar>(term.repumped)), ground_spread(term.ground_spread), excited_spread(term.excited_spread) {
        pack(term.shift.ground_matrix, places.ground, ground_matrix);
        pack(term.shift.excited_matrix, places.excited, excited_matrix);
    }
};

/// The parts of the Hamiltonian that are the same at every point.
template <level_structure Levels, class Scalar, std::size_t Terms> struct shift_table {
    static constexpr bool is_padded = requires { Levels::is_padded; };

    std::array<packed_shift<Levels, Scalar>, Terms> trap{};
    packed_shift<Levels, Scalar> uniform; ///< detunings and magnetic field
    std::array<Scalar, excited_levels_of<Levels>> excited_energies{};
    /// The ground matrices of all drives' far shifts. There may be none.
    std::vector<sparse_band<Scalar>> far{};
    std::array<Scalar, is_padded ? Levels::dipole.size() : 0> strengths{};
    bool ground_varies = false; ///< between sublevels, in the trap
    bool excited_varies = false;

    shift_table(const hamiltonian_terms& terms, const state_placement& places) : uniform(terms.statics[0], places) {
        for (std::size_t j = 0; j + 1 < terms.statics.size(); ++j) {
            const packed_shift<Levels, Scalar>& term = trap.at(j) = {terms.statics[1 + j], places};
            ground_varies |= term.ground_spread > 0 || term.repumped != 0;
            excited_varies |= term.excited_spread > 0;
        }
        for (const drive& light : terms.drives) {
            for (std::size_t n = 0; n < light.far_shifts.size(); ++n) {
                decltype(uniform.ground_matrix) matrix;
                pack(far_level_shift(light.far_shifts[n], n).ground_matrix, places.ground, matrix);
                far.emplace_back(matrix);
            }
        }
        // The states that the atom lacks are coupled to none, and lie so high that none is the lowest.
        const auto out_of_reach = as<Scalar>(1e6);
        for (std::size_t g = 0; g < Levels::ground_states; ++g) {
            uniform.ground_matrix.diagonal[g] += std::ranges::count(places.ground, g) == 0 ? out_of_reach : 0;
        }
        excited_energies.fill(out_of_reach);
        const auto rounded = [](double x) { return as<Scalar>(x); };
        std::ranges::transform(terms.excited_energies, excited_energies.begin() + places.first_excited_level, rounded);
        std::ranges::transform(places.strengths, strengths.begin(), rounded);
    }

    /// Of the n-th dipole element.
    [[nodiscard]] auto strength(std::size_t n) const {
        if constexpr (is_padded) {
            return strengths[n];
        } else {
            return as<Scalar>(Levels::dipole[n].strength);
        }
    }

    /// Whether the excited level has a matrix at all.
    [[nodiscard]] bool splits_excited() const { return excited_varies || uniform.excited_spread > 0; }
};

} // namespace molasses::detail
