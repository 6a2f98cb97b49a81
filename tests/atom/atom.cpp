#include "checks.hpp"

#include <molasses/atom/closed_transition.hpp>
#include <molasses/atom/emission.hpp>
#include <molasses/atom/hyperfine.hpp>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

using complex = std::complex<double>;
constexpr double pi = std::numbers::pi;
constexpr double root2 = std::numbers::sqrt2;
constexpr complex im{0, 1};

static_assert(level_structure<closed_transition<0>> && level_structure<closed_transition<9>> && !level_structure<int>);
static_assert(std::same_as<decltype(closed_transition{species::rb87}), closed_transition<4>>);

template <int TwiceF> void check_branching() {
    using levels = closed_transition<TwiceF>;
    std::array<double, levels::excited_states> down{};
    std::array<double, levels::ground_states> up{};
    for (const dipole_element& d : levels::dipole) {
        down.at(d.excited) += d.strength * d.strength;
        up.at(d.ground) += d.strength * d.strength;
        CHECK(d.strength > 0);
    }
    for (const double sum : down) {
        CHECK(sum == within(1e-13, 1));
    }
    for (const double sum : up) {
        CHECK(sum == within(1e-13, (TwiceF + 3.0) / (TwiceF + 1)));
    }
}

vec3<double> theta_hat(double theta, double phi) {
    return {std::cos(theta) * std::cos(phi), std::cos(theta) * std::sin(phi), -std::sin(theta)};
}
vec3<double> phi_hat(double phi) {
    return {-std::sin(phi), std::cos(phi), 0};
}

/// The integral of `weight(kappa)` times f, over both polarizations. Three Gauss nodes in cos(theta)
/// and six even steps in phi are exact for polynomials of the fourth degree.
template <class Weight> complex over_sphere(int q, int q_prime, Weight&& weight) {
    complex sum = 0;
    for (const double z : {-std::sqrt(0.6), 0.0, std::sqrt(0.6)}) {
        for (int n = 0; n < 6; ++n) {
            const double theta = std::acos(z);
            const double phi = n * pi / 3;
            const vec3<double> kappa{std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), z};
            sum += (z == 0 ? 8.0 : 5.0) / 9 * pi / 3 * weight(kappa) *
                   (emission_pattern(q, q_prime, theta_hat(theta, phi)) + emission_pattern(q, q_prime, phi_hat(phi)));
        }
    }
    return sum;
}

/// Calls `visit(q, q', row, column)`, with the indices of a table.
template <class Visit> void each_pair(Visit&& visit) {
    for (std::size_t n = 0; n < 9; ++n) {
        visit(static_cast<int>(n / 3) - 1, static_cast<int>(n % 3) - 1, n / 3, n % 3);
    }
}

trap_light beam_at(length wavelength, const vec3<complex>& polarization) {
    return {frequency_of(wavelength), 1e4 * W_per_cm2, polarization};
}

} // namespace

TEST_CASE("branching ratios sum to 1 for whole and half-integer spins") {
    []<int... TwiceF>(std::integer_sequence<int, TwiceF...>) {
        (check_branching<TwiceF>(), ...);
    }(std::make_integer_sequence<int, 10>{});

    const std::array<double, 5> sigma_plus{1, 3, 6, 10, 15};
    for (const dipole_element& d : closed_transition<4>::dipole) {
        if (d.component == 2) {
            CHECK(d.excited == d.ground + 2);
            CHECK(15 * d.strength * d.strength == within(1e-13, sigma_plus.at(d.ground)));
        }
    }
}

TEST_CASE("coupling coefficients have their closed forms and signs") {
    CHECK(detail::clebsch_gordan(1, 1, 1, -1, 0) == within(1e-14, 1 / root2));
    CHECK(detail::clebsch_gordan(1, -1, 1, 1, 0) == within(1e-14, -1 / root2));
    CHECK(detail::clebsch_gordan(2, 0, 2, 0, 0) == within(1e-14, -1 / std::sqrt(3)));
    CHECK(std::abs(detail::clebsch_gordan(4, 0, 2, 0, 4)) < 1e-15);
    CHECK(detail::six_j(2, 2, 2, 2, 2, 2) == within(1e-14, 1.0 / 6));
    CHECK(detail::six_j(1, 1, 2, 1, 1, 0) == within(1e-14, 0.5));
    CHECK(detail::six_j(1, 1, 2, 8, 4, 3) == 0);
    // The D2 line from F = 2 of I = 3/2 is shared as 1/20, 1/4 and 7/10.
    for (const auto& [upper, share] : {std::pair{2, 0.05}, {4, 0.25}, {6, 0.7}}) {
        CHECK(2 * (upper + 1) * std::pow(detail::six_j(1, 3, 2, upper, 4, 3), 2) == within(1e-13, share));
    }
}

TEST_CASE("Rb87 has its known scales") {
    const closed_transition atom{species::rb87};
    const atomic_scales scales = atom.scales();
    CHECK(scales.mass == within(1e-4, 804.38));
    CHECK(scales.frequency / rad_per_s == within(1e-4, 3.8117e7));
    CHECK(scales.energy / uK == within(1e-4, 291.15));
    CHECK(scales.intensity / mW_per_cm2 == within(3e-4, 1.669));
    CHECK(atom.wavelength() / nm == within(1e-6, 780.246));
    CHECK(-24.27 * MHz / atom.linewidth() == within(3e-4, -4));
    CHECK(model_atom(spin<1, 2>, 200).scales().mass == within(1e-13, 200));

    const level_shift zeeman = atom.zeeman_shift({0, 0, milligauss / scales.magnetic_field});
    CHECK(zeeman.ground_matrix(3, 3).real() * scales.frequency / kHz == within(1e-3, 0.70));
    CHECK(zeeman.excited_matrix(4, 4).real() * scales.frequency / kHz == within(1e-3, 0.934));

    const auto splitting = [](const fine_level& level, int twice_f) {
        return (detail::hyperfine_shift(level, 3, twice_f) - detail::hyperfine_shift(level, 3, twice_f - 2)) / MHz;
    };
    CHECK(splitting(species::rb87.ground, 4) == within(1e-7, 6834.6826));
    CHECK(splitting(species::rb87.d2.upper, 6) == within(1e-4, 266.65));
    CHECK(splitting(species::rb87.d2.upper, 4) == within(1e-4, 156.94));
}

TEST_CASE("the Zeeman matrices are a right-handed angular momentum") {
    const auto atom = model_atom(spin<3, 2>, 100, 1, 1);
    for (const auto level : {&level_shift::ground_matrix, &level_shift::excited_matrix}) {
        const Eigen::MatrixXcd x = atom.zeeman_shift({1, 0, 0}).*level;
        const Eigen::MatrixXcd y = atom.zeeman_shift({0, 1, 0}).*level;
        const Eigen::MatrixXcd z = atom.zeeman_shift({0, 0, 1}).*level;
        CHECK((x.lazyProduct(y) - y.lazyProduct(x) - im * z).norm() < 1e-13);
    }
}

TEST_CASE("f equals the paper's table") {
    random_inputs random(1);
    for (int n = 0; n < 10; ++n) {
        const double theta = pi / 2 + random.real(pi / 2);
        const double phi = random.real(pi);
        const double unit = 3 / (16 * pi);
        const double c = std::pow(std::cos(theta), 2);
        const double s = std::sin(2 * theta) / root2;
        const auto e = [&](double turns) { return std::polar(1.0, turns * phi); };
        const vec3<vec3<complex>> f_theta{
            {{c, -s * e(-1), -c * e(-2)}, {-s * e(1), 2 * (1 - c), s * e(-1)}, {-c * e(2), s * e(1), c}}};
        const vec3<vec3<complex>> f_phi{{{1, 0, e(-2)}, {0, 0, 0}, {e(2), 0, 1}}};
        each_pair([&](int q, int q_prime, std::size_t row, std::size_t column) {
            CHECK(std::abs(emission_pattern(q, q_prime, theta_hat(theta, phi)) - unit * f_theta[row][column]) < 1e-15);
            CHECK(std::abs(emission_pattern(q, q_prime, phi_hat(phi)) - unit * f_phi[row][column]) < 1e-15);
        });
    }
}

TEST_CASE("eta equals the paper's table, and the integral of f") {
    const complex r = 1 / root2;
    const complex s = im / root2;
    using block = std::array<complex, 9>; // ten times eta
    const vec3<vec3<block>> table{
        {{{{3, 0, 0, 0, 3, 0, 0, 0, 4}, {0, 0, -r, 0, 0, s, -r, s, 0}, {1, -im, 0, -im, -1, 0, 0, 0, 0}}},
         {{{0, 0, -r, 0, 0, -s, -r, -s, 0}, {4, 0, 0, 0, 4, 0, 0, 0, 2}, {0, 0, r, 0, 0, -s, r, -s, 0}}},
         {{{1, im, 0, im, -1, 0, 0, 0, 0}, {0, 0, r, 0, 0, s, r, s, 0}, {3, 0, 0, 0, 3, 0, 0, 0, 4}}}}};
    each_pair([&](int q, int q_prime, std::size_t row, std::size_t column) {
        CHECK(std::abs(over_sphere(q, q_prime, [](const auto&) { return 1.0; }) - (q == q_prime ? 1.0 : 0.0)) < 1e-14);
        for (std::size_t n = 0; n < 9; ++n) {
            const complex eta = recoil_tensor(q, q_prime, n / 3, n % 3);
            CHECK(std::abs(10.0 * eta - table[row][column][n]) < 1e-14);
            CHECK(std::abs(eta - over_sphere(q, q_prime, [&](const auto& k) { return k[n / 3] * k[n % 3]; })) < 1e-14);
        }
    });
}

TEST_CASE("the kernel's recoil covariance is the paper's sum over eta") {
    random_inputs random(2);
    for (int trial = 0; trial < 10; ++trial) {
        spinor<closed_transition<3>, double> psi;
        random.fill(psi.excited);
        const auto down = lowered(psi);
        const auto covariance = recoil_covariance(dipole_moments(down));
        CHECK(covariance[0][0] + covariance[1][1] + covariance[2][2] == within(1e-13, population(psi.excited)));
        for (std::size_t n = 0; n < 9; ++n) {
            complex sum = 0;
            each_pair([&](int q, int q_prime, std::size_t row, std::size_t column) {
                for (std::size_t g = 0; g < psi.ground.size(); ++g) {
                    sum += recoil_tensor(q, q_prime, n / 3, n % 3) * to_std(down[row][g] * conj(down[column][g]));
                }
            });
            CHECK(std::abs(sum - covariance[n / 3][n % 3]) < 1e-13);
        }
    }
}

TEST_CASE("circular trap light shifts oddly in m and in helicity, and F = 1/2 has no tensor shift") {
    const vec3<complex> plus{-1 / root2, -im / root2, 0};
    const vec3<complex> minus{1 / root2, -im / root2, 0};
    const closed_transition rubidium{species::rb87};
    const level_shift left = rubidium.light_shift(beam_at(850 * nm, plus), true);
    const level_shift right = rubidium.light_shift(beam_at(850 * nm, minus), true);
    CHECK((left.ground_matrix - right.ground_matrix.reverse()).norm() < 1e-12);
    CHECK((left.excited_matrix - right.excited_matrix.reverse()).norm() < 1e-12);

    // Far from the hyperfine structure, U is proportional to (2 + gF m) / detuning_2 + (1 - gF m) / detuning_1.
    const double d1 = 1 / (1 / 850.0 - 1 / 794.979);
    const double d2 = 1 / (1 / 850.0 - 1 / 780.241);
    CHECK(left.ground_matrix(4, 4).real() / left.ground == within(0.06, (d2 - d1) / (2 * d2 + d1)));
    CHECK(left.ground_matrix(0, 0).real() == within(1e-3, -left.ground_matrix(4, 4).real()));

    alkali<0> spinless{species::rb87};
    const closed_transition half{spinless};
    const level_shift linear = half.light_shift(beam_at(850 * nm, {0.6, 0, 0.8}), true);
    CHECK(linear.ground == within(1e-3, left.ground));
    CHECK(linear.ground_matrix.norm() < 1e-14);
    CHECK(linear.excited_matrix.allFinite());
    const Eigen::MatrixXcd circular = half.light_shift(beam_at(850 * nm, plus), false).ground_matrix;
    CHECK(circular(1, 1).real() == within(1e-3, left.ground_matrix(4, 4).real()));
}

TEST_CASE("at 1064 nm the ground level has its known polarizability, and the excited level is repelled") {
    const closed_transition atom{species::rb87};
    const trap_light light = beam_at(1064 * nm, {0, 0, 1});
    const level_shift shift = atom.light_shift(light, true);
    const double per_atomic_unit = -si::atomic_polarizability * light.intensity.si() /
                                   (2 * si::vacuum_permittivity * si::speed_of_light) / atom.scales().energy.si();
    CHECK(shift.ground / per_atomic_unit == within(0.005, 687));
    CHECK(shift.excited / shift.ground == within(0.02, -1.66));
}

TEST_CASE("an atom refuses bad input") {
    refuses([] { return model_atom(spin<1>, -5); }, {"atom.mass = -5", "above 0"});
    refuses([] { return model_atom(spin<1>, 5, not_a_number); }, {"atom.g_ground = nan", "finite"});
    refuses([] { return closed_transition{spin<1>, {87 * dalton, 780 * nm}}; }, {"atom.linewidth = 0 MHz", "above 0"});
    refuses([] { return model_atom(spin<2>, 5).line_frequency(d1_line); }, {"no alkali"});
}
