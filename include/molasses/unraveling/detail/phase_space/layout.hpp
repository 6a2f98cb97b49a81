#pragma once

// Which internal states a walker of the phase-space model holds, and where their numbers lie.

#include <molasses/hamiltonian/detail/terms.hpp>

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>

namespace molasses::detail {

/// The Wigner matrix W has one block, or one for each ground level. It keeps no coherence between blocks.
struct wigner_layout {
    bool split = false;                  ///< each ground level has a block of its own
    std::array<std::uint32_t, 2> kept{}; ///< for each block, a bit for each excited level that it holds

    friend bool operator==(const wigner_layout&, const wigner_layout&) = default;

    [[nodiscard]] std::size_t blocks() const { return split ? 2 : 1; }
    [[nodiscard]] std::size_t block_of(std::size_t ground_level) const { return split ? ground_level : 0; }
    [[nodiscard]] bool keeps(std::size_t block, std::size_t excited_level) const {
        return (kept.at(block) >> excited_level & 1U) != 0;
    }

    /// A block's states, as the terms' dense matrices number them. The ground states come first.
    [[nodiscard]] std::vector<std::size_t> states(const hamiltonian_terms& terms, std::size_t block) const {
        std::vector<std::size_t> own;
        const std::size_t grounds = terms.ground_level.size();
        for (std::size_t n = 0; n < static_cast<std::size_t>(terms.size()); ++n) {
            if (n < grounds ? block_of(terms.ground_level[n]) == block
                            : keeps(block, terms.excited_level[n - grounds])) {
                own.push_back(n);
            }
        }
        return own;
    }

    /// Calls `element(i, j)` for each element of W's upper triangles, and `amplitude(i)` for each of psi, in the order
    /// in which they are stored. Each takes a real and an imaginary part.
    template <class Element, class Amplitude>
    void each_number(const hamiltonian_terms& terms, Element&& element, Amplitude&& amplitude) const {
        for (std::size_t block = 0; block < blocks(); ++block) {
            const std::vector<std::size_t> own = states(terms, block);
            for (std::size_t i = 0; i < own.size(); ++i) {
                for (std::size_t j = i; j < own.size(); ++j) {
                    element(own[i], own[j]);
                }
            }
        }
        for (std::size_t block = 0; block < blocks(); ++block) {
            std::ranges::for_each(states(terms, block), amplitude);
        }
    }
};

/// A walker's internal state, in each lane.
template <number Real> struct phase_space_state {
    std::vector<amplitude<Real>> numbers{}; ///< W, the companion spinor psi, and the last two steps' optical pumping
    wigner_layout layout{};
    Real surplus = as<Real>(0); ///< the photons in the log, less those that W has emitted
    Real lag = as<Real>(0);     ///< the time since psi's last jump, less that which its steps have stood for

    static auto members(auto& self) { return std::tie(self.numbers, self.layout, self.surplus, self.lag); }
};

/// The same over all the atom's states, which is how it begins, and passes from one layout to another.
template <number Real> class whole_state {
public:
    std::vector<amplitude<Real>> psi;

    /// W = |psi><psi|
    whole_state(const hamiltonian_terms& terms, std::vector<amplitude<Real>> given)
        : psi(std::move(given)), terms_(&terms), w_(psi.size() * psi.size()) {
        for (std::size_t n = 0; n < w_.size(); ++n) {
            w_[n] = psi[n / psi.size()] * conj(psi[n % psi.size()]);
        }
    }

    whole_state(const hamiltonian_terms& terms, const phase_space_state<Real>& atom)
        : whole_state(terms, std::vector<amplitude<Real>>(static_cast<std::size_t>(terms.size()))) {
        auto next = atom.numbers.begin();
        atom.layout.each_number(
            terms,
            [&](std::size_t i, std::size_t j) {
                w(i, j) += *next++;
                w(j, i) = conj(w(i, j));
            },
            [&](std::size_t i) { psi[i] += *next++; });
    }

    /// Excited states that the layout does not hold decay at once, with no recoil.
    [[nodiscard]] std::vector<amplitude<Real>> numbers_in(const wigner_layout& layout) && {
        const std::size_t grounds = terms_->ground_level.size();
        const auto decays = [&](const dipole_element& d) {
            return !layout.keeps(0, terms_->excited_level[d.excited]) &&
                   !layout.keeps(1, terms_->excited_level[d.excited]);
        };
        for (const dipole_element& a : terms_->dipole) {
            if (!decays(a)) {
                continue;
            }
            for (const dipole_element& b : terms_->dipole) {
                if (a.component == b.component && decays(b) &&
                    terms_->ground_level[a.ground] == terms_->ground_level[b.ground]) {
                    w(a.ground, b.ground) +=
                        as<Real>(a.strength * b.strength) * w(grounds + a.excited, grounds + b.excited);
                }
            }
            psi[a.ground] += as<Real>(1e-3 * a.strength) * psi[grounds + a.excited]; // in case it has no other part
        }

        std::vector<amplitude<Real>> numbers;
        Real size = as<Real>(1e-30);
        // An excited state that both blocks hold goes to the first.
        const auto take = [&](amplitude<Real>& x) { numbers.push_back(std::exchange(x, {})); };
        std::size_t amplitudes = 0;
        layout.each_number(
            *terms_, [&](std::size_t i, std::size_t j) { take(w(i, j)); },
            [&](std::size_t i) {
                size += norm(psi[i]);
                take(psi[i]);
                ++amplitudes;
            });
        for (amplitude<Real>& x : std::span(numbers).last(amplitudes)) {
            x = as<Real>(1) / math::sqrt(size) * x;
        }
        numbers.resize(3 * numbers.size() - 2 * amplitudes);
        return numbers;
    }

private:
    amplitude<Real>& w(std::size_t i, std::size_t j) { return w_[i * psi.size() + j]; }

    const hamiltonian_terms* terms_;
    std::vector<amplitude<Real>> w_;
};

} // namespace molasses::detail
