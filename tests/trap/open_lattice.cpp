// Lattices on one or two axes.

#include "checks.hpp"

#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/trap/open_lattice.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::within;

namespace {

const closed_transition atom{species::rb87};
const atomic_scales scales = atom.scales();
const one_axis dark{-4 * atom.linewidth(), intensity{}};
const lattice red{.wavelength = 1064 * nm, .depth = 300 * uK};
const light_sheet sheet{.wavelength = 1070 * nm, .waist = 5 * um, .depth = 100 * uK};

open_lattice pancakes(length along_x, length along_y) {
    return {.waves = red, .standing = axes::z, .waists = {{{}, {}, {along_x, along_y, {}}}}};
}

open_lattice tubes(const lattice& waves, length waist, std::optional<light_sheet> across = {}) {
    return {waves, axes::xy, {{{{{}, {}, waist}}, {{{}, {}, waist}}, {}}}, across};
}

/// omega^2 = 4 U / (M w^2), in Gamma.
double gaussian_frequency(energy depth, length waist) {
    return 2 * std::sqrt(depth / scales.energy / scales.mass) / (waist / scales.length);
}

} // namespace

TEST_CASE("an open axis has the frequency and the depth of the Gaussian beams that hold it") {
    const double along_a_wave = make_apparatus(atom, red, dark).trap_frequency(0);
    const auto one = make_apparatus(atom, pancakes(50 * um, 80 * um), dark);
    CHECK(one.trap_frequency(0) == within(1e-4, gaussian_frequency(300 * uK, 50 * um)));
    CHECK(one.trap_frequency(1) == within(1e-4, gaussian_frequency(300 * uK, 80 * um)));
    CHECK(one.trap_frequency(2) == within(1e-6, along_a_wave));
    CHECK(one.trap().site().depth * scales.energy / uK == within(1e-3, 300));

    const auto two = make_apparatus(atom, tubes(red, 60 * um), dark);
    CHECK(two.trap_frequency(0) == within(1e-6, along_a_wave));
    CHECK(two.trap_frequency(2) == within(1e-4, gaussian_frequency(600 * uK, 60 * um)));

    const auto thin = make_apparatus(atom, tubes(red, 60 * um, sheet), dark);
    CHECK(thin.trap_frequency(2) ==
          within(1e-4, std::hypot(two.trap_frequency(2), gaussian_frequency(100 * uK, 5 * um))));
    const double rise = 100 * (1 - std::exp(-8)) + 600 * (1 - std::exp(-2.0 / 36)); // at 10 um
    CHECK(thin.trap().site().depth * scales.energy / uK == within(1e-4, rise));

    const lattice blue{.wavelength = 760 * nm, .depth = 300 * uK}; // at a node it adds nothing across
    CHECK(make_apparatus(atom, tubes(blue, 60 * um, sheet), dark).trap_frequency(2) ==
          within(1e-4, gaussian_frequency(100 * uK, 5 * um)));
}

TEST_CASE("an open lattice's gradients are its slopes, and its score is 1 where an atom can just leave") {
    checks::random_inputs random(1);
    const lattice mixed{.wavelength = 1064 * nm, .depth = 300 * uK, .y = {.wavelength = 760 * nm}};
    for (const open_lattice& trap : {pancakes(5 * um, 8 * um), tubes(mixed, 10 * um, sheet)}) {
        const auto well = trap.bind(atom);
        const auto potential = [&](const vec3<double>& r) { return detail::scalar_shifts(well, r).first; };
        for (int n = 0; n < 45; ++n) {
            const auto beam = static_cast<std::size_t>(n % 3);
            const auto axis = static_cast<std::size_t>(n / 3 % 3);
            const vec3<double> r = random.point(30);
            vec3<double> ahead = r;
            vec3<double> behind = r;
            ahead[axis] += 1e-4;
            behind[axis] -= 1e-4;
            const double slope = (well.profiles(ahead)[beam].value - well.profiles(behind)[beam].value) / 2e-4;
            CHECK(std::abs(well.profiles(r)[beam].gradient[axis] - slope) < 1e-8);

            vec3<double> lip{};
            vec3<double> inside{};
            vec3<double> kinetic{};
            lip[axis] = well.site().half_width[axis];
            inside[axis] = random.real(lip[axis]);
            kinetic[axis] = potential(lip) - potential(inside);
            CHECK(well.score(inside, kinetic) == within(2e-3, 1));
            CHECK(!well.escaped(inside, kinetic));
            lip[axis] *= 1.01;
            CHECK(well.escaped(lip, kinetic));
        }
    }
}

TEST_CASE("a lattice that holds no atom along an axis is refused") {
    const auto refuses = [](const open_lattice& trap, const char* words) {
        checks::refuses([&] { return trap.bind(atom); }, {words});
    };
    refuses(tubes(red, {}), "nothing holds the atom along z");
    refuses(tubes({.wavelength = 760 * nm, .depth = mK}, 60 * um), "nothing holds the atom along z");
    refuses(pancakes(50 * um, {}), "nothing holds the atom along y");
    refuses(tubes(red, -um), "open_lattice.x.waist");
    refuses(tubes(red, {}, light_sheet{.wavelength = 532 * nm, .waist = 5 * um, .depth = mK}), "red-detuned");
    refuses(tubes(red, {}, light_sheet{.wavelength = 1064 * nm, .waist = 5 * um}), "exactly one");
    refuses({.waves = red, .standing = axes::z, .sheet = sheet}, "two axes, for a light sheet");
    refuses({.waves = red, .standing = axes::xyz}, "one or two axes");
}
