#pragma once

// Between an unraveling's internal state and the amplitudes of the atom's ground states.

#include <molasses/hamiltonian/detail/placement.hpp>

namespace molasses::detail {

/// An `any_apparatus` has no level structure as a type.
template <class Apparatus> struct levels_of {
    using type = void;
};
template <class Apparatus>
    requires requires { typename Apparatus::levels; }
struct levels_of<Apparatus> {
    using type = typename Apparatus::levels;
};

/// `ground(g)` is the amplitude of ground state g, and `places` has each one's place in a spinor.
template <class Levels, number Real, class Model, class Ground = std::complex<double> (*)(std::size_t)>
auto internal_state_of(const Model& model, const Ground& ground, const std::vector<std::size_t>& places) {
    if constexpr (std::is_void_v<Levels>) {
        std::vector<amplitude<Real>> psi(places.size());
        for (std::size_t g = 0; g < places.size(); ++g) {
            psi[g] = as<Real>(ground(g));
        }
        return model.start_in(std::move(psi));
    } else {
        spinor<Levels, Real> psi;
        for (std::size_t g = 0; g < places.size(); ++g) {
            psi.ground.at(places[g]) = as<Real>(ground(g));
        }
        return model.start(psi);
    }
}

/// Of unit length. The excited part is dropped, which loses under one photon.
template <class Model, class State>
std::vector<std::complex<double>> ground_amplitudes_of(const Model& model, const State& state,
                                                       const std::vector<std::size_t>& places) {
    std::vector<std::complex<double>> ground;
    double size = 1e-30;
    const auto take = [&](const auto& amplitudes) {
        for (const std::size_t g : places) {
            size += std::norm(ground.emplace_back(amplitudes[g].re, amplitudes[g].im));
        }
    };
    if constexpr (requires { model.amplitudes_of(state); }) {
        take(model.amplitudes_of(state));
    } else if constexpr (requires { state.psi.ground; }) {
        take(state.psi.ground);
    } else if constexpr (requires { state.ground; }) {
        take(state.ground);
    } else {
        throw bad_input("this unraveling's state has no member psi, so it cannot pass to another model", "method");
    }
    for (std::complex<double>& part : ground) {
        part /= std::sqrt(size);
    }
    return ground;
}

} // namespace molasses::detail
