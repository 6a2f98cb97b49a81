#pragma once

// The light's matrix elements between ground and excited states, and their products of second order.

#include <molasses/hamiltonian/hamiltonian.hpp>

namespace molasses::detail {

/// One element <excited|B|ground> for each of `Levels::dipole`.
template <class Levels, class Real> using coupling_list = std::array<amplitude<Real>, Levels::dipole.size()>;

/// B = factor v.D^+, where `vector_of` picks v from the light that drives each ground level.
template <class Local, number Real, class Pick>
coupling_list<typename Local::levels, Real> couplings(const Local& h, Real factor, Pick&& vector_of) {
    using levels = typename Local::levels;
    std::array<vec3<amplitude<Real>>, ground_levels_of<levels>> spherical;
    repeat<ground_levels_of<levels>, true>([&](std::size_t level) {
        const auto v = to_spherical<Real>(vector_of(Local::light_on(h, level)));
        repeat<3, true>([&](std::size_t q) { spherical[level][q] = factor * v[q]; });
    });
    coupling_list<levels, Real> result;
    each_dipole<levels>([&](std::size_t n, const dipole_element& d) {
        result[n] = h.strength(n) * spherical[ground_level_of<levels>(d.ground)][d.component];
    });
    return result;
}

/// B = factor Omega.D^+
template <class Local, number Real> coupling_list<typename Local::levels, Real> couplings(const Local& h, Real factor) {
    return couplings(h, factor, [](const field_sample<Real>& light) -> const auto& { return light.rabi; });
}

/// The largest squared strength from each ground level to each excited level; 0 if the transition is forbidden.
template <level_structure Levels>
inline constexpr auto peak_strengths = [] {
    std::array<std::array<double, excited_levels_of<Levels>>, ground_levels_of<Levels>> peaks{};
    for (const dipole_element& d : Levels::dipole) {
        double& peak = peaks[ground_level_of<Levels>(d.ground)][excited_level_of<Levels>(d.excited)];
        peak = std::max(peak, d.strength * d.strength);
    }
    return peaks;
}();

/// Two dipole elements that meet in one excited state, and their ground states, with i <= j.
struct raman_pair {
    std::size_t first;
    std::size_t second;
    std::size_t i;
    std::size_t j;
};

template <level_structure Levels, class Visit> constexpr void each_raman_pair(Visit&& visit) {
    const dipole_element* dipole = Levels::dipole.data();
    constexpr std::size_t size = Levels::dipole.size();
    for (std::size_t a = 0; a < size; ++a) {
        for (std::size_t b = 0; b < size; ++b) {
            if (dipole[a].excited == dipole[b].excited && dipole[a].ground <= dipole[b].ground) {
                visit(excited_level_of<Levels>(dipole[a].excited),
                      raman_pair{a, b, dipole[a].ground, dipole[b].ground});
            }
        }
    }
}

/// Where each excited level's pairs begin, and last, their number.
template <level_structure Levels>
inline constexpr auto raman_starts = [] {
    std::array<std::size_t, excited_levels_of<Levels> + 1> starts{};
    each_raman_pair<Levels>([&](std::size_t level, raman_pair) { ++starts[level + 1]; });
    for (std::size_t level = 1; level < starts.size(); ++level) {
        starts[level] += starts[level - 1];
    }
    return starts;
}();

template <level_structure Levels>
inline constexpr auto raman_pairs = [] {
    std::array<raman_pair, raman_starts<Levels>.back()> pairs{};
    auto next = raman_starts<Levels>;
    each_raman_pair<Levels>([&](std::size_t level, raman_pair pair) { pairs[next[level]++] = pair; });
    return pairs;
}();

/// B^dagger B on the ground states, by way of one excited level.
template <level_structure Levels, number Real>
hermitian_band<Real, Levels::ground_states, Levels::band> two_photon_matrix(const coupling_list<Levels, Real>& b,
                                                                            [[maybe_unused]] std::size_t level) {
    hermitian_band<Real, Levels::ground_states, Levels::band> sum;
    const auto add = [&](std::size_t n) {
        const auto [first, second, i, j] = raman_pairs<Levels>[n];
        if (i == j) {
            sum.diagonal[i] = sum.diagonal[i] + b[first].re * b[first].re + b[first].im * b[first].im;
        } else {
            sum.upper[i][j - i - 1].add_dot(b[first], b[second]);
        }
    };
    if constexpr (repumped_levels<Levels>) {
        for (std::size_t n = raman_starts<Levels>[level]; n < raman_starts<Levels>[level + 1]; ++n) {
            add(n);
        }
    } else {
        repeat<raman_pairs<Levels>.size(), true>(add);
    }
    return sum;
}

} // namespace molasses::detail
