// Space has no preferred direction, but the wave packet has three axes.

#include "checks.hpp"
#include "trap/turning.hpp"

#include <molasses/analysis/site_lifetime.hpp>
#include <molasses/trap/tweezer.hpp>
#include <molasses/unraveling/simulator.hpp>

using namespace molasses;
using namespace molasses::units;

namespace {

/// `trap` turns the whole tweezer, and `polarization` its light alone.
struct turns {
    turning::rotation trap{};
    turning::rotation polarization{};
    turning::rotation beams_and_field{};
};

equilibrium_result settled(const turns& turn, std::uint64_t seed) {
    const closed_transition atom{species::rb87};
    const tweezer trap{.wavelength = 850 * nm,
                       .waist = 0.8 * um,
                       .depth = mK,
                       .polarization = turn.polarization(vec3<std::complex<double>>{1, {0, 0.1}, 0})};
    const auto light =
        turning::six_beams(turn.beams_and_field, -4 * atom.linewidth(), 1.5 * atom.saturation_intensity());
    const conditions given{.magnetic_field = turn.beams_and_field(vec3<magnetic_field>{0.3 * gauss, {}, 0.1 * gauss})};
    return equilibrium(make_simulator(atom, turned{trap, turn.trap.axis, turn.trap.angle}, light, given, wave_packet{}),
                       {.seed = seed, .energy_precision = 0.015});
}

/// The largest difference between two results, in standard errors.
double separation(const equilibrium_result& a, const equilibrium_result& b) {
    const auto apart = [](estimate x, estimate y) {
        return std::abs(x.value - y.value) / std::hypot(x.error, y.error);
    };
    MESSAGE(a.energy_uK, " and ", b.energy_uK, " uK; ", a.scattering_rate_per_s, " and ", b.scattering_rate_per_s,
            " /s");
    return std::max({apart(a.energy_uK, b.energy_uK), apart(a.scattering_rate_per_s, b.scattering_rate_per_s),
                     apart(a.kinetic_energy_uK[2], b.kinetic_energy_uK[2])});
}

} // namespace

TEST_CASE("turning beams, trap and field together changes nothing in the default model") {
    const equilibrium_result plain = settled({}, 1);
    REQUIRE(plain.run.converged);
    const turning::rotation oblique{{1, 2, 3}, 1.1};
    CHECK(separation(plain, settled({.trap = oblique, .beams_and_field = oblique}, 2)) < 4);

    // About a round tweezer's own axis the packet's axes stay behind, so the same physics meets them at another angle.
    const turning::rotation about_axis{{0, 0, 1}, 0.8};
    CHECK(separation(plain, settled({.polarization = about_axis, .beams_and_field = about_axis}, 3)) < 4);

    // The comparison can fail: here the tweezer's polarization stays behind too.
    CHECK(separation(plain, settled({.beams_and_field = about_axis}, 4)) > 4);
}
