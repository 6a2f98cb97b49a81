#include "checks.hpp"

#include <microscope/five_beams.hpp>
#include <molasses/molasses.hpp>
#include <paper/table_one.hpp>

using namespace molasses;
using namespace molasses::units;
using checks::warns;

TEST_CASE("the library picks the best model that a run can afford") {
    const auto& atom = paper::atom;
    const beam_list five = five_beams(-45 * MHz, 2 * atom.saturation_intensity());
    const auto choice = [&](const auto& trap, const auto& light) {
        return choose_model(make_apparatus(atom, trap, light));
    };

    const model_choice microscope = choice(lattice{.wavelength = 1064 * nm, .depth = 300 * uK}, five);
    CHECK((microscope.quantum && microscope.warning.empty()));
    CHECK(microscope.quantum_cpu_seconds > microscope.packet_cpu_seconds);

    CHECK(choice(paper::trap, paper::alternating).quantum);

    for (const model_choice& wide :
         {choice(tweezer{.wavelength = 850 * nm, .waist = um, .depth = mK}, five),
          choice(lattice{.wavelength = 1064 * nm, .depth = 300 * uK, .period = 5 * um}, five),
          choice(no_trap{}, five)}) {
        CHECK((wide.semiclassical && !wide.quantum && wide.warning.empty()));
    }
    const model_choice shallow = choice(lattice{.wavelength = 1064 * nm, .depth = 0.1 * uK}, five);
    CHECK((!shallow.quantum && shallow.warning.starts_with("No model is known to be right")));
}

namespace {

const one_axis red{-12 * paper::linewidth, 10 * paper::atom.saturation_intensity()};
const ideal_well well{150 * uK, 400 * nm};
const conditions along_z{.axes = axes::z};
const run_options rough{.precision = 0.3, .energy_precision = 0.1};

bool holds(const estimate& figure, double truth) {
    return *figure.low <= truth && truth <= figure.high.value_or(truth);
}

} // namespace

TEST_CASE("the quick model answers first, and quantum motion refines that") {
    std::vector<std::string> first_answers;
    int last_reports = 0;
    run_options watched = rough;
    watched.progress = [&](const run_progress& now) {
        last_reports += now.finished ? 1 : 0;
        if (!now.first_answer.empty()) {
            first_answers.emplace_back(now.first_answer);
        }
    };
    const lifetime_result found = site_lifetime(paper::atom, well, red, along_z, watched);
    CHECK(detail::text(found).starts_with("model            quantum motion: "));
    REQUIRE(first_answers.size() == 1);
    CHECK(first_answers[0].find("log10 lifetime") != std::string::npos);
    CHECK(last_reports == 1);

    const auto by_name = make_simulator(paper::atom, well, red, along_z, quantum_motion{});
    CHECK(found.log10_lifetime_s == site_lifetime(by_name, rough).log10_lifetime_s);
    CHECK(found.log10_lifetime_s ==
          site_lifetime(make_simulator(paper::atom, well, red, along_z), rough).log10_lifetime_s);
    CHECK(lifetime_with_heating(by_name, 100 * uK_per_ms, direct{}, rough).log10_lifetime_s.value <
          found.log10_lifetime_s.value - 0.3);

    // A limit that leaves quantum motion one round gives the quick model's figures, whose ranges hold the others.
    const lifetime_result quick =
        site_lifetime(make_simulator(paper::atom, well, red, along_z, semiclassical{}), rough);
    for (const std::uint64_t rounds : {quick.run.rounds, quick.run.rounds + 1}) {
        run_options limited = rough;
        limited.rounds = rounds;
        const lifetime_result cut = site_lifetime(paper::atom, well, red, along_z, limited);
        INFO(cut);
        CHECK((cut.model.starts_with("semiclassical: ") && cut.run.rounds == rounds && !cut.run.converged));
        CHECK(cut.run.missing.find("quantum motion") != std::string::npos);
        CHECK(cut.energy_uK == quick.energy_uK);
    }
    CHECK(holds(quick.energy_uK, found.energy_uK.value));
    CHECK(holds(quick.log10_lifetime_s, found.log10_lifetime_s.value));
}

TEST_CASE("stages get the model that a steady state would, also around a flight") {
    const stage lit{2 * us, make_apparatus(paper::atom, well, red, along_z)};
    const stage free{0.1 * us, make_apparatus(paper::atom, no_trap{}, beam_list{}, along_z)};
    const run_options brief{.precision = 3, .energy_precision = 0.5};
    CHECK(run_sequence({.stages = {lit}, .walkers = 2}, brief).has_quantum_motion);
    CHECK(run_sequence({.stages = {lit, free, lit}, .walkers = 2}, brief).has_quantum_motion);
}

TEST_CASE("with the gas's lifetime given, a deep well's run ends with a bound far beyond that") {
    const beam_list one{{{{0, 0, 1},
                          polarization::sigma_plus,
                          -paper::linewidth,
                          0.2 * paper::atom.saturation_intensity(),
                          0,
                          {},
                          mirror{}}}};
    run_options options = rough;
    options.background_lifetime = 10 * seconds;
    const auto found =
        site_lifetime(make_simulator(model_atom(spin<0>, paper::atom.scales().mass),
                                     ideal_well{20 * mK, 20 * um, 20 * mK}, one, along_z, semiclassical{}),
                      options);
    INFO(found);
    CHECK((found.run.converged && found.lifetime_is_lower_bound && found.log10_lifetime_s.value > 2));
    CHECK((found.log10_lifetime_s.error == 0 && !found.log10_lifetime_s.high));

    const image_result image =
        image_site(found, camera{.numerical_aperture = 0.5, .efficiency = 0.5, .background = 100 * per_s},
                   {.background_lifetime = 10 * seconds});
    CHECK((image.errors_are_upper_bounds && image.exposure_is_lower_bound && image.threshold_is_from_bound));
    CHECK(image.loss.error + image.error_rate.error == 0);
}

TEST_CASE("where no model is good enough the default gives no figure, and a named model gives its own") {
    lifetime_result rough_one;
    rough_one.energy_uK = rough_one.temperature_uK = {10, 0.1};
    rough_one.scattering_rate_per_s = {1e5, 1e3};
    rough_one.log10_lifetime_s = {4, 0.1};
    rough_one.model_error = {error_range::of_factors(0.5, 1.1), error_range::of_factors(0.9, 1.1), {-0.2, 2}};
    detail::add_ranges(*rough_one.model_error, {{0}}, true, rough_one);
    CHECK((holds(rough_one.temperature_uK, 5) && !holds(rough_one.temperature_uK, 4.9) &&
           holds(rough_one.log10_lifetime_s, 6)));

    const lifetime_result given = detail::as_chosen(rough_one, {.reason = "none better"});
    CHECK((std::isnan(given.energy_uK.value) && std::isnan(given.temperature_uK.value)));
    CHECK(given.scattering_rate_per_s == rough_one.scattering_rate_per_s);
    CHECK((given.lifetime_is_lower_bound && given.log10_lifetime_s.value == *rough_one.log10_lifetime_s.low));
    CHECK(warns(given, "no temperature or energy"));
    CHECK(detail::text(given).find("nan") == std::string::npos);
    CHECK(std::isnan(average_over_sites({{.result = given}, {.result = given}}).energy_uK.mean.value));
}

TEST_CASE("ranges pass through site averages and images") {
    const auto at = [](double lifetime) {
        lifetime_result one;
        one.scattering_rate_per_s = detail::ranged({1e5, 1e3}, error_range::of_factors(0.9, 1));
        one.log10_lifetime_s = detail::ranged_lifetime({lifetime, 0.05}, {-0.3, 0.8}, false);
        return one;
    };
    const lifetime_result one = at(1);
    const auto [value, error] = one.log10_lifetime_s;
    CHECK((value == 1 && error == 0.05));
    const estimate lost = share_lost(one, 1e9 * seconds, 10 * ms);
    CHECK(*lost.low == checks::within(1e-3, 0.01 * std::pow(10.0, -*one.log10_lifetime_s.high)));
    CHECK(*lost.high == checks::within(2e-3, 0.01 * std::pow(10.0, -*one.log10_lifetime_s.low)));

    const camera detector{.numerical_aperture = 0.5, .efficiency = 0.5, .background = 100 * per_s};
    const image_result image = image_site(one, detector);
    for (const double lifetime : {0.7, 1.8}) {
        const image_options same{.exposure = image.exposure_s * seconds, .threshold = image.threshold};
        CHECK(holds(image.error_rate, image_site(at(lifetime), detector, same).error_rate.value));
    }
    CHECK_FALSE(holds(image.loss, 3 * image.loss.value));

    const site_average all = average_over_sites(std::vector(20, site_result{.result = one}));
    CHECK(*all.log10_lifetime_s.high == checks::within(1e-9, *one.log10_lifetime_s.high));
}
