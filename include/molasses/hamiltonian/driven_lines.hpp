#pragma once

// Where the light lies against the atom's lines, and how the trap moves them at the site's centre. All is in Gamma.

#include <molasses/detail/hermitian_vectors.hpp>
#include <molasses/hamiltonian/detail/placement.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>

#include <span>

namespace molasses {

/// One frequency of light minus its line.
struct line_detunings {
    double free_atom = 0;
    double site = 0;   ///< as the trap's scalar shift moves the line
    double driven = 0; ///< from the mean of the lines that it excites, with vector, tensor and Zeeman shifts
};

/// Those of the cooling light, and then of any repumper.
[[nodiscard]] inline std::vector<line_detunings> detunings_of(const flat_apparatus& setup) {
    std::vector<line_detunings> all;
    for (const detail::drive& light : setup.terms().drives) {
        all.push_back(
            {light.detuning, light.detuning - light.line_shift, detail::driven_detuning(setup.terms(), light)});
    }
    return all;
}

/// The repumper's frequency minus the cooling light's and the ground levels' splitting. Empty with no repumper.
[[nodiscard]] inline std::optional<double> raman_detuning_of(const flat_apparatus& setup) {
    return setup.terms().drives.size() > 1 ? std::optional(detail::raman_detuning(setup.terms())) : std::nullopt;
}

/// How far the trap and the field move each excited sublevel's line, from the lowest.
[[nodiscard]] inline std::vector<double> excited_sublevel_shifts(const flat_apparatus& setup) {
    auto [ground, excited] = setup.terms().static_part({});
    const double offset = setup.detuning() - detail::remove_scalar(ground);
    std::vector<double> shifts;
    for (const detail::eigenpair& state : detail::hermitian_eigenpairs(excited)) {
        shifts.push_back(state.value + offset);
    }
    return shifts;
}

/// How deep each of the trap's terms is for the ground sublevel that it lowers most. In the library's lattices, those
/// are the beams along x, y and z.
[[nodiscard]] inline std::vector<double> term_depths(const flat_apparatus& setup) {
    const std::vector<std::size_t> cooled = detail::states_of(setup.terms().ground_level, 0);
    std::vector<double> depths;
    for (const detail::static_term& term : std::span(setup.terms().statics).subspan(1)) {
        depths.push_back(std::abs(detail::least_eigenvalue(term.ground(cooled, cooled))));
    }
    return depths;
}

} // namespace molasses
