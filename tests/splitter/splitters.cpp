#include "checks.hpp"
#include "random_walk.hpp"

#include <molasses/splitter/direct.hpp>
#include <molasses/splitter/hmcme.hpp>
#include <molasses/splitter/splitter.hpp>
#include <molasses/splitter/weighted_ensemble.hpp>

#include <doctest/doctest.h>

#include <set>

using namespace molasses;
using checks::warns;

static_assert(process<random_walk> && !process<int>);
static_assert(splitter<direct, random_walk> && splitter<hmcme, random_walk> &&
              splitter<weighted_ensemble, random_walk>);
static_assert(!splitter<int, random_walk>);

namespace {

// Errors come from 8 to 32 groups, so four of them is about a one in 500 event.
void check_against_exact(const random_walk& walk, const sample& found) {
    const auto exact = walk.exact();
    INFO(found.log10_hop_rate, " against ", exact.log10_hop_rate, "; ", found.values[0], " against ",
         exact.mean_height);
    CHECK(found.converged);
    CHECK_FALSE(found.hop_rate_is_bound);
    CHECK(sigmas_apart(found.log10_hop_rate, {exact.log10_hop_rate, 0}) < 4);
    CHECK(sigmas_apart(found.values[0], {exact.mean_height, 0}) < 4);
}

bool same(const sample& a, const sample& b) {
    return (a.settled ? a.log10_hop_rate == b.log10_hop_rate : !b.settled) && a.values == b.values &&
           a.histogram.shares == b.histogram.shares && a.warnings == b.warnings;
}

} // namespace

TEST_CASE_TEMPLATE("a shallow walk has its exact hop rate and height", Splitter, direct, hmcme, weighted_ensemble) {
    const random_walk walk{.lip = 8};
    const sample found = sample_process(walk, Splitter{}, {.precision = 0.015, .energy_precision = 0.01});
    check_against_exact(walk, found);
    CHECK(found.log10_hop_rate.error <= 0.015);
    CHECK(found.warnings.empty());
    CHECK(std::accumulate(found.histogram.shares.begin(), found.histogram.shares.end(), 0.0) == doctest::Approx(1));
}

TEST_CASE_TEMPLATE("a walk that leaves once in 1e15 ticks has its exact hop rate", Splitter, hmcme, weighted_ensemble) {
    const random_walk walk{.lip = 30, .down = 0.3};
    check_against_exact(walk, sample_process(walk, Splitter{}, {.precision = 0.08}));
}

TEST_CASE("the weighted ensemble needs no Markov chain") {
    const random_walk walk{.lip = 20, .up = 0.03, .down = 0.3, .up_when_hot = 0.2, .flip = 0.02};
    check_against_exact(walk, sample_process(walk, weighted_ensemble{}, {.precision = 0.04}));
}

TEST_CASE_TEMPLATE("a walk too deep to resolve gives a true, finite bound", Splitter, direct, hmcme,
                   weighted_ensemble) {
    const random_walk walk{.lip = 400, .up = 0.1, .down = 0.5};
    const sample found = sample_process(walk, Splitter{}, {.work_limit = 5e7});
    CHECK(found.hop_rate_is_bound);
    CHECK(warns(found, "lower bound"));
    CHECK(found.log10_hop_rate.value > walk.exact().log10_hop_rate);
    CHECK(found.log10_hop_rate.value < (std::is_same_v<Splitter, direct> ? -5 : -20));
}

TEST_CASE_TEMPLATE("a walk that only climbs ends with a warning", Splitter, direct, hmcme, weighted_ensemble) {
    const sample found = sample_process(random_walk{.up = 0.5, .down = 0.1}, Splitter{});
    CHECK(warns(found, "as fast as it settles"));
    CHECK(found.log10_hop_rate.value > -1.5);
}

TEST_CASE_TEMPLATE("one seed gives one result on any threads", Splitter, direct, hmcme, weighted_ensemble) {
    const auto run = [](std::uint64_t seed, int threads) {
        return sample_process(random_walk{.lip = 8}, Splitter{}, {.seed = seed, .threads = threads});
    };
    const sample one = run(1, 1);
    CHECK(same(one, run(1, 2)));
    CHECK(same(one, run(1, 3)));
    CHECK(one.log10_hop_rate.value != run(2, 1).log10_hop_rate.value);
}

TEST_CASE_TEMPLATE("a run cut by the clock says so, and its rounds repeat it", Splitter, direct, hmcme,
                   weighted_ensemble) {
    const random_walk walk{.lip = 8};
    for (const auto limit : {1 * units::ns, 150 * units::ms}) {
        run_control cut({.precision = 1e-9, .time_limit = limit}, walk.scales());
        const sample found = sample_process(walk, Splitter{}, cut);
        CHECK_FALSE(found.converged);
        CHECK(warns(found, "`options.rounds` = " + std::to_string(cut.rounds())));
        CHECK(found.values[0].value > 0);
        CHECK(same(found, sample_process(walk, Splitter{}, {.precision = 1e-9, .rounds = cut.rounds()})));
    }
}

TEST_CASE("a bound is true wherever a run is cut, and grows as it goes on") {
    const random_walk deep{.lip = 50}; // its tail fills far more slowly than its bulk settles
    const double exact = deep.exact().log10_hop_rate;
    for (const std::uint64_t seed : {3U, 4U}) {
        std::vector<double> bounds;
        for (std::uint64_t rounds = 5; rounds < 95; rounds += 8) {
            const sample found = sample_process(deep, weighted_ensemble{}, {.seed = seed, .rounds = rounds});
            const auto [rate, error] = std::pair{found.log10_hop_rate.value, found.log10_hop_rate.error};
            INFO(rounds, " rounds: ", found.log10_hop_rate);
            if (found.hop_rate_is_bound) {
                bounds.push_back(rate);
                CHECK(rate > exact);
                CHECK(found.missing.find("no hop was resolved") != std::string::npos);
            } else {
                CHECK(std::abs(rate - exact) < 1 + 3 * error);
            }
        }
        REQUIRE(bounds.size() > 3);
        CHECK(bounds.back() < bounds.front() - 3);
    }
}

TEST_CASE_TEMPLATE("a run that is cut says what is missing", Splitter, direct, weighted_ensemble) {
    const sample found = sample_process(random_walk{.lip = 6}, Splitter{}, {.precision = 1e-3, .rounds = 40});
    INFO(found.missing);
    CHECK(found.missing.find("the lifetime's error is") != std::string::npos);
    CHECK(found.missing.find("times as long") != std::string::npos);
    CHECK(found.times_as_long > 10);
}

TEST_CASE("a run ends, converged, once hops are shown to be far rarer than other losses") {
    const random_walk deep{.lip = 80};
    run_control whole({.energy_precision = 0.05}, deep.scales());
    CHECK(sample_process(deep, weighted_ensemble{}, whole).converged);
    double work = 0;
    for (std::uint64_t seed = 1; seed <= 8; ++seed) {
        run_control control({.seed = seed, .energy_precision = 0.05}, deep.scales());
        control.set_other_losses(1e-6, 0);
        const sample found = sample_process(deep, weighted_ensemble{}, control);
        CHECK((found.converged && found.hop_rate_is_bound));
        CHECK((found.log10_hop_rate.value < -8 && found.log10_hop_rate.value > deep.exact().log10_hop_rate));
        work += control.work() / 8;
    }
    CHECK(work < whole.work() / 4);
}

TEST_CASE("the relaxation time is the walk's own") {
    // The integrated autocorrelation time of this queue is (up + down) / (down - up)^2 - 1/2.
    const random_walk walk{.lip = 60};
    const sample found = sample_process(walk, direct{.replicas = 128}, {.work_limit = 1e8});
    CHECK(found.relaxation_time == doctest::Approx(29.5).epsilon(0.3));
}

TEST_CASE("progress rises to its end") {
    std::vector<run_progress> told;
    const sample found = sample_process(random_walk{}, weighted_ensemble{},
                                        {.progress = [&](const run_progress& now) { told.push_back(now); }});
    CHECK(found.converged);
    REQUIRE(told.size() > 2);
    CHECK(told.front().stage == "settling");
    CHECK(std::count_if(told.begin(), told.end(), [](const run_progress& p) { return p.finished; }) == 1);
    CHECK(told.back().fraction == 1);
}

TEST_CASE("clones part from each other") {
    const random_walk walk;
    const detail::ensemble<random_walk> parent(walk, 16, stream_id(1));
    const detail::ensemble<random_walk> clones(parent, 64, stream_id(2));
    std::set<double> draws;
    for (std::size_t slot = 0; slot < clones.size(); ++slot) {
        draws.insert(clones.get(slot).random.uniform()[0]);
    }
    CHECK(draws.size() == 64);
}

TEST_CASE("resampling keeps the weight and the number of walkers") {
    stream_source random(stream_id(5));
    const random_walk walk;
    detail::weighted_replica<random_walk> ensemble(detail::ensemble<random_walk>(walk, 16, random.next()),
                                                   random.next());
    const detail::score_bins bins(0.1, 0.1);
    std::size_t size = 16;
    for (int tick = 0; tick < 2000; ++tick) {
        ensemble.guided = tick >= 1000;
        detail::tally sum;
        const std::size_t next = 16 * (2 + random.below(6));
        REQUIRE(ensemble.tick_into(sum, 0, bins, next) == size);
        REQUIRE(sum.ticks == doctest::Approx(1).epsilon(1e-12));
        size = next;
    }
}

TEST_CASE("bins learn the weight that lies above each edge") {
    // In this tail, exp(-20 x) of the weight lies above the score x.
    detail::score_bins bins(0.05, 0.1);
    const auto tail_at_edges = [&] {
        std::vector<double> above(bins.size() + 1);
        for (int n = 100000; n >= 0; --n) {
            above[bins.of(1e-5 * n)] = std::exp(-20e-5 * n);
        }
        return above;
    };
    std::vector<double> weights = tail_at_edges();
    std::transform(weights.begin(), weights.end() - 1, weights.begin() + 1, weights.begin(), std::minus{});
    weights.pop_back();
    bins.respace(weights, 0);
    const std::vector<double> above = tail_at_edges();
    REQUIRE(bins.size() > 15);
    for (std::size_t n = 0; n < bins.size(); ++n) {
        CHECK(bins.usual_weight(n) / above[n] == doctest::Approx(1).epsilon(0.05));
    }
}

TEST_CASE("the master equation keeps its digits over a hundred decades") {
    // A chain in detailed balance, with up / down = 1e-5.
    std::vector<detail::point_data> points(21);
    for (std::size_t n = 0; n < points.size(); ++n) {
        points[n].dwell.ticks = 1;
        points[n].ends[std::min<std::size_t>(n + 1, 20)] = 1e-6;
        points[n].ends[n - (n > 0 ? 1 : 0)] = 0.1;
    }
    const auto populations = detail::master_equation(points).populations();
    CHECK(populations[20] / populations[0] * 1e100 == doctest::Approx(1).epsilon(1e-10));
}

TEST_CASE("bad settings are refused by name") {
    const auto refused = [](const auto& method, const run_options& options, const char* words) {
        CHECK_THROWS_WITH_AS((void)sample_process(random_walk{}, method, options), doctest::Contains(words), bad_input);
    };
    refused(direct{}, {.precision = 0}, "precision = 0");
    refused(direct{}, {.energy_precision = std::nan("")}, "energy_precision = nan");
    refused(direct{}, {.time_limit = -1 * units::seconds}, "time_limit = -1 s");
    refused(direct{}, {.work_limit = 0}, "work_limit = 0");
    refused(direct{}, {.rounds = 0}, "rounds = 0");
    refused(direct{}, {.threads = -2}, "threads = -2");
    refused(direct{.replicas = 1}, {}, "direct.replicas = 1");
    refused(weighted_ensemble{.walkers_per_bin = -1}, {}, "weighted_ensemble.walkers_per_bin = -1");
    refused(hmcme{.top = 0.5}, {}, "hmcme.top = 0.5");
}
