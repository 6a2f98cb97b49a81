#pragma once

#include <molasses/hamiltonian/any_apparatus.hpp>
#include <molasses/hamiltonian/detail/clock.hpp>
#include <molasses/hamiltonian/detail/trap_scattering.hpp>
#include <molasses/hamiltonian/detail/uncooled.hpp>

namespace molasses::detail {

/// All that quantum motion needs of an apparatus, in kernel units. A chopped trap's well is its mean one.
struct site_model {
    using potential_function = std::function<double(const vec3<double>&)>;

    hamiltonian_terms terms;      ///< while the trap is on, but for its scalar potential, which is the mean
    potential_function potential; ///< the cooled ground level's scalar trap shift, which makes the basis
    potential_function present;   ///< the same as the atom feels it. It differs only in a stage of a sequence.
    atomic_scales scales;
    site_shape shape;
    vec3<double> frequency{};
    std::vector<std::size_t> moving; ///< the axes that move
    double mass;
    double period;          ///< of the light and the trap's chop together
    std::size_t trap_terms; ///< the static terms that follow the uniform one, and come before gravity's
    /// The energy that each axis gains per time at the centre, from the extra heating and the trap's own photons.
    vec3<double> heating{};

    explicit site_model(const flat_apparatus& setup)
        : terms(setup.terms()),
          potential([setup](const vec3<double>& r) { return setup.trap_duty() * setup.scalar_shifts(r).first; }),
          present(potential), scales(setup.scales()), shape(setup.site()), mass(setup.mass()),
          period(hamiltonian_clock::periods_of(terms).whole), trap_terms(terms.statics.size() - 1) {
        const double duty = setup.trap_duty();
        shape.depth *= duty;
        for (static_term& term : std::span(terms.statics).subspan(1)) {
            term.ground.diagonal().array() -= (1 - duty) * term.shift.ground;
            term.excited.diagonal().array() -= (1 - duty) * term.shift.ground;
        }
        // Any heating makes the exact solver ten times slower, so under 0.1% of the cooling light's recoil is left out.
        const double least = 1e-3 * guess_scattering(setup.site_rabi_squared(), setup.detuning_at({})) / 3;
        const trap_scattering photons(terms);
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                moving.push_back(a);
                frequency[a] = std::sqrt(duty) * setup.trap_frequency(a);
                const double diffusion = photons.diffusion(a, [&](std::size_t j) { return profile_at(j, {}); });
                heating[a] = terms.heating + (diffusion > least ? diffusion / (2 * mass) : 0);
            }
        }
        if (const vec3<double> f = setup.weight(); f != vec3<double>{}) { // it is odd, so it acts with the light
            const auto height = [f](const vec3<double>& r) {
                return profile<double>{-f[0] * r[0] - f[1] * r[1] - f[2] * r[2], {-f[0], -f[1], -f[2]}};
            };
            terms.statics.push_back({height, {.ground = 1, .excited = 1}});
            expand(terms.statics.back(), terms);
        }
    }

    /// The same on the basis of another trap.
    [[nodiscard]] site_model in_basis_of(const site_model& deepest) const {
        site_model site = *this;
        site.potential = deepest.potential;
        site.shape = deepest.shape;
        site.frequency = deepest.frequency;
        return site;
    }

    [[nodiscard]] bool chops() const { return terms.trap.chop.chops(); }

    /// The same between the pulses of a chopped trap, where only its mean well is left.
    [[nodiscard]] site_model while_off() const {
        site_model site = *this;
        for (static_term& term : std::span(site.terms.statics).subspan(1, trap_terms)) {
            for (Eigen::MatrixXcd* block : {&term.ground, &term.excited}) {
                block->setZero();
                block->diagonal().array() += terms.trap.chop.duty * term.shift.ground;
            }
        }
        return site;
    }

    [[nodiscard]] double profile_at(std::size_t trap_term, const vec3<double>& r) const {
        return terms.statics[1 + trap_term].shape(r).value;
    }

    /// The scalar potential above the centre while the trap is on, and its gradient. Noise is a share of these.
    [[nodiscard]] profile<double> full_potential(const vec3<double>& r) const {
        profile<double> sum;
        for (const static_term& term : std::span(terms.statics).subspan(1, trap_terms)) {
            const profile<double> here = term.shape(r);
            sum.value += term.shift.ground * (here.value - term.shape({}).value);
            for (std::size_t a = 0; a < 3; ++a) {
                sum.gradient[a] += term.shift.ground * here.gradient[a];
            }
        }
        return sum;
    }

    /// The bare well along one axis: the even part of the potential on a line through the centre, above its bottom.
    [[nodiscard]] double well(std::size_t axis, double x) const { return even_part(potential, axis, x); }
    [[nodiscard]] double present_well(std::size_t axis, double x) const { return even_part(present, axis, x); }

    /// The sum of the three present wells, counted as `present` is. The rest of the trap acts with the light.
    [[nodiscard]] double separable_part(const vec3<double>& r) const {
        return present({}) + present_well(0, r[0]) + present_well(1, r[1]) + present_well(2, r[2]);
    }

    [[nodiscard]] double lip(std::size_t axis) const { return shape.half_width.at(axis); }
    [[nodiscard]] double depth(std::size_t axis) const { return well(axis, lip(axis)); }

    /// The states of one axis below an energy and within +-wall: the area in phase space, over 2 pi.
    [[nodiscard]] double states_below(std::size_t axis, double energy, double wall) const {
        constexpr int slices = 200;
        double sum = 0;
        for (int n = 0; n < slices; ++n) {
            sum += std::sqrt(2 * mass * std::max(energy - well(axis, wall * (n + 0.5) / slices), 0.0));
        }
        return 2 * wall / slices * sum / std::numbers::pi;
    }
    [[nodiscard]] double bound_states(std::size_t axis) const { return states_below(axis, depth(axis), lip(axis)); }

    /// Whether the trap is a sum over the moving axes, half way to the lips. Only then do their hop rates add.
    [[nodiscard]] bool is_separable() const {
        vec3<double> corner{};
        double sum = 0;
        for (const std::size_t a : moving) {
            vec3<double> r{};
            r[a] = corner[a] = lip(a) / 2;
            sum += potential(r) - potential({});
        }
        return std::abs(potential(corner) - potential({}) - sum) < 0.01 * shape.depth;
    }

private:
    static double even_part(const potential_function& of, std::size_t axis, double x) {
        vec3<double> ahead{};
        vec3<double> behind{};
        ahead.at(axis) = x;
        behind.at(axis) = -x;
        return (of(ahead) + of(behind)) / 2 - of({});
    }
};

} // namespace molasses::detail
