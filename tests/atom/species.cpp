#include "checks.hpp"

#include <molasses/atom/closed_transition.hpp>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

using complex = std::complex<double>;

template <class Visit> void each_species(Visit&& visit) {
    std::apply([&](const auto&... atom) { (visit(atom), ...); },
               std::tie(species::li6, species::li7, species::na23, species::k39, species::k40, species::k41,
                        species::rb85, species::rb87, species::cs133));
}

trap_light random_beam(random_inputs& random) {
    vec3<complex> u;
    random.fill(u);
    const double size = std::sqrt(std::norm(u[0]) + std::norm(u[1]) + std::norm(u[2]));
    return {frequency_of((1000 + random.real(50)) * nm), 1e4 * W_per_cm2, {u[0] / size, u[1] / size, u[2] / size}};
}

/// With the D lines' dipoles of Phys. Rev. A 60, 4476 (1999), table VI. The species' lifetimes make the lines 0.7%
/// and 0.5% stronger than these.
alkali_data caesium_of_1999() {
    alkali_data atom = species::cs133;
    for (const auto& [line, dipole] : {std::pair{&atom.d1, 4.489}, {&atom.d2, 6.324}}) {
        line->lifetime = line->lifetime * detail::dipole_squared(*line) / std::pow(dipole * si::atomic_dipole, 2);
    }
    return atom;
}

} // namespace

TEST_CASE("ground levels have their published polarizabilities") {
    // Safronova, Arora and Clark, Phys. Rev. A 73, 022505 (2006).
    for (const auto& [wavelength, published] : {std::pair{1064, 686.9}, {1030, 746.0}, {930, 1084.4}}) {
        CHECK(ground_polarizability(species::rb87, wavelength * nm).scalar == within(0.01, published));
        CHECK(ground_polarizability(species::rb85, wavelength * nm).scalar == within(0.01, published));
    }
    for (const auto& [wavelength, published] : {std::pair{1064.0, 1162.1}, {1030, 1343.6}, {799.3, -2333}}) {
        CHECK(ground_polarizability(species::cs133, wavelength * nm).scalar == within(0.01, published));
    }
    // Here the species is 1.2% above the published value, and its stronger D lines are the cause.
    CHECK(ground_polarizability(caesium_of_1999(), 930 * nm).scalar == within(0.01, 3325));
}

TEST_CASE("Rb 5P3/2 at 1064 nm is within the error of its measurement") {
    // Chen, Goncalves and Raithel, arXiv:1507.05675.
    const polarizability found = excited_polarizability(species::rb87, d_line::d2, 1064 * nm);
    CHECK(found.scalar == within(0.025, -1149));
    CHECK(found.tensor == within(0.042, 563));
}

TEST_CASE("caesium has the scalar, vector and tensor polarizabilities of Le Kien et al. (2013)") {
    // The species' remainder is the mean difference from their P3/2 scalar and tensor at 810, 935 and 1064 nm, so
    // those six are no independent check.
    const std::array<std::array<double, 6>, 6> table{{{780, -1684.4, -444.1, 180.5, 2212.3, -378.5},
                                                      {810, -2906.0, -1119.6, 849.0, 2560.8, -1199.1},
                                                      {870, 3926.3, 10813.4, -4370.8, -11002.3, 3302.7},
                                                      {935, 3053.5, -1638.5, 3093.2, 3621.8, 578.4},
                                                      {1030, 1346.1, -277.5, 90.2, 258.8, 529.5},
                                                      {1064, 1164.0, -198.6, -41.5, 276.2, 527.4}}};
    for (const auto& row : table) {
        CAPTURE(row[0]);
        const polarizability ground = ground_polarizability(species::cs133, row[0] * nm);
        const polarizability excited = excited_polarizability(species::cs133, d_line::d2, row[0] * nm);
        CHECK(ground.scalar == within(0.01, row[1]));
        CHECK(ground_polarizability(caesium_of_1999(), row[0] * nm).vector == within(0.01, row[2]));
        CHECK(ground.tensor == 0);
        // The excited level's terms cancel, so its error counts against the shift that makes the trap.
        CHECK(std::abs(excited.scalar - row[3]) < 0.01 * std::abs(row[1]));
        CHECK(std::abs(excited.tensor - row[5]) < 0.01 * std::abs(row[1]));
        // The vector part has no remainder, and is up to 2.1% off. This checks its sign and convention.
        CHECK(std::abs(excited.vector - row[4]) < 0.03 * std::abs(row[1]));
    }
}

TEST_CASE("three polarizabilities give the same shift as the sum over sublevels, in any polarization") {
    random_inputs random(1);
    each_species([&]<int TwiceI>(const alkali<TwiceI>& named) {
        CAPTURE(named.name);
        alkali<TwiceI> atom = named;
        atom.d2_remainder = {};
        trap_light light = random_beam(random);
        for (const d_line line : {d_line::d1, d_line::d2}) {
            const fine_level& level = line == d_line::d1 ? atom.d1.upper : atom.d2.upper;
            const Eigen::MatrixXcd summed = detail::hyperfine_light_shift(
                atom, 0, level, level.twice_j, detail::partners_of_excited(atom, line), light);
            CHECK((detail::excited_light_shift(atom, line, light) - summed).norm() < 1e-12 * summed.norm());
        }

        // The ground level's splitting is at most 2e-4 of the detuning.
        const closed_transition closed{named};
        const level_shift from_lines = closed.light_shift(light, true);
        light.excited_polarizability = excited_polarizability(named, d_line::d2, wavelength_of(light.frequency));
        const level_shift given = closed.light_shift(light, true);
        CHECK(std::abs(given.excited - from_lines.excited) < 1e-3 * std::abs(given.ground));
        CHECK((given.excited_matrix - from_lines.excited_matrix).norm() < 1e-3 * std::abs(given.ground));
    });
}

TEST_CASE("where fine structure is small, both P levels have one scalar polarizability") {
    for (const alkali_data& atom : std::array<alkali_data, 3>{species::li7, species::na23, species::k39}) {
        CHECK(excited_polarizability(atom, d_line::d1, 20 * um).scalar ==
              within(0.02, excited_polarizability(atom, d_line::d2, 20 * um).scalar));
    }
}

TEST_CASE("each species has its ground splitting, and D lines whose strengths are as 1 to 2") {
    const std::array<double, 9> splitting_MHz{228.205, 803.504,  1771.626, 461.720, -1285.79,
                                              254.014, 3035.732, 6834.683, 9192.632};
    std::size_t n = 0;
    each_species([&]<int TwiceI>(const alkali<TwiceI>& atom) {
        CAPTURE(atom.name);
        CHECK((detail::hyperfine_shift(atom.ground, TwiceI, TwiceI + 1) -
               detail::hyperfine_shift(atom.ground, TwiceI, TwiceI - 1)) /
                  MHz ==
              within(5e-6, splitting_MHz.at(n++)));
        CHECK(detail::dipole_squared(atom.d2) / detail::dipole_squared(atom.d1) == within(0.012, 2));
    });
}

TEST_CASE("a user's species is checked, and an unknown excited shift says what to give") {
    const auto changed = [](auto&& change) {
        return [=] {
            alkali<3> atom = species::rb87;
            change(atom);
            return closed_transition{atom};
        };
    };
    static constexpr std::array<far_line, 1> forbidden{{{700 * nm, 5, 1}}};
    refuses(changed([](auto& a) { a.mass = {}; }), {"species.mass = 0", "above 0"});
    refuses(changed([](auto& a) { a.g_i = 1.83; }), {"species.g_i = 1.83"});
    refuses(changed([](auto& a) { a.d1 = {}; }), {"species.d1.frequency = 0"});
    refuses(changed([](auto& a) { a.d2.upper.twice_j = 1; }), {"species.d2.upper.twice_j = 1", "must be 3"});
    refuses(changed([](auto& a) { a.ground.a = not_a_number * MHz; }), {"species.ground.a = nan"});
    refuses(changed([](auto& a) { a.from_d1 = forbidden; }), {"species.from_d1[0].twice_j = 5"});

    alkali<3> bare = species::rb87;
    bare.from_d1 = bare.from_d2 = {};
    trap_light light{frequency_of(1064 * nm), 1e4 * W_per_cm2};
    refuses([&] { return closed_transition{bare}.light_shift(light, true); }, {"excited_polarizability", "from_d2"});
    refuses([&] { return excited_polarizability(bare, d_line::d1, 1064 * nm); }, {"D1", "from_d1"});
    light.excited_polarizability = {.scalar = -1149, .tensor = 563};
    const level_shift shift = closed_transition{bare}.light_shift(light, true);
    CHECK(shift.excited / shift.ground == within(0.005, -1149 / 686.9));
    CHECK(shift.excited_matrix(6, 6).real() / shift.ground == within(0.005, 563 / 686.9));
    refuses([&] { return detail::excited_light_shift(bare, d_line::d1, light); }, {"tensor = 563", "J = 1/2"});
    refuses([] { return ground_polarizability(species::rb87, 780.2412 * nm); }, {"100 linewidths"});
}
