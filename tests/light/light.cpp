#include "checks.hpp"

#include <molasses/atom/closed_transition.hpp>
#include <molasses/light/alternating_1d.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/light/one_axis.hpp>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

using complex = std::complex<double>;
using field_vector = vec3<complex>;
constexpr double pi = std::numbers::pi;

static_assert(light_field<one_axis> && light_field<alternating_1d> && light_field<offset_3d> && light_field<beam_list>);
static_assert(!light_model<one_axis> && !light_field<beam> && !light_field<closed_transition<4>>);

const atomic_scales rb = closed_transition{species::rb87}.scales();
const frequency red = -4 * rb.frequency;
const intensity bright = 9 * rb.intensity; // a pair's Rabi frequency is 3

double gap(const vec3<amplitude<double>>& found, const field_vector& expected) {
    double sum = 0;
    for (std::size_t j = 0; j < 3; ++j) {
        sum += std::abs(to_std(found[j]) - expected[j]);
    }
    return sum;
}

field_vector plain(const vec3<amplitude<double>>& v) {
    return {to_std(v[0]), to_std(v[1]), to_std(v[2])};
}

/// Adds the sigma+sigma- pair along one axis.
void add_pair(field_vector& sum, std::size_t axis, double u, double phase = 0) {
    sum[(axis + 1) % 3] += std::polar(3.0, phase) * std::cos(u);
    sum[(axis + 2) % 3] -= std::polar(3.0, phase) * std::sin(u);
}

/// The gradient is the field's, a batch gives what a double does, and the summary's periods hold.
template <class Light> void check_invariants(const Light& given) {
    const auto light = given.bind(rb);
    const light_summary summary = light.summary();
    random_inputs random(1);
    for (int n = 0; n < 20; ++n) {
        const vec3<double> r = random.point(4);
        const double t = summary.period * std::abs(random.real());
        const auto here = light.field(r, t);
        const auto batch = light.field(vec3<simd>{as<simd>(r[0]), as<simd>(r[1]), as<simd>(r[2])}, as<simd>(t));
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const auto moved = [&](double step) {
                vec3<double> there = r;
                there[axis] += step;
                return light.field(there, t).rabi;
            };
            field_vector slope;
            for (std::size_t j = 0; j < 3; ++j) {
                slope[j] = to_std(moved(1e-5)[j] - moved(-1e-5)[j]) / 2e-5;
                CHECK(std::abs(to_lanes(batch.gradient[axis][j].re).back() - here.gradient[axis][j].re) < 1e-4);
            }
            CHECK(gap(here.gradient[axis], slope) < 1e-8);
            CHECK(std::abs(to_lanes(batch.rabi[axis].im).back() - here.rabi[axis].im) < 1e-4);
            CHECK((!summary.repeats_each_wavelength || gap(moved(2 * pi), plain(here.rabi)) < 1e-12));
        }
    }
}

} // namespace

TEST_CASE("every light field's gradient equals a finite difference") {
    for (const auto pair : {pair_polarization::sigma_plus_minus, pair_polarization::lin_perp_lin}) {
        check_invariants(one_axis{red, bright, pair, 0.3});
        check_invariants(alternating_1d{red, bright, 18 * us, pair, {0.1, 2, -7}});
        check_invariants(offset_3d{red, bright, 6.1 * kHz, random_phases(1), pair});
    }
    check_invariants(beam_list{{{{1, 2, 2}, {2, complex(-1, 1), complex(0, -1)}, red, bright, 0.4},
                                {{0, -3, 0}, polarization::z, red + 2 * MHz, bright}}});
}

TEST_CASE("one axis has the paper's two fields") {
    for (const double z : {-1.1, 0.0, 0.4}) {
        const double u = z + 0.3;
        const auto at = [&](pair_polarization pair) {
            return one_axis{red, bright, pair, 0.3}.bind(rb).field<double>({1, 2, z}, 0).rabi;
        };
        CHECK(gap(at(pair_polarization::sigma_plus_minus), {3 * std::cos(u), -3 * std::sin(u), 0}) < 1e-14);
        CHECK(gap(to_spherical(at(pair_polarization::lin_perp_lin)),
                  {3 * std::cos(u), 0, complex(0, -3 * std::sin(u))}) < 1e-14);
    }
}

TEST_CASE("alternating light shines along x, y and z in turn") {
    const alternating_1d given{.detuning = red, .intensity = bright, .flash = 18 * us, .phases = {0.1, 0.2, 0.3}};
    const auto light = given.bind(rb);
    CHECK(light.summary().period == within(1e-4, 3 * 686.1));
    CHECK(light.summary().detuning == within(1e-14, -4));
    const vec3<double> r{0.5, -1, 2};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        field_vector expected{};
        add_pair(expected, axis, r[axis] + given.phases[axis]);
        for (const double into : {0.001, 0.999}) {
            CHECK(gap(light.field(r, 686.1 * (static_cast<double>(axis) + into)).rabi, expected) < 1e-14);
        }
    }
}

TEST_CASE("offset light is three pairs, with x above y in frequency and z below") {
    const auto phases = random_phases(2);
    CHECK(phases != random_phases(3));
    const auto light = offset_3d{red, bright, 6.1 * kHz, phases}.bind(rb);
    CHECK(light.summary().period * rb.time / ms == within(1e-12, 1 / 6.1));
    const vec3<double> r{0.5, -1, 2};
    const double turned = 2 * pi * 0.2;
    field_vector expected{};
    add_pair(expected, 0, r[0] + phases[0], phases[3] - turned);
    add_pair(expected, 1, r[1] + phases[1], phases[4]);
    add_pair(expected, 2, r[2] + phases[2], turned);
    CHECK(gap(light.field(r, 0.2 * light.summary().period).rabi, expected) < 1e-13);
}

TEST_CASE("beams add with their phases") {
    const vec3<double> up{0, 0, 1};
    const vec3<double> down{0, 0, -1};
    const vec3<double> r{0.3, 0.2, 0.7};
    const auto field = [&](const std::vector<beam>& beams, double t = 0) {
        return beam_list{beams}.bind(rb).field(r, t).rabi;
    };
    const beam plus{up, polarization::sigma_plus, red, bright};
    CHECK(gap(field({plus, {up, polarization::sigma_minus, red, bright}}),
              plain(field({{up, polarization::y, red, 2 * bright, -pi / 2}}))) < 1e-14);
    CHECK(gap(field({{up, polarization::sigma_plus, red, bright, pi}, {down, polarization::sigma_minus, red, bright}}),
              plain(one_axis{red, bright}.bind(rb).field(r, 0.0).rabi)) < 1e-14);

    // Lab-frame sigma+ is e_+1 whichever way it runs, and a beam above the first in frequency turns clockwise.
    const beam back{down, polarization::sigma_plus, red + 0.5 * rb.frequency, bright};
    const double size = std::sqrt(4.5);
    CHECK(gap(to_spherical(field({plus, back}, 2)), {0, 0, std::polar(size, 0.7) + std::polar(size, -1.7)}) < 1e-13);
    const beam third{down, polarization::x, red - 0.2 * rb.frequency, bright};
    CHECK(beam_list{{plus, back, third}}.bind(rb).summary().period == within(1e-12, 2 * pi / 0.1));
    CHECK(gap(field({}), {}) == 0);
}

TEST_CASE("light refuses bad input") {
    const auto one_beam = [](const beam& given) { return [=] { return beam_list{{given}}.bind(rb); }; };
    refuses([] { return one_axis{red, -2 * mW_per_cm2}.bind(rb); }, {"one_axis.intensity = -2 mW/cm^2", "from 0"});
    refuses([] { return one_axis{not_a_number * MHz, bright}.bind(rb); }, {"one_axis.detuning = nan", "from -"});
    refuses([] { return one_axis{.phase = infinity}.bind(rb); }, {"one_axis.phase = inf", "finite"});
    refuses([] { return alternating_1d{red, bright}.bind(rb); }, {"alternating_1d.flash = 0 s", "from"});
    refuses([] { return offset_3d{red, bright, not_a_number * kHz}.bind(rb); }, {"offset_3d.offset = nan", "from"});
    refuses([] { return offset_3d{.phases = {0, 0, 0, 0, not_a_number}}.bind(rb); }, {"offset_3d.phases = nan"});
    refuses(one_beam({{0, 0, 1}, polarization::z, red, bright}), {"beams[0].polarization = [", "right angles"});
    refuses(one_beam({{1, 0, 0}, polarization::sigma_plus, red, bright}), {"beams[0].polarization", "right angles"});
    refuses(one_beam({{0, 0, 1}, {}, red, bright}), {"beams[0].polarization", "not zero"});
    refuses(one_beam({{}, polarization::x, red, bright}), {"beams[0].direction = [0, 0, 0]", "not zero"});
    refuses(one_beam({{0, not_a_number, 1}, polarization::x, red, bright}), {"beams[0].direction", "finite"});
    refuses(one_beam({{0, 0, 1}, polarization::x, red, not_a_number * bright}), {"beams[0].intensity = nan"});
}
