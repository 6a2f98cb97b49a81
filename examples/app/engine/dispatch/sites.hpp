#pragma once

#include <engine/dispatch/findings.hpp>

namespace engine {

/// The scenario's light and trap as they are at one site.
[[nodiscard]] scenario at_site(scenario given, const molasses::imaged_site& site);

/// Calls `run(site, options)` at each of the scenario's sites, and pools the results. The time limit is for them all.
template <class Run> [[nodiscard]] auto over_sites(const scenario& given, Run&& run, molasses::run_options options) {
    const auto time_limit = std::exchange(options.time_limit, std::nullopt);
    return molasses::average_over_sites(given.sites, run, options, time_limit);
}

/// The mean of the steady states at the scenario's sites.
[[nodiscard]] run_findings run_sites(const scenario& given, const molasses::run_options& options);

/// Refuses a site that a run would.
void check_sites(const scenario& given);

} // namespace engine
