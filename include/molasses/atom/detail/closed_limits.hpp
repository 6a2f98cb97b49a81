#pragma once

// Where a cycling transition stops being closed.

#include <molasses/atom/light_shift.hpp>
#include <molasses/core/detail/omissions.hpp>
#include <molasses/core/record.hpp>

#include <vector>

namespace molasses::detail {

/// The centre of the site, and its lips along the moving axes.
template <class Apparatus> std::vector<vec3<double>> centre_and_lips(const Apparatus& setup) {
    std::vector<vec3<double>> places(1);
    if constexpr (Apparatus::has_site) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if (setup.moves(axis)) {
                places.emplace_back().at(axis) = setup.trap().site().half_width.at(axis);
            }
        }
    }
    return places;
}

/// The furthest that the trap moves an excited sublevel from their mean, in Gamma.
template <class Apparatus> double excited_spread(const Apparatus& setup, const vec3<double>& r) {
    constexpr auto size = static_cast<Eigen::Index>(Apparatus::levels::excited_states);
    Eigen::MatrixXcd sum = Eigen::MatrixXcd::Zero(size, size);
    const auto profiles = setup.trap().profiles(r);
    const auto& shifts = setup.trap().shifts();
    for (std::size_t j = 0; j != profiles.size(); ++j) {
        if (shifts[j].excited_matrix.rows() == size && shifts[j].excited_matrix.cols() == size) {
            sum += profiles[j].value * shifts[j].excited_matrix;
        }
    }
    return -std::min(least_eigenvalue(sum), least_eigenvalue(-sum));
}

/// Warns if the excited level next to F' = I + J plays a part. An alkali has J = 3/2.
template <class Apparatus>
void review_closed_transition(std::string_view name, const fine_level& upper, int twice_i, const Apparatus& setup,
                              record& out) {
    const bool is_alkali = upper.twice_j == 3;
    const int twice_top = twice_i + upper.twice_j;
    const atomic_scales scales = setup.scales();
    // Negative where the structure is inverted.
    const double splitting =
        (hyperfine_shift(upper, twice_i, twice_top) - hyperfine_shift(upper, twice_i, twice_top - 2)) /
        scales.frequency;
    const double gap = std::abs(splitting);

    const double rabi = std::sqrt(setup.site_rabi_squared());
    if (rabi == 0) {
        return;
    }
    bool light_reaches = false;
    bool trap_mixes = false;
    for (const vec3<double>& r : centre_and_lips(setup)) {
        const double detuning = setup.detuning_at(r);
        light_reaches |= 2 * std::hypot(detuning, rabi) > std::abs(detuning + splitting);
        trap_mixes |= excited_spread(setup, r) > 0.1 * gap;
    }
    const auto& [x, y, z] = setup.given().magnetic_field;
    const double zeeman =
        upper.twice_j / 2.0 * upper.g_j * std::hypot(x.si(), y.si(), z.si()) / scales.magnetic_field.si();

    std::string causes;
    const auto add = [&](bool holds, std::string_view cause) { causes += holds ? text("; ", cause) : ""; };
    add(gap < least_resolved_gap,
        is_alkali ? "that is too near to keep the atom from the other ground level"
                  : "the light drives all the excited levels, and the atom scatters up to 2.5 times as much");
    add(light_reaches, "the cooling light, as the trap shifts it, is less than twice as far from that level as from "
                       "the cycling one");
    add(trap_mixes, "the trap's vector and tensor shifts exceed a tenth of that, and mix the two");
    add(zeeman > 0.1 * gap, "the Zeeman shift exceeds a tenth of that, and changes the lines' strengths");
    if (!causes.empty()) {
        out.warnings.add(warning_kinds::closed_transition_unfit,
                         text("The closed transition is unfit here. The next excited level of ", name, " is ",
                              std::round(10 * gap) / 10, " linewidths away", causes, ". The ranges allow for it.",
                              is_alkali ? " For narrow ones, use `hyperfine`." : ""),
                         {{"gap_gamma", gap}});
    }
}

} // namespace molasses::detail
