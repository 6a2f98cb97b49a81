// Traps in the laboratory: tweezers, unequal lattices, turned traps, and what they warn of.

#include "checks.hpp"
#include "trap/turning.hpp"

#include <molasses/atom/hyperfine.hpp>
#include <molasses/force/force.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/lattice.hpp>
#include <molasses/trap/no_trap.hpp>
#include <molasses/trap/tweezer.hpp>

#include <numeric>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

using complex = std::complex<double>;
constexpr double pi = std::numbers::pi;

static_assert(potential<tweezer> && potential<turned<tweezer>> && well_model<detail::gaussian_well>);

const closed_transition rubidium{species::rb87};
const atomic_scales rb = rubidium.scales();
const tweezer focus{.wavelength = 850 * nm, .waist = um, .depth = mK};

beam_list one_beam(double detuning, double saturation, detuning_from from = detuning_from::free_atom) {
    return {{{{0, 0, 1}, polarization::sigma_plus, detuning * rb.frequency, saturation * rb.intensity}}, from};
}

template <class Atom, class Trap>
record notes_on(const Atom& atom, const Trap& trap, const beam_list& light, const conditions& given = {}) {
    record out;
    make_apparatus(atom, trap, light, given).describe(out);
    return out;
}

bool warns(const record& notes, std::string_view words) {
    return std::accumulate(notes.warnings.begin(), notes.warnings.end(), std::string()).find(words) !=
           std::string::npos;
}

double recorded(const record& notes, std::string_view name) {
    const auto& all = notes.parameters;
    const auto found = std::find_if(all.begin(), all.end(), [&](const auto& entry) { return entry.first == name; });
    REQUIRE(found != all.end());
    return std::stod(found->second);
}

} // namespace

TEST_CASE("a tweezer has the depth and frequencies of a Gaussian beam") {
    const tweezer trap{.wavelength = 1064 * nm, .waist = um, .power = 10 * mW};
    const auto setup = make_apparatus(rubidium, trap, beam_list{});
    const double depth =
        686.9 * si::atomic_polarizability * 0.01 / (pi * 1e-12 * si::vacuum_permittivity * si::speed_of_light);
    const double speed = std::sqrt(depth / rubidium.mass().si());
    CHECK((setup.trap().site().depth * rb.energy).si() == within(0.005, depth));
    CHECK((setup.trap_frequency(0) * rb.frequency).si() == within(0.003, 2 * speed / 1e-6));
    CHECK(setup.trap_frequency(1) == within(1e-9, setup.trap_frequency(0)));
    CHECK(setup.trap_frequency(2) / setup.trap_frequency(0) == within(1e-5, 1.064 / (std::numbers::sqrt2 * pi)));
    CHECK(focus.bind(rubidium).site().depth * rb.energy / mK == within(1e-12, 1));
}

TEST_CASE("a tweezer's gradients equal finite differences, in every lane") {
    const auto well = focus.bind(rubidium);
    random_inputs random(1);
    for (std::size_t n = 0; n < 60; ++n) {
        vec3<double> r = random.point(um / rb.length);
        r[2] *= 8;
        vec3<double> above = r;
        vec3<double> below = r;
        above[n % 3] += 1e-4;
        below[n % 3] -= 1e-4;
        const auto lanes = well.profiles(vec3<simd>{as<simd>(r[0]), as<simd>(r[1]), as<simd>(r[2])});
        for (std::size_t j = 0; j < 3; ++j) {
            const double slope = (well.profiles(above)[j].value - well.profiles(below)[j].value) / 2e-4;
            CHECK(std::abs(well.profiles(r)[j].gradient[n % 3] - slope) < 1e-9);
            CHECK(std::abs(to_lanes(lanes[j].gradient[n % 3]).back() - slope) < 1e-6);
            CHECK(std::abs(to_lanes(lanes[j].value).front() - well.profiles(r)[j].value) < 1e-6);
        }
    }
}

TEST_CASE("beside its axis a tweezer has the vector shift of a field without divergence") {
    tweezer trap = focus;
    trap.polarization = {0.6, 0.8, 0};
    const auto well = trap.bind(rubidium);
    const double k = 2 * pi / 0.85; // in micrometres, where the waist is 1
    const auto envelope = [&](double x, double y, double z) {
        const complex q(1, 2 * z / k);
        return std::exp(-(x * x + y * y) / q) / q;
    };
    for (const auto& [x, y, z] : {std::array{0.2, 0.0, 0.0}, {-0.1, 0.3, 2.0}}) {
        const complex f = envelope(x, y, z);
        const complex e_z = complex(0, 1 / k) * (envelope(x + 6e-7, y + 8e-7, z) - f) / 1e-6;
        const double size = std::hypot(std::abs(f), std::abs(e_z));
        const trap_light light{
            frequency_of(850 * nm), size * size * W_per_m2, {0.6 * f / size, 0.8 * f / size, e_z / size}};
        const double scale = well.shifts()[0].ground / rubidium.light_shift({light.frequency, W_per_m2}, false).ground;
        const Eigen::MatrixXcd expected = scale * rubidium.light_shift(light, false).ground_matrix;

        const double per_um = um / rb.length;
        const auto profiles = well.profiles(vec3<double>{x * per_um, y * per_um, z * per_um});
        Eigen::MatrixXcd found = Eigen::MatrixXcd::Zero(5, 5);
        for (std::size_t j = 0; j < 3; ++j) {
            found += profiles[j].value * well.shifts()[j].ground_matrix;
        }
        CHECK(profiles[0].value == within(1e-12, std::norm(f)));
        CHECK((found - expected).norm() < 1e-3 * expected.norm());
    }
    trap.longitudinal_field = false;
    CHECK(trap.bind(rubidium).shifts()[1].ground_matrix.size() == 0);
}

TEST_CASE("a tweezer scores the total energy, and loses an atom that is both unbound and outside") {
    const auto well = focus.bind(rubidium);
    const double depth = well.site().depth;
    const double waist = um / rb.length;
    const double range = pi * waist / 0.85;
    CHECK(well.score<double>({}, {}) == 0);
    CHECK(well.score<double>({0, 0, range}, {depth / 10, depth / 10, depth / 20}) == within(1e-12, 0.75));
    CHECK(!well.escaped<double>({waist, 0, 0}, {2 * depth, 0, 0}));
    CHECK(well.escaped<double>({0, -2 * waist, 0}, {0, 0, depth / 100}));
    CHECK(!well.escaped<double>({2 * waist, 0, 2 * range}, {depth, 0, 0})); // the beam is wider there
    CHECK(!well.escaped<double>({0, 0, 20 * range}, {0, 0, depth / 500}));
    CHECK(well.escaped<double>({0, 0, 20 * range}, {0, 0, depth / 300}));
}

TEST_CASE("each axis of a lattice has its own depth, period, colour and polarization") {
    const lattice trap{.wavelength = 1064 * nm,
                       .depth = 400 * uK,
                       .y = {.depth = 300 * uK, .period = 750 * nm, .polarization = {{2, 0, 0}}},
                       .z = {.wavelength = 760 * nm, .depth = 500 * uK}};
    const auto setup = make_apparatus(rubidium, trap, beam_list{});
    const vec3<double> depths{400, 300, 500};
    const vec3<double> periods{532, 750, 380};
    for (std::size_t a = 0; a < 3; ++a) {
        const double expected = pi / (periods[a] * 1e-9) * std::sqrt(2 * (depths[a] * uK).si() / rubidium.mass().si());
        CHECK((setup.trap_frequency(a) * rb.frequency).si() == within(1e-4, expected));
        vec3<double> r{};
        r[a] = 0.499 * periods[a] * nm / rb.length;
        CHECK(!setup.trap().escaped<double>(r, {}));
        r[a] *= 1.004;
        CHECK(setup.trap().escaped<double>(r, {}));
    }
    CHECK(setup.trap().site().depth * rb.energy / uK == within(1e-4, 300));
    // Two red waves at their peaks, and the blue one at its node.
    CHECK(setup.scalar_shifts({}).first * rb.energy / uK == within(1e-4, -700));
    const auto& shifts = setup.trap().shifts();
    const Eigen::MatrixXcd along_x =
        rubidium.light_shift({frequency_of(1064 * nm), W_per_m2, {1, 0, 0}}, true).excited_matrix;
    CHECK((shifts[1].excited_matrix.normalized() - along_x.normalized()).norm() < 1e-9);
}

TEST_CASE("every trap moves the resonance by the difference of its two shifts") {
    // One sigma+ beam at s = 1 excites a quarter of the atom on resonance, and 1/12 of it one linewidth away.
    const auto check = [](const auto& trap, double resonance, length z = {}) {
        for (const auto& [miss, excited] : {std::pair{0.0, 0.25}, {1.0, 1.0 / 12}, {-1.0, 1.0 / 12}}) {
            CHECK(average_force(rubidium, turned{trap, {0, 0, 1}, 1.0}, one_beam(resonance + miss, 1), at_rest{z})
                      .excited_population == within(1e-3, excited));
        }
    };
    const polarizability repelled{.scalar = -ground_polarizability(species::rb87, 2 * um).scalar / 2};
    check(tweezer{.wavelength = 2 * um, .waist = 2 * um, .depth = 2 * rb.energy, .excited_polarizability = repelled},
          3);
    check(lattice{.wavelength = 2 * um, .depth = 2.0 / 3 * rb.energy, .excited_polarizability = repelled}, 3);
    check(ideal_well{2 * rb.energy, um, -rb.energy}, -3, um / 2);
}

TEST_CASE("circular light in every trap shifts oddly in m and in helicity, also for F = 1/2") {
    const auto check = [](const auto& atom) {
        const auto both = [&](const vec3<complex>& u) {
            tweezer beam = focus;
            beam.polarization = u;
            const lattice waves{.wavelength = 850 * nm, .depth = mK, .z = {.polarization = u}};
            return std::array{beam.bind(atom).shifts()[0], waves.bind(atom).shifts()[2]};
        };
        const auto plus = both(polarization::sigma_plus);
        const auto minus = both(polarization::sigma_minus);
        const polarizability alpha = ground_polarizability(species::rb87, 850 * nm);
        for (std::size_t n = 0; n < 2; ++n) {
            const Eigen::MatrixXcd& shift = plus[n].ground_matrix;
            CHECK(shift(0, 0).real() / plus[n].ground == within(2e-3, -alpha.vector / 2 / alpha.scalar));
            CHECK((shift + shift.reverse()).norm() < 1e-3 * shift.norm());
            CHECK((shift + minus[n].ground_matrix).norm() < 1e-3 * shift.norm());
            CHECK(plus[n].excited_matrix.allFinite());
        }
    };
    check(rubidium);
    check(closed_transition{alkali<0>{species::rb87}});
}

TEST_CASE("turning beams, trap and field together leaves the density matrix's answers, and turning one does not") {
    tweezer trap = focus;
    trap.polarization = {1, complex(0, 0.5), 0};
    const auto found = [&](const turning::rotation& of_trap, const turning::rotation& of_light,
                           const turning::rotation& of_field) {
        const vec3<magnetic_field> field{2 * gauss, -gauss, gauss};
        const auto setup = make_apparatus(rubidium, turned{trap, of_trap.axis, of_trap.angle},
                                          turning::six_beams(of_light, -3 * rb.frequency, rb.intensity));
        return average_force(setup.under({.magnetic_field = of_field(field)}), at_rest{130 * nm});
    };
    const force_result plain = found({}, {}, {});
    random_inputs random(2);
    for (int n = 0; n < 3; ++n) {
        const turning::rotation turn{random.point(), 2 + random.real()};
        const force_result all = found(turn, turn, turn);
        CHECK(all.force == within(1e-6, plain.force));
        CHECK(all.excited_population == within(1e-6, plain.excited_population));
        for (const force_result& part : {found({}, turn, turn), found(turn, {}, turn), found(turn, turn, {})}) {
            CHECK(part.excited_population != within(1e-3, plain.excited_population));
        }
    }
}

TEST_CASE("light and repumper in a trap's frame have the gradients of their fields") {
    const turning::rotation turn{{1, 2, 3}, 1};
    const beam_list beams = turning::six_beams({}, rb.frequency, rb.intensity);
    const auto light = make_apparatus(hyperfine{species::rb87}, turned{no_trap{}, turn.axis, turn.angle},
                                      with_repumper{one_beam(0, 1), beams})
                           .light();
    const auto expected = turning::six_beams({turn.axis, -turn.angle}, rb.frequency, rb.intensity)
                              .bind(hyperfine{species::rb87}.scales());
    const vec3<double> r{0.3, -1.1, 2};
    for (std::size_t n = 0; n < 9; ++n) {
        CHECK(norm(light.repumper_field(r, 0.0).rabi[n % 3] - expected.field(r, 0.0).rabi[n % 3]) < 1e-24);
        CHECK(norm(light.repumper_field(r, 0.0).gradient[n / 3][n % 3] -
                   expected.field(r, 0.0).gradient[n / 3][n % 3]) < 1e-24);
    }
    CHECK(detail::in_frame_of(light, turn(r))[1] == within(1e-12, r[1]));
    CHECK(!light.summary().repeats_each_wavelength);
}

TEST_CASE("the trap's own scattering has its limits far from the lines and near one") {
    // Near D1 alone the rate is Gamma U / (hbar detuning), and a third of it is Rayleigh's.
    const double detuning = 2 * pi * si::speed_of_light * (1 / 795.18e-9 - 1 / 794.9789e-9);
    const tweezer close{.wavelength = 795.18 * nm, .waist = um, .depth = mK};
    const record near =
        notes_on(closed_transition{alkali<0>{species::rb87}}, close, one_beam(-4, 1, detuning_from::site));
    const double rate = mK.si() / si::hbar / std::abs(detuning) / 27.679e-9;
    CHECK(recorded(near, "trap.rayleigh_rate") == within(0.04, rate / 3));
    CHECK(recorded(near, "trap.raman_rate") == within(0.06, 2 * rate / 3));

    // Far off, a classical oscillator at the lines' mean frequency w0 scatters 2 Gamma U w^3 / (hbar w0^2 (w0^2 -
    // w^2)).
    const double w = frequency_of(1064 * nm).si();
    const double w0 = frequency_of(785.1 * nm).si();
    const double classical = 2 / 26.7e-9 * mK.si() / si::hbar * std::pow(w, 3) / (w0 * w0 * (w0 * w0 - w * w));
    const double recoil = std::pow(si::hbar * w / si::speed_of_light, 2) / (2 * rubidium.mass().si()) / uK.si();
    const record far = notes_on(rubidium, tweezer{.wavelength = 1064 * nm, .waist = um, .depth = mK},
                                one_beam(-4, 1, detuning_from::site));
    CHECK(recorded(far, "trap.rayleigh_rate") == within(0.04, classical));
    CHECK(recorded(far, "trap.raman_rate") < 0.002 * classical);
    CHECK(recorded(far, "trap.recoil_heating") == within(0.04, 2 * recoil * classical / 3));

    // Red and blue standing waves heat alike, though an atom on a node scatters far less.
    const record red = notes_on(rubidium, lattice{.detuning = -50 * GHz, .depth = mK}, {});
    const record blue = notes_on(rubidium, lattice{.detuning = 50 * GHz, .depth = mK}, {});
    CHECK(recorded(blue, "trap.recoil_heating") == within(0.1, recorded(red, "trap.recoil_heating")));
    CHECK(recorded(blue, "trap.raman_rate") < 0.1 * recorded(red, "trap.raman_rate"));
}

TEST_CASE("a closed transition warns where the next excited level matters") {
    const auto free = [](const auto& atom, double detuning, const conditions& given = {}) {
        return notes_on(atom, no_trap{}, one_beam(detuning, 1), given);
    };
    for (const alkali<3>& atom : {species::li7, species::na23, species::k39, species::k41}) {
        CHECK(warns(free(closed_transition{atom}, -1), "too near"));
    }
    CHECK(warns(free(closed_transition{species::li6}, -1), "too near"));
    CHECK(warns(free(closed_transition{species::k40}, -1), "too near"));
    CHECK(free(closed_transition{species::cs133}, -10).warnings.empty());
    CHECK(free(rubidium, -14, {.magnetic_field = {5 * gauss}}).warnings.empty());
    CHECK(warns(free(rubidium, -16), "cooling light"));
    CHECK(free(rubidium, 16).warnings.empty());
    CHECK(warns(free(rubidium, -4, {.magnetic_field = {8 * gauss, 8 * gauss}}), "Zeeman"));
    CHECK(free(model_atom(spin<2>, 800), -44).warnings.empty());

    const auto trapped = [](energy depth, detuning_from from) {
        return notes_on(rubidium, tweezer{.wavelength = 1064 * nm, .waist = um, .depth = depth}, one_beam(-8, 1, from));
    };
    CHECK_FALSE(warns(trapped(mK, detuning_from::site), "unfit"));
    CHECK(warns(trapped(mK, detuning_from::free_atom), "cooling light"));
    CHECK(warns(trapped(2 * mK, detuning_from::site), "tensor"));
}

TEST_CASE("tweezers, lattice axes and turns refuse bad input") {
    const auto changed = [](auto&& change) {
        return [=] {
            tweezer trap = focus;
            change(trap);
            return trap.bind(rubidium);
        };
    };
    refuses(changed([](auto& t) { t.wavelength = 760 * nm; }), {"tweezer.wavelength = 760 nm", "red-detuned"});
    refuses(changed([](auto& t) { t.wavelength = {}; }), {"tweezer.wavelength = 0 nm"});
    refuses(changed([](auto& t) { t.waist = 300 * nm; }), {"tweezer.waist = 300 nm", "from 425 nm"});
    refuses(changed([](auto& t) { t.power = mW; }), {"exactly one of tweezer.power and tweezer.depth"});
    refuses(changed([](auto& t) { t.depth = -mK; }), {"tweezer.depth = -1000 uK"});
    refuses(changed([](auto& t) { t.polarization = {1, 0, 1}; }), {"tweezer.polarization", "own z axis"});
    refuses(changed([](auto& t) { t.polarization = {}; }), {"tweezer.polarization", "not zero"});
    refuses(changed([](auto& t) { t.excited_polarizability = {.scalar = not_a_number}; }), {"scalar = nan"});
    refuses(changed([](auto& t) {
                t.wavelength = 792 * nm;
                t.polarization = polarization::sigma_plus;
            }),
            {"some sublevels"});

    const auto with_y = [](const lattice_axis& y) {
        return [=] { return lattice{.wavelength = 1064 * nm, .depth = mK, .y = y}.bind(rubidium); };
    };
    refuses(with_y({.depth = -uK}), {"lattice.y.depth = -1 uK"});
    refuses(with_y({.intensity = W_per_cm2, .depth = uK}), {"exactly one of lattice.y.intensity"});
    refuses(with_y({.period = 500 * nm}), {"lattice.y.period = 500 nm"});
    refuses(with_y({.polarization = polarization::y}), {"lattice.y.polarization", "own y axis"});
    refuses([] { return notes_on(rubidium, turned{focus, {}, 1.0}, {}); }, {"turned.axis", "not zero"});
    refuses([] { return notes_on(rubidium, turned{focus, {1, 0, 0}, infinity}, {}); }, {"turned.angle = inf"});
}
