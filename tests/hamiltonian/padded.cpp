#include "checks.hpp"

#include <molasses/hamiltonian/detail/dressed.hpp>
#include <molasses/hamiltonian/detail/padded_apparatus.hpp>
#include <molasses/integrator/cayley.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/trap/tweezer.hpp>

using namespace molasses;
using namespace molasses::units;

namespace {

const tweezer trap{.wavelength = 1064 * nm, .waist = 1 * um, .depth = 1 * mK};
const conditions in_field{.magnetic_field = {1 * gauss, -2 * gauss, 0.5 * gauss}};

/// The dressed potential, and the force and the photons of a Cayley step from a random ground state.
template <class Apparatus> std::vector<double> figures_in(const Apparatus& setup) {
    const hamiltonian<Apparatus, double> model(setup);
    const auto h = model.at({0.7, -1.1, 2.3}, 0);
    spinor<typename Apparatus::levels, double> psi;
    stream_source random(stream_id(1));
    for (const std::size_t g : detail::placement_of(setup).ground) {
        psi.ground[g] = {random.uniform() - 0.5, random.uniform() - 0.5};
    }
    const auto sigma = cayley_step(h, 0.3, psi).midpoint(psi);
    const vec3<double> force = h.force(sigma);
    const auto down = h.lowered(sigma);
    return {detail::lowest_eigenvalue(h), force[0],           force[1], force[2], population(down[0]),
            population(down[1]),          population(down[2])};
}

template <class Shape, class Apparatus> void check_within(const Apparatus& setup) {
    const auto places = detail::place_states(setup.terms(), detail::state_pattern::of<Shape>());
    REQUIRE(places.has_value());
    const std::vector<double> own = figures_in(setup);
    const std::vector<double> padded = figures_in(detail::padded_apparatus<Shape>(setup, places.value()));
    for (std::size_t n = 0; n < own.size(); ++n) {
        CHECK(padded[n] == checks::within(1e-8, own[n]));
    }
}

} // namespace

TEST_CASE("an atom within the matrices of a larger one has the same step") {
    for (const frequency detuning : {-20 * MHz, 150 * MHz}) {
        const offset_3d light{.detuning = detuning, .intensity = 20 * mW_per_cm2};
        const with_repumper both{light, offset_3d{.detuning = 5 * MHz, .intensity = 2 * mW_per_cm2}};
        check_within<closed_transition<9>>(make_apparatus(closed_transition{species::rb85}, trap, light, in_field));
        check_within<hyperfine<8>>(make_apparatus(hyperfine{species::rb87, d1_line}, trap, both, in_field));
        check_within<hyperfine<8>>(make_apparatus(hyperfine{species::li6}, trap, both, in_field));
    }
}

TEST_CASE("an atom has no place in a level structure that lacks one of its transitions") {
    using detail::state_pattern;
    CHECK_FALSE(detail::place_states(state_pattern::of<hyperfine<2>>(), state_pattern::of<hyperfine<3>>()));
    CHECK_FALSE(
        detail::place_states(state_pattern::of<closed_transition<5>>(), state_pattern::of<closed_transition<4>>()));
}
