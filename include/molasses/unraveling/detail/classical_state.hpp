#pragma once

// Between an unraveling's internal state and the amplitudes of the atom's states, of which the ground ones come first.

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

/// `all` may end after the ground states.
template <class Levels, number Real, class Model>
auto internal_state_of(const Model& model, const std::vector<std::complex<double>>& all,
                       [[maybe_unused]] const state_placement& places) {
    if constexpr (std::is_void_v<Levels>) {
        std::vector<amplitude<Real>> psi(all.size());
        std::ranges::transform(all, psi.begin(), [](std::complex<double> part) { return as<Real>(part); });
        return model.start_in(std::move(psi));
    } else {
        spinor<Levels, Real> psi;
        const std::size_t grounds = places.ground.size();
        for (std::size_t n = 0; n < all.size(); ++n) {
            (n < grounds ? psi.ground.at(places.ground[n]) : psi.excited.at(places.excited.at(n - grounds))) =
                as<Real>(all[n]);
        }
        return model.start(psi);
    }
}

/// Empty for a state that shows none.
template <class Model, class State>
std::vector<std::complex<double>> amplitudes_in([[maybe_unused]] const Model& model,
                                                [[maybe_unused]] const State& state, const state_placement& places) {
    std::vector<std::complex<double>> all;
    [[maybe_unused]] const auto take = [&](const auto& amplitudes, const std::vector<std::size_t>& own,
                                           std::size_t first = 0) {
        for (const std::size_t n : own) {
            all.emplace_back(amplitudes[first + n].re, amplitudes[first + n].im);
        }
    };
    if constexpr (requires { model.amplitudes_of(state); }) {
        const auto whole = model.amplitudes_of(state);
        take(whole, places.ground);
        take(whole, places.excited, places.ground.size());
    } else if constexpr (requires { state.psi.excited; }) {
        take(state.psi.ground, places.ground);
        take(state.psi.excited, places.excited);
    } else if constexpr (requires { state.excited; }) {
        take(state.ground, places.ground);
        take(state.excited, places.excited);
    }
    return all;
}

} // namespace molasses::detail
