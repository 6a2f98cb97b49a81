#include "checks.hpp"

#include <molasses/integrator/paper_rk3.hpp>
#include <molasses/light/sites.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/unraveling/simulator.hpp>

#include <set>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

// Eigen calls malloc itself, so counting `new` would not do. Sanitizers bring a malloc of their own.
#if defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
namespace {
thread_local volatile std::size_t allocations = 0;
}
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) noexcept {
    allocations = allocations + 1;
    return __libc_malloc(size);
}
#define COUNTS_ALLOCATIONS
#endif

namespace {

const auto small_atom = model_atom(spin<1, 2>, 200);
const atomic_scales rb = small_atom.scales();

template <class Real, class Integrator, class Unraveling = mean_force> auto cooled(double saturation = 4) {
    const alternating_1d light{
        -3 * rb.frequency, saturation * rb.intensity, 20 * rb.time, pair_polarization::lin_perp_lin, {0.7, 0.8, 0.9}};
    return make_simulator<Real>(small_atom, ideal_well{1.4 * rb.energy, 400 * nm}, light, Unraveling{}, Integrator{});
}

static_assert(process<decltype(cooled<simd, leapfrog>())> && process<decltype(cooled<float, paper_rk3>())>);

template <class Integrator, class Unraveling> struct method {
    using integrator = Integrator;
    using unraveling = Unraveling;
};
using leapfrog_point = method<leapfrog, mean_force>;
using paper_point = method<paper_rk3, mean_force>;
using leapfrog_packet = method<leapfrog, wave_packet>;
using phase_space = method<leapfrog, semiclassical>;
using paper_packet = method<paper_rk3, wave_packet>;

template <class Real, class Method> auto cooled_by(double saturation = 4) {
    return cooled<Real, typename Method::integrator, typename Method::unraveling>(saturation);
}

template <class Simulator> typename Simulator::batch fresh_batch(const Simulator& sim, stream_source& random) {
    typename Simulator::batch atoms;
    for (std::size_t lane = 0; lane < Simulator::lanes; ++lane) {
        sim.set(atoms, lane, sim.start(random.next(), random.uniform()));
    }
    return atoms;
}

/// A user's light: one running wave along z.
struct running_wave {
    double detuning = 0;

    [[nodiscard]] light_summary summary() const { return {.detuning = detuning}; }
    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real /*time*/) const {
        field_sample<Real> sample;
        sample.rabi[0] = as<Real>(std::sqrt(0.5)) * math::phasor(r[2]); // s = 1
        sample.gradient[2][0] = times_i(sample.rabi[0]);
        return sample;
    }
};

/// A user's potential: the ground level lies at -2 and the excited level at +1, and both slope along x.
struct slope {
    static constexpr std::size_t terms = 2;

    [[nodiscard]] static std::array<level_shift, terms> shifts() {
        return {{{.ground = -2, .excited = 1}, {.ground = 0.5, .excited = -0.5}}};
    }
    template <number Real> [[nodiscard]] static std::array<profile<Real>, terms> profiles(const vec3<Real>& r) {
        return {{{.value = as<Real>(1)}, {r[0], {as<Real>(1), as<Real>(0), as<Real>(0)}}}};
    }
};

static_assert(light_field<running_wave> && potential<slope> && !well_model<slope>);

} // namespace

TEST_CASE_TEMPLATE("each lane follows the path of a scalar run", Integrator, leapfrog, paper_rk3) {
    const auto wide = cooled<simd, Integrator>();
    const auto narrow = cooled<float, Integrator>();
    stream_source random(stream_id(1));
    const auto start = fresh_batch(wide, random);
    auto atoms = start;
    const int steps = static_cast<int>(100 / wide.step_length());
    wide.step(atoms, steps);
    const auto seen = wide.observe(atoms);
    float photons = 0;
    for (std::size_t lane = 0; lane < seen.size(); ++lane) {
        auto alone = wide.get(start, lane);
        narrow.step(alone, steps);
        const auto in_lane = wide.get(atoms, lane);
        CHECK(in_lane.log.photons == alone.log.photons);
        CHECK(norm(in_lane.internal) == within(1e-5, 1));
        for (std::size_t a = 0; a < 3; ++a) {
            CHECK(std::abs(in_lane.r[a] - alone.r[a]) < 1e-4);
            CHECK(std::abs(in_lane.p[a] - alone.p[a]) < 1e-3);
        }
        CHECK(std::abs(seen[lane].energy - narrow.observe(alone)[0].energy) < 1e-4);
        photons += alone.log.photons;
    }
    CHECK(photons > 0);
}

TEST_CASE("double precision follows the same path as single") {
    const auto single = cooled<float, leapfrog>();
    const auto twice = cooled<double, leapfrog>();
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        auto a = single.start(stream_id(seed));
        auto b = twice.start(stream_id(seed));
        single.step(a, 100);
        twice.step(b, 100);
        CHECK(a.log.photons == b.log.photons);
        CHECK(std::abs(a.p[0] - b.p[0]) < 1e-3);
    }
}

TEST_CASE_TEMPLATE("atoms from one state, clones and seeds all differ", Method, leapfrog_point, paper_point,
                   leapfrog_packet, paper_packet, phase_space) {
    const auto sim = cooled_by<simd, Method>();
    using walker = typename decltype(sim)::walker;
    const auto later = [&](const walker& atom, std::size_t lane) {
        stream_source others{stream_id(lane)};
        auto atoms = fresh_batch(sim, others);
        sim.set(atoms, lane, atom);
        sim.advance(atoms);
        return sim.get(atoms, lane);
    };
    const walker original = later(sim.start(stream_id(3)), 0);
    CHECK(later(original, 0).p == later(original, sim.lanes - 1).p);

    std::set<vec3<float>> ends{later(original, 0).p};
    for (const std::uint64_t seed : {1U, 2U}) {
        stream_source random{stream_id(seed)};
        for (std::size_t n = 0; n < 64; ++n) {
            walker clone = original;
            sim.reseed(clone, random.next());
            ends.insert(later(clone, n % sim.lanes).p);
        }
    }
    CHECK(ends.size() == 129);
}

TEST_CASE_TEMPLATE("the step does not heat an atom in the dark", Method, leapfrog_point, paper_point, leapfrog_packet,
                   phase_space) {
    constexpr bool symplectic = std::same_as<typename Method::integrator, leapfrog>;
    const auto sim = cooled_by<float, Method>(0);
    auto atom = sim.start(stream_id(1));
    atom.p[2] = static_cast<float>(std::sqrt(2 * 200 * 0.9 * 1.4));
    const double omega = sim.setup().trap_frequency(2);
    const double period = 4 * 2.578 / omega; // K(m = 0.9)
    const double periods = symplectic ? 1e5 : 1e3;
    double lowest = 1;
    double highest = 0;
    bool hopped = false;
    for (auto tick = std::lround(periods * period / sim.scales().tick); tick > 0; --tick) {
        const observation seen = sim.advance(atom)[0];
        lowest = std::min(lowest, seen.score);
        highest = std::max(highest, seen.score);
        hopped |= seen.escaped;
    }
    CHECK(!hopped);
    // Leapfrog's energy wobbles by up to (omega h)^2 / 4. The paper's falls at (omega h)^3 omega / 12 at most.
    const double turn = omega * sim.step_length();
    const double wobble = 0.9 * turn * turn / 4;
    CHECK(highest < 0.9 + wobble);
    CHECK(lowest > 0.9 - (symplectic ? wobble : periods * period * omega * std::pow(turn, 3) / 12));
}

TEST_CASE_TEMPLATE("a user's light and potential run on the SIMD path, with the line where the trap puts it", Method,
                   leapfrog_point, paper_point, leapfrog_packet, phase_space) {
    for (const double detuning : {3.0, 2.5, 3.5, 0.0}) {
        const auto light = light_at(small_atom, running_wave{detuning}, {{0 * um, 0 * um, 20 * um}});
        const auto sim = make_simulator(model_atom(spin<0>, 1e12), slope{}, light, typename Method::integrator{},
                                        typename Method::unraveling{});
        static_assert(decltype(sim)::lanes == lanes_of<simd>);
        stream_source random(stream_id(1));
        sample_mean pushed;
        sample_mean slid;
        for (std::size_t done = 0; done < 256; done += sim.lanes) {
            auto atoms = fresh_batch(sim, random);
            sim.advance(atoms);
            atoms.p = {};
            sim.step(atoms, 2000);
            for (std::size_t lane = 0; lane < sim.lanes; ++lane) {
                pushed.add(sim.get(atoms, lane).p[2] / (2000 * sim.step_length()));
                slid.add(sim.get(atoms, lane).p[0] / (2000 * sim.step_length()));
            }
        }
        const double excited = 0.5 / (2 + 4 * std::pow(detuning - 3, 2));
        agrees(pushed, excited, 0.002);
        agrees(slid, excited - 0.5, 0.002);
    }
}

#ifdef COUNTS_ALLOCATIONS
TEST_CASE_TEMPLATE("the step allocates nothing", Method, leapfrog_point, paper_point, leapfrog_packet, paper_packet) {
    const std::size_t at_first = allocations;
    const auto sim = cooled_by<simd, Method>();
    const dither swing{1 * kHz, 1};
    const auto dithered = beam_list{{{{0, 0, 1}, polarization::x, {}, rb.intensity, 0, swing, mirror{}}}}.bind(rb);
    stream_source random(stream_id(1));
    auto atoms = fresh_batch(sim, random);
    const std::size_t once_built = allocations;
    const double activity = sim.advance(atoms)[0].activity;
    const float intensity = to_lanes(population(dithered.field(atoms.r, as<simd>(5)).rabi))[0];
    const std::size_t at_last = allocations;
    CHECK(activity > 0);
    CHECK(intensity > 0);
    CHECK(once_built > at_first);
    CHECK(at_last == once_built);
}
#endif
