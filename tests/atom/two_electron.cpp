#include "checks.hpp"

#include <molasses/atom/closed_transition.hpp>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

/// Of the narrow line's sublevel m along a linear polarization, over the ground level's.
double shift_ratio(const two_electron_data& atom, int m, double nanometres) {
    const polarizability excited = excited_polarizability(atom, narrow_line, nanometres * nm);
    return (excited.scalar + (3 * m * m - 2) * excited.tensor) / ground_polarizability(atom, nanometres * nm).scalar;
}

/// Whether that ratio passes 1 within `margin` of a wavelength.
bool is_magic(const two_electron_data& atom, int m, double nanometres, double margin) {
    return (shift_ratio(atom, m, nanometres - margin) - 1) * (shift_ratio(atom, m, nanometres + margin) - 1) < 0;
}

trap_light beam_at(length wavelength, intensity strength = 1e5 * W_per_cm2) {
    return {frequency_of(wavelength), strength, {0, 0, 1}};
}

} // namespace

TEST_CASE("Sr's narrow line has its published magic wavelengths") {
    // Cooper et al., arXiv:1810.06537: 520(2) nm, and 500.65(50) nm.
    CHECK(is_magic(species::sr88, 0, 520, 2));
    CHECK(is_magic(species::sr88, 1, 500.65, 0.5));
    CHECK(ground_polarizability(species::sr88, 813.4 * nm).scalar == within(0.01, 286));
    // The one that is measured at 914 nm lies on a shallow slope, and shows the stated error.
    CHECK(shift_ratio(species::sr88, 1, 914) == within(species::sr88.narrow.shift_error, 1));
}

TEST_CASE("Yb's narrow line has the magic wavelengths that did not set its table") {
    // Measured by Zheng et al., arXiv:2011.06759, to 0.04 and 0.03 nm. The margins are two errors.
    CHECK(is_magic(species::yb174, 0, 1035.68, 0.08));
    CHECK(is_magic(species::yb174, 1, 1036.12, 0.06));
    // Computed by Tang et al., arXiv:1712.08888, to 0.2 and 0.06 nm.
    CHECK(is_magic(species::yb174, 0, 612.9, 0.4));
    CHECK(is_magic(species::yb174, 1, 1517.68, 0.12));
}

TEST_CASE("a broad line's polarizability has the pole that its strongest partner gives") {
    // Only m = 0 couples to a level with J = 0, with the polarizability d^2 / (3 detuning) in atomic units.
    const double nanometres = 1082;
    const double detuning = (34350.65 - 25068.222 - 1e7 / nanometres) / 219474.63;
    const polarizability alpha = excited_polarizability(species::yb174, broad_line, nanometres * nm);
    // Its lifetime of 45.8 ns gives d^2 = 3 c^3 / (4 omega^3 tau), less the 2.4% that decay to 3P1.
    const double dipole_squared = 0.976 * 0.75 * std::pow(137.036 / 0.042294, 3) * 2.4189e-17 / 45.8e-9;
    CHECK(-3 * alpha.tensor == within(0.01, dipole_squared / 3 / detuning));
}

TEST_CASE("a slow field moves the components of Sr's broad line apart, as Kopfermann and Otzen saw") {
    // Z. Phys. 117, 156 (1941): pi goes to the red, and sigma to the violet.
    const double ground = ground_polarizability(species::sr88, 1000 * um).scalar;
    const polarizability excited = excited_polarizability(species::sr88, broad_line, 1000 * um);
    CHECK(excited.scalar - 2 * excited.tensor > ground);
    CHECK(excited.scalar + excited.tensor < ground);
}

TEST_CASE("an odd isotope's stretched sublevel is shifted as the even one's m = 1") {
    const auto stretched = [](const auto& atom) {
        const level_shift shift = atom.light_shift(beam_at(813.4 * nm), true);
        CHECK(shift.ground_matrix.norm() < 1e-9 * std::abs(shift.ground));
        return (shift.excited + shift.excited_matrix(0, 0).real()) / shift.ground;
    };
    CHECK(stretched(closed_transition{species::sr87, narrow_line}) ==
          within(1e-9, shift_ratio(species::sr88, 1, 813.4)));
    CHECK(stretched(closed_transition{species::yb171, narrow_line}) ==
          within(1e-9, shift_ratio(species::yb174, 1, 813.4)));
    // g_F = g_J / (I + 1)
    const Eigen::MatrixXcd zeeman =
        closed_transition{species::sr87, narrow_line}.zeeman_shift({0, 0, 1}).excited_matrix;
    CHECK((zeeman(1, 1) - zeeman(0, 0)).real() == within(1e-3, 3.0 / 11));
}

TEST_CASE("the lines have their usual widths and saturation intensities") {
    CHECK(closed_transition{species::sr88, narrow_line}.linewidth() / kHz == within(0.02, 7.4));
    CHECK(closed_transition{species::sr88, broad_line}.saturation_intensity() / mW_per_cm2 == within(0.02, 40.7));
    CHECK(closed_transition{species::yb174, narrow_line}.saturation_intensity() / mW_per_cm2 == within(0.01, 0.139));
    CHECK(closed_transition{species::yb174, broad_line}.wavelength() / nm == within(1e-5, 398.911));
}

TEST_CASE("a leak depends on the repumpers, and on whether the trap holds the dark level") {
    const auto leak = [](dark_levels dark, length trap) {
        const closed_transition atom{species::sr88, broad_line, dark};
        return (atom.leak() + atom.light_shift(beam_at(trap), true).expelled_leak) * atom.linewidth().si();
    };
    CHECK(leak(dark_levels::lost, 813.4 * nm) == within(1e-9, 0.177 * 5.3e3));
    CHECK(leak(dark_levels::repumped, 813.4 * nm) == 0);
    CHECK(leak(dark_levels::repumped, 515.2 * nm) == within(1e-9, 5.3e3));

    // At 813 nm the trap pumps through 5s6s 3S1: a population (E d / 2 detuning)^2 / 9, in atomic units.
    const closed_transition atom{species::sr88, narrow_line};
    const level_shift shift = atom.light_shift(beam_at(813.4 * nm), true);
    const double field_squared = -shift.ground * (atom.linewidth() / Hz) / 6.5797e15 / 285;
    const double population = field_squared * 3.435 * 3.435 / 9 / std::pow((14534.5 - 12294.1) / 219474.63, 2);
    CHECK(shift.pumped_leak * atom.linewidth().si() ==
          within(0.1, population * 5.1e7 * std::pow(12294.1 / 14534.5, 3)));
}

TEST_CASE("a line by hand is trapped as two levels are, unless it has a polarizability") {
    transition_data line{88 * dalton, 461 * nm, 30.5 * MHz};
    const trap_light light = beam_at(1064 * nm);
    // Grimm, Weidemueller and Ovchinnikov's U = -(3 pi c^2 / 2 w0^3) (Gamma / (w0 - w) + Gamma / (w0 + w)) I.
    const double w0 = frequency_of(line.wavelength).si();
    const double w = light.frequency.si();
    const double expected = -1.5 * std::numbers::pi * std::pow(si::speed_of_light, 2) / (w0 * w0 * w0) *
                            (1 / (w0 - w) + 1 / (w0 + w)) * light.intensity.si() / si::hbar;
    const level_shift shift = closed_transition{spin<0>, line}.light_shift(light, true);
    CHECK(shift.ground == within(1e-6, expected));
    CHECK(shift.excited == within(1e-9, shift.ground));

    line.polarizability = ground_polarizability(species::sr88, 1064 * nm).scalar;
    const closed_transition strontium{species::sr88, broad_line};
    CHECK(closed_transition{spin<9, 2>, line}.light_shift(light, false).ground * 30.5 ==
          within(1e-9, strontium.light_shift(light, false).ground * (strontium.linewidth() / MHz)));
    line.leak = 0.5;
    refuses([&] { return closed_transition{spin<0>, line}; }, {"atom.leak"});
    refuses([&] { return strontium.imaging_line(); }, {"narrow line cools"});
}
