#include "checks.hpp"

#include <molasses/analysis/site_average.hpp>
#include <molasses/atom/closed_transition.hpp>

#include <random>
#include <set>

using namespace molasses;
using namespace molasses::units;
using namespace checks;

namespace {

const closed_transition rubidium{species::rb87};

site_result lasting(estimate log10_lifetime, bool bound = false) {
    site_result one;
    one.result.log10_lifetime_s = log10_lifetime;
    one.result.lifetime_is_lower_bound = bound;
    one.result.run.converged = true;
    return one;
}

} // namespace

TEST_CASE("lifetimes are averaged as loss rates, however far apart they are") {
    const site_average all = average_over_sites({lasting({3, 0}), lasting({0, 0.1}), lasting({6, 0})});
    CHECK(all.log10_lifetime_s.value == within(1e-12, -std::log10(1.001001 / 3)));
    CHECK(all.loss_rate_per_s.sampling_error == within(1e-12, 0.1 * std::numbers::ln10 / 3));
    CHECK(all.log10_lifetime_spread == within(1e-12, std::sqrt(9 - 0.01 / 3)));
    CHECK(all.worst == 1);
    CHECK(all.sites[2].result.log10_lifetime_s.value == 6);
    CHECK(all.converged);
    CHECK(warns(all, "100% of the loss"));

    const site_average deep = average_over_sites({lasting({200, 0.1}), lasting({200, 0.1})});
    CHECK(deep.log10_lifetime_s.value == within(1e-12, 200));
    CHECK(deep.log10_lifetime_s.error == within(1e-12, 0.1 / std::sqrt(2.0)));
    CHECK(warns(deep, "fewer than three"));

    CHECK(average_over_sites({lasting({2, 0.1}), lasting({3, 0}, true)}).lifetime_is_lower_bound);
    const site_average far_bound = average_over_sites({lasting({2, 0.1}), lasting({50, 0}, true)});
    CHECK(!far_bound.lifetime_is_lower_bound);
    CHECK(far_bound.log10_lifetime_spread == 0);
}

TEST_CASE("the spread leaves out the sampling error, and the mean's error holds both") {
    std::mt19937_64 random(1);
    std::normal_distribution normal;
    sample_mean variance;
    sample_mean miss;
    sample_mean quoted;
    for (int trial = 0; trial < 400; ++trial) {
        std::vector<site_result> sites(40);
        for (site_result& one : sites) {
            one.result.temperature_uK = {30 + 4 * normal(random) + 3 * normal(random), 3};
        }
        const site_statistic found = average_over_sites(sites).temperature_uK;
        CHECK(found.sampling_error == within(1e-12, 3 / std::sqrt(40.0)));
        variance.add(found.spread * found.spread);
        miss.add(std::pow(found.mean.value - 30, 2));
        quoted.add(found.mean.error * found.mean.error);
    }
    agrees(variance, 16, 0.4);
    agrees(miss, 25.0 / 40, 0.06);
    agrees(quoted, 25.0 / 40, 0.01);
}

TEST_CASE("each site gets its own light and seed, and a failure or a stop loses no finished site") {
    const auto sites = site_grid({0 * nm, 0 * nm, 100 * nm}, {1, 1, 4});
    std::set<std::uint64_t> seeds;
    std::size_t fail_at = 99;
    const auto run = [&](const one_axis& light, const run_options& options) {
        seeds.insert(options.seed);
        detail::require(seeds.size() != fail_at, "the step", 1, "shorter");
        CHECK(options.precision == 0.3);
        lifetime_result result = lasting({light.phase, 0}).result;
        result.record.warnings = {"a doubt"};
        result.record.warnings.add(warning_kinds::long_step, detail::text("a bias of ", light.phase));
        return result;
    };
    const auto average = [&](std::uint64_t seed, const std::function<bool()>& stop = {}) {
        return average_over_sites(rubidium, one_axis{}, sites, run, {.seed = seed, .precision = 0.3, .stop = stop});
    };
    const site_average all = average(1);
    CHECK(all.sites[3].result.log10_lifetime_s.value == within(1e-5, 2 * std::numbers::pi * 300 / 780.241));
    CHECK(warns(all, "At 4 of 4 sites: a doubt"));
    CHECK(all.record.warnings.at(1) == "At 4 of 4 sites, for example: a bias of 0");
    CHECK(std::ranges::count(all.record.warnings, "long-step", &warning::code) == 1);
    CHECK(detail::text(all).find("worst site     0 (s), at index 0") != std::string::npos);
    CHECK(average(2).converged);
    CHECK(seeds.size() == 8);

    fail_at = 10;
    const site_average failed = average(3);
    CHECK(failed.sites.size() == 3);
    CHECK(!failed.converged);
    CHECK(warns(failed, "Site 1 failed: the step"));
    const site_average stopped = average(4, [&] { return seeds.size() == 14; });
    CHECK(warns(stopped, "only 2 of the 4"));
    fail_at = 15;
    refuses([&] { return average(5); }, {"the step"});
    refuses([&] { return average_over_sites(rubidium, one_axis{}, {}, run); }, {"number of sites = 0"});
}
