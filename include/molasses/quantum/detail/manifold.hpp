#pragma once

// A manifold is a set of internal states that a walker holds as one spinor between two photons: one ground level, or
// both if they are near Raman resonance. Its excited states are either eliminated, or kept as further components.

#include <molasses/quantum/detail/site_model.hpp>
#include <molasses/quantum/detail/tile.hpp>

namespace molasses::detail {

struct manifold {
    /// A drive's dipoles between this manifold's excited states and the ground states of `target`.
    struct line {
        std::size_t drive;
        std::size_t target;
        vec3<sparse_matrix> raising;
    };
    /// A drive's `far_shifts` on this manifold's ground states.
    struct far_shift {
        std::size_t drive;
        std::vector<sparse_matrix> matrices;
    };

    std::size_t index = 0;
    std::vector<Eigen::Index> ground{}; ///< as the `hamiltonian_terms` number them
    std::vector<Eigen::Index> excited{};
    std::vector<line> lines{}; ///< it decays along all, and is driven along those that lead back to it
    std::vector<far_shift> far_shifts{};
    double linewidth = 1;

    bool keeps_excited = false;
    double step = 0;
    int iterations = 1; ///< for X, and the order of the series for Z: see `local_physics`
    /// The Doppler term is small, so it acts this many times as strongly and as seldom.
    double doppler_boost = 1;
    double doppler_probability = 0; ///< of acting in a step without a photon

    [[nodiscard]] std::size_t components() const { return ground.size() + (keeps_excited ? excited.size() : 0); }
    /// Those components, numbered as in the Hamiltonian's dense matrices.
    [[nodiscard]] std::vector<Eigen::Index> states(const hamiltonian_terms& terms) const {
        std::vector<Eigen::Index> all = ground;
        for (std::size_t e = 0; keeps_excited && e < excited.size(); ++e) {
            all.push_back(terms.ground_size() + excited[e]);
        }
        return all;
    }
};

/// The Hamiltonian of a manifold at one block of points, and its dressed states. The members are the symbols of
/// docs/models.md, where V is called W, and stay in place from one block to the next so that nothing is allocated.
template <number Real> struct local_physics {
    tile<Real> ground;   ///< H_g
    tile<Real> coupling; ///< V, from the ground states to the excited ones
    tile<Real> x;        ///< X: a dressed state's excited part is X times its ground part
    tile<Real> z;        ///< Z = (1 + X'X)^(-1/2), where a prime is the adjoint
    tile<Real> b;        ///< B = X Z
    tile<Real> h;        ///< between photons, with the decay as its imaginary part
    std::array<tile<Real>, 3> work;

    /// The static terms, less the bare wells, with `point(lane)` in each lane.
    template <class Point>
    static void set_static(const site_model& site, const manifold& states, Point&& point, tile<Real>& lower,
                           tile<Real>& upper) {
        lower.set_zero(states.ground.size(), states.ground.size());
        upper.set_zero(states.excited.size(), states.excited.size());
        for (std::size_t lane = 0; lane < lanes_of<Real>; ++lane) {
            const vec3<double> r = point(lane);
            const auto [below, above] = site.terms.static_part(r);
            const double bare = site.separable_part(r);
            const auto fill = [&](tile<Real>& to, const Eigen::MatrixXcd& from, const std::vector<Eigen::Index>& own) {
                for (std::size_t n = 0; n < own.size() * own.size(); ++n) {
                    const std::size_t i = n % own.size();
                    const std::size_t j = n / own.size();
                    const std::complex<double> value = from(own[i], own[j]) - (i == j ? bare : 0);
                    auto parts = std::bit_cast<std::array<scalar_of<Real>, 2 * lanes_of<Real>>>(to(i, j));
                    parts[lane] = static_cast<scalar_of<Real>>(value.real());
                    parts[lanes_of<Real> + lane] = static_cast<scalar_of<Real>>(value.imag());
                    to(i, j) = std::bit_cast<amplitude<Real>>(parts);
                }
            };
            fill(lower, below, states.ground);
            fill(upper, above, states.excited);
        }
    }

    /// G = 1 / (E - H_e + i Gamma / 2), where E is the mean energy of the ground states.
    static tile<Real> resolvent(const manifold& states, const tile<Real>& lower, const tile<Real>& upper) {
        tile<Real> g = upper;
        g.scale(as<Real>(-1));
        g.add_to_diagonal({lower.mean_level(lower.rows()), as<Real>(states.linewidth / 2)});
        g.invert();
        return g;
    }

    /// Sets `ground` and `coupling`, from the static part of the former and the drives at (r, time).
    void illuminate(const hamiltonian_terms& terms, const manifold& states, tile_view<Real> lower, const vec3<Real>& r,
                    double time) {
        ground.assign(lower);
        level_ = ground.mean_level(ground.rows());
        coupling.set_zero(states.excited.size(), states.ground.size());
        for (const manifold::line& line : states.lines) {
            if (line.target == states.index) {
                const auto rabi = terms.drives[line.drive].rabi(r, time);
                for (std::size_t a = 0; a < 3; ++a) {
                    coupling.add(as<Real>(-0.5) * rabi[a], line.raising[a]);
                }
            }
        }
        for (const manifold::far_shift& shift : states.far_shifts) {
            const auto rabi = terms.drives[shift.drive].rabi(r, time);
            for (std::size_t n = 0; n < 9; ++n) {
                ground.add(conj(rabi[n / 3]) * rabi[n % 3], shift.matrices[n]);
            }
        }
    }

    /// Solves X = G (V - X (H_g - E + V'X)) by iteration. Then h = H_g + Herm(V'X) - i Gamma B'B / 2.
    void dress(const manifold& states, tile_view<Real> g) {
        auto& [shift, source, square] = work;
        limit(x, x.set_product(g, coupling));
        for (int n = 0; n < states.iterations; ++n) {
            shift.template set_product<use::adjoint>(coupling, x);
            shift.add(1, ground);
            shift.add_to_diagonal({-level_, as<Real>(0)});
            shift.scale(as<Real>(-1));
            source.set_product(x, shift);
            source.add(1, coupling);
            limit(x, x.set_product(g, source));
        }
        // Horner's scheme for (1 + A)^(-1/2) = 1 - A/2 (1 - 3A/4 (1 - 5A/6 ...)).
        square.template set_product<use::adjoint>(x, x);
        for (int n = states.iterations + 1; n > 0; --n) {
            if (n > states.iterations) {
                z.assign(square);
            } else {
                shift.set_product(square, z);
                std::swap(shift, z);
            }
            z.scale(as<Real>(0.5 / n - 1));
            z.add_to_diagonal(1);
        }
        b.set_product(x, z);

        h.template set_product<use::adjoint>(coupling, x);
        h.add(1, ground);
        h.keep_hermitian_part();
        square.template set_product<use::adjoint>(b, b);
        square.scale(amplitude<Real>{as<Real>(0), as<Real>(-states.linewidth / 2)});
        h.add(1, square);
    }

    /// h = [H_g, V'; V, H_e - i Gamma / 2]
    void keep_excited(const manifold& states, tile_view<Real> upper) {
        const std::size_t size = ground.rows();
        h.set_zero(size + upper.rows, size + upper.rows);
        for (std::size_t j = 0; j < h.rows(); ++j) {
            for (std::size_t i = 0; i < h.rows(); ++i) {
                if (j < size) {
                    h(i, j) = i < size ? ground(i, j) : coupling(i - size, j);
                } else {
                    h(i, j) = i < size ? conj(coupling(j - size, i)) : upper(i - size, j - size);
                }
            }
            h(j, j).im = as<Real>(j < size ? 0 : -states.linewidth / 2);
        }
    }

    /// h = H_e - Herm(B V'), of the upper dressed states.
    void dress_upper(tile_view<Real> upper, tile_view<Real> dressing) {
        tile<Real>& lowering = work[0];
        lowering.set_zero(coupling.columns(), coupling.rows());
        for (std::size_t j = 0; j < coupling.columns(); ++j) {
            for (std::size_t i = 0; i < coupling.rows(); ++i) {
                lowering(j, i) = -conj(coupling(i, j));
            }
        }
        h.set_product(dressing, lowering);
        h.add(1, upper);
        h.keep_hermitian_part();
    }

private:
    /// A grid's far corners, where no atom goes, may be on resonance. This keeps the iteration finite there.
    static void limit(tile<Real>& matrix, Real squared_size) {
        constexpr double most = 2;
        if (math::any(squared_size > as<Real>(most))) {
            matrix.scale(math::sqrt(as<Real>(most) / math::max(squared_size, as<Real>(most))));
        }
    }

    Real level_{}; ///< E
};

} // namespace molasses::detail
