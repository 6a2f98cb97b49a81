#pragma once

#include <molasses/integrator/hamiltonian.hpp>

namespace molasses {

namespace detail {

/// The elements <excited|Omega.D^+|ground> times a factor, in the order of `Levels::dipole`.
template <level_structure Levels, number Real>
std::array<amplitude<Real>, Levels::dipole.size()> couplings(const vec3<amplitude<Real>>& rabi, Real factor) {
    const auto spherical = to_spherical<Real>({factor * rabi[0], factor * rabi[1], factor * rabi[2]});
    std::array<amplitude<Real>, Levels::dipole.size()> result;
    each_dipole<Levels>(
        [&](std::size_t n, const dipole_element& d) { result[n] = as<Real>(d.strength) * spherical[d.component]; });
    return result;
}

/// The pairs of dipole elements that meet in one excited state, the first from the lower ground index.
template <level_structure Levels>
inline constexpr auto raman_pairs = [] {
    const auto each_pair = [](auto&& visit) {
        for (std::size_t a = 0; a < Levels::dipole.size(); ++a) {
            for (std::size_t b = 0; b < Levels::dipole.size(); ++b) {
                if (Levels::dipole[a].excited == Levels::dipole[b].excited &&
                    Levels::dipole[a].ground <= Levels::dipole[b].ground) {
                    visit(a, b);
                }
            }
        }
    };
    constexpr std::size_t count = [each_pair] {
        std::size_t n = 0;
        each_pair([&](std::size_t, std::size_t) { ++n; });
        return n;
    }();
    std::array<std::array<std::size_t, 2>, count> pairs{};
    std::size_t n = 0;
    each_pair([&](std::size_t a, std::size_t b) { pairs[n++] = {a, b}; });
    return pairs;
}();

/// B^dagger B on the ground level, for the couplings B.
template <level_structure Levels, number Real>
hermitian_band<Real, Levels::ground_states, Levels::band>
two_photon_matrix(const std::array<amplitude<Real>, Levels::dipole.size()>& b) {
    hermitian_band<Real, Levels::ground_states, Levels::band> sum;
    MOLASSES_UNROLL
    for (std::size_t n = 0; n < raman_pairs<Levels>.size(); ++n) {
        const auto [first, second] = raman_pairs<Levels>[n];
        const std::size_t i = Levels::dipole[first].ground;
        const std::size_t j = Levels::dipole[second].ground;
        if (i == j) {
            sum.diagonal[i] = sum.diagonal[i] + b[first].re * b[first].re + b[first].im * b[first].im;
        } else {
            sum.upper[i][j - i - 1].add_dot(b[first], b[second]);
        }
    }
    return sum;
}

} // namespace detail

/// One Cayley step of K = H - i P / 2: psi' = 2 sigma - psi, with the midpoint sigma = (1 + i dt K / 2)^-1 psi.
///
/// The step is an exact Kraus map: the norm that it loses is dt times sigma's excited population. So it is
/// sigma that emits and feels the force. Light shifts and pumping rates are right at any dt.
///
/// The solve eliminates the excited level, whose energy is taken as one number. What splits that level
/// follows in a Cayley step of its own; the two then share their midpoint in the steady state, which stays exact.
template <class Local> class cayley_step {
    using levels = typename Local::levels;
    using real = typename Local::real;
    using state = spinor<levels, real>;

public:
    cayley_step(const Local& h, real dt)
        : coupling_(detail::couplings<levels>(h.light.rabi, as<real>(0.25) * dt)),
          excited_(inverse(amplitude<real>{as<real>(1) + as<real>(0.25) * dt, as<real>(0.5) * dt * h.gap()})) {
        // The Schur complement 1 + i dt G / 2 + excited_ B^dagger B.
        ground_.set_cayley(as<real>(0.5) * dt, h.ground_matrix());
        const auto two_photon = detail::two_photon_matrix<levels>(coupling_);
        MOLASSES_UNROLL
        for (std::size_t g = 0; g < levels::ground_states; ++g) {
            ground_.at(g, g) += two_photon.diagonal[g] * excited_;
        }
        two_photon.each_upper(two_photon, [&](std::size_t i, std::size_t j, const amplitude<real>& element) {
            ground_.at(i, j).add_product(element, excited_);
            ground_.at(j, i).add_dot(element, excited_);
        });
        ground_.factorize();
    }

    [[nodiscard]] state midpoint(state x) const {
        std::array<amplitude<real>, levels::excited_states> driven;
        MOLASSES_UNROLL
        for (std::size_t e = 0; e < levels::excited_states; ++e) {
            driven[e] = times_i(excited_) * x.excited[e];
        }
        each_dipole<levels>([&](std::size_t n, const dipole_element& d) {
            x.ground[d.ground].add_dot(coupling_[n], driven[d.excited]);
        });
        ground_.solve(x.ground);
        each_dipole<levels>([&](std::size_t n, const dipole_element& d) {
            x.excited[d.excited].add_product(times_i(coupling_[n]), x.ground[d.ground]);
        });
        MOLASSES_UNROLL
        for (std::size_t e = 0; e < levels::excited_states; ++e) {
            x.excited[e] = excited_ * x.excited[e];
        }
        return x;
    }

    [[nodiscard]] static state end(const state& start, const state& midpoint) {
        return state::map([](amplitude<real> a, amplitude<real> m) { return as<real>(2) * m - a; }, start, midpoint);
    }

private:
    std::array<amplitude<real>, levels::dipole.size()> coupling_; ///< B, for which 1 + i dt K / 2 holds -i B
    amplitude<real> excited_;                                     ///< the inverse of the excited block
    detail::band_solver<real, levels::ground_states, levels::band> ground_;
};

/// The second half of a Cayley step: tensor and Zeeman shifts turn the excited level. Apply it to the end
/// state, if `h.table->splits_excited()`.
template <class Local> class excited_rotation {
    using levels = typename Local::levels;
    using real = typename Local::real;

public:
    excited_rotation(const Local& h, real dt) {
        solver_.set_cayley(as<real>(0.5) * dt, h.excited_matrix());
        solver_.factorize();
    }

    void apply(spinor<levels, real>& psi) const {
        auto midpoint = psi.excited;
        solver_.solve(midpoint);
        MOLASSES_UNROLL
        for (std::size_t e = 0; e < levels::excited_states; ++e) {
            psi.excited[e] = as<real>(2) * midpoint[e] - psi.excited[e];
        }
    }

private:
    detail::band_solver<real, levels::excited_states, levels::band> solver_;
};

} // namespace molasses
