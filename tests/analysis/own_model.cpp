// A user's own model, under each splitter, in a steady state, a sequence and an average over sites.

#include "checks.hpp"

#include <manual/langevin_model.hpp>

using namespace molasses;
using namespace molasses::units;

namespace {

const auto atom = model_atom(spin<0>, 200);
const energy doppler = 3.0 / 4 * atom.scales().energy; // (1 + s + 4 delta^2) / (8 |delta|), at s = 1 and delta = -1/2
const conditions along_z{.axes = axes::z};
const beam_list light{{{.direction = {0, 0, 1},
                        .polarization = polarization::sigma_plus,
                        .detuning = -0.5 * atom.linewidth(),
                        .intensity = atom.saturation_intensity()}}};
constexpr double scattering = 1.0 / 6;

ideal_well well_of(double temperatures) {
    return {temperatures * doppler, 400 * nm, temperatures * doppler};
}

auto simulator_in(const ideal_well& trap) {
    return make_simulator(atom, trap, light, along_z, manual::langevin{});
}

sequence exposure_in(const ideal_well& trap, double time) {
    return {.start = {.steady = true},
            .stages = {{time * atom.scales().time, make_apparatus(atom, trap, light, along_z), manual::langevin{}}}};
}

/// The mean time to leave a sine well by weak friction: Kramers' diffusion in energy, with kT and the damping as units.
/// It is the integral over E of exp(E) / I(E) times that of I'(e) exp(-e) below E, where I is the action.
double kramers_time(double depth) {
    const auto action = [&](double energy) {
        double sum = 0;
        for (int n = 0; n < 4000; ++n) {
            sum += std::sqrt(
                std::max(energy - depth * std::pow(std::sin(std::numbers::pi / 2 * (n + 0.5) / 4000), 2), 0.0));
        }
        return sum;
    };
    const double width = depth / 400;
    double below = 0;
    double time = 0;
    for (int n = 0; n < 400; ++n) {
        const double energy = (n + 0.5) * width;
        const double added = (action(energy + width / 2) - action(energy - width / 2)) * std::exp(-energy);
        time += width * std::exp(energy) / action(energy) * (below + added / 2);
        below += added;
    }
    return time;
}

template <class Splitter> void check_all_questions(const Splitter& method) {
    const lifetime_result steady = site_lifetime(simulator_in(well_of(6)), method, {.precision = 0.05});
    REQUIRE(steady.run.converged);
    const double damping = 4.0 / 3 * scattering / 200;
    const double kramers = std::log10(kramers_time(6) / damping * atom.scales().time.si());
    // An atom with the energy to leave may still lose it before the lip, which that limit leaves out.
    CHECK(steady.log10_lifetime_s.value > kramers - 4 * steady.log10_lifetime_s.error);
    CHECK(steady.log10_lifetime_s.value < kramers + 0.15 + 4 * steady.log10_lifetime_s.error);

    const double time = 5000;
    const sequence_result timed = run_sequence(exposure_in(well_of(6), time), method);
    REQUIRE(timed.run.converged);
    const estimate lifetime{std::log10(timed.duration_s / -std::log1p(-timed.loss.value)),
                            timed.loss.error / timed.loss.value / std::numbers::ln10};
    // Those that are past the barrier's energy at the end count as lost too, which adds about a tenth.
    CHECK(std::abs(lifetime.value - steady.log10_lifetime_s.value) <
          0.05 + 4 * std::hypot(lifetime.error, steady.log10_lifetime_s.error));
    CHECK(timed.photons.value == checks::within(0.01, scattering * time * (1 - timed.loss.value / 2)));

    const std::vector<imaged_site> sites{{.depth_factor = 0.8}, {.depth_factor = 1}, {.depth_factor = 1.2}};
    const auto at_site = [&](const imaged_site& site, const run_options& options) {
        return site_lifetime(simulator_in(scaled_trap(well_of(6), site.depth_factor)), method, options);
    };
    const site_average all = average_over_sites(sites, at_site);
    CHECK(all.converged);
    CHECK(all.worst == 0);
    CHECK(sigmas_apart(all.sites[1].result.log10_lifetime_s, steady.log10_lifetime_s) < 4);
}

} // namespace

TEST_CASE("a model of the user's own has its Doppler temperature") {
    static_assert(motion_model<manual::langevin_model>);
    const equilibrium_result found = equilibrium(simulator_in(well_of(20)), {.energy_precision = 0.01});
    const estimate kinetic = 2 * found.kinetic_energy_uK[2];
    CHECK(std::abs(kinetic.value - doppler / uK) < 4 * kinetic.error + 0.01 * kinetic.value);
    CHECK(found.scattering_rate_per_s.value == checks::within(1e-9, scattering / atom.scales().time.si()));
}

TEST_CASE("a model of the user's own runs a steady state, a sequence and a site average with each splitter") {
    check_all_questions(direct{});
    check_all_questions(weighted_ensemble{});
    check_all_questions(hmcme{});
}

TEST_CASE("a sequence stops at a state that is no number") {
    struct broken_model : manual::langevin_model {
        using langevin_model::langevin_model;
        std::array<observation, 1> advance(batch& one) const {
            one.p[2] = checks::not_a_number;
            return langevin_model::advance(one);
        }
    };
    struct broken {
        static broken_model bind(const flat_apparatus& setup) { return broken_model{setup}; }
    };
    const sequence given{.stages = {{1 * us, make_apparatus(atom, well_of(6), light, along_z), broken{}}}};
    CHECK_THROWS_AS(static_cast<void>(run_sequence(given)), std::runtime_error);
}

TEST_CASE("a sequence's average over sites is the mean of its sites") {
    const std::vector<imaged_site> sites{{.depth_factor = 0.6}, {.depth_factor = 1}};
    std::vector<sequence_result> each;
    const auto at_site = [&](const imaged_site& site, const run_options& options) {
        return each.emplace_back(run_sequence(exposure_in(scaled_trap(well_of(6), site.depth_factor), 3000), options));
    };
    const sequence_result all = average_over_sites(sites, at_site);
    REQUIRE(each.size() == 2);
    CHECK(each[0].loss.value > 3 * each[1].loss.value);
    CHECK(all.loss.value == checks::within(1e-9, (each[0].loss.value + each[1].loss.value) / 2));
    CHECK(all.loss.error == checks::within(1e-9, (each[0].loss.value - each[1].loss.value) / 2));
    CHECK(all.curve.back().photons.value == checks::within(1e-6, all.photons.value));
    CHECK(all.atoms == each[0].atoms + each[1].atoms);
    double left = 0;
    double whole = 0;
    for (const photon_share& one : all.photon_distribution) {
        left += one.left;
        whole += one.left + one.stayed;
    }
    CHECK(left == checks::within(1e-9, all.loss.value));
    CHECK(whole == checks::within(1e-9, 1));
}
