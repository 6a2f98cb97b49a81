#pragma once

// Runs a steady state or a sequence at each site of an array, under one set of limits.

#include <molasses/analysis/sequence_average.hpp>
#include <molasses/splitter/checkpoint.hpp>
#include <molasses/splitter/run_options.hpp>

#include <chrono>

namespace molasses {
namespace detail {

/// Shows the runs at all sites as one.
class site_progress {
public:
    site_progress(const run_options& whole, std::size_t sites) : whole_(&whole), sites_(sites) {}

    void operator()(std::size_t site, const run_progress& now) {
        const std::string stage = text("site ", site + 1, " of ", sites_);
        const double share = static_cast<double>(site) + (now.foreseen || now.finished ? now.fraction : 0);
        const double seconds = seconds_before_ + now.seconds;
        seconds_before_ = now.finished ? seconds : seconds_before_;
        if (whole_->progress) {
            whole_->progress({stage, std::min(share / static_cast<double>(sites_), 0.99), seconds});
        }
    }

    void finish() const {
        if (whole_->progress) {
            whole_->progress({"done", 1, seconds_before_, true});
        }
    }

private:
    const run_options* whole_;
    std::size_t sites_;
    double seconds_before_ = 0;
};

inline bool has_no_figures(const lifetime_result& result) {
    return !result.run.settled || result.lifetime_is_lower_bound;
}
inline bool has_no_figures(const sequence_result& result) {
    return !result.run.settled;
}

template <class Result> struct site_runs {
    std::vector<std::size_t> sites;
    std::vector<Result> results;
    warning_list warnings;
};

template <class Result>
site_runs<Result> run_sites(std::size_t count, const std::function<Result(std::size_t, const run_options&)>& run_at,
                            const run_options& options, std::optional<units::duration> time_limit) {
    require_positive("time_limit", time_limit.value_or(units::seconds));
    const auto time_left = [&, start = std::chrono::steady_clock::now()] {
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        return time_limit.value_or(units::seconds) - spent.count() * units::seconds;
    };
    const auto stopped = [&] { return options.stop && options.stop(); };
    site_progress progress(options, count);
    site_runs<Result> done;
    warning_list failures;
    for (std::size_t n = 0; n < count && (n == 0 || !(stopped() || (time_limit && time_left() < units::ms))); ++n) {
        run_options own = options;
        own.seed = stream_id(options.seed).child(n).bits()[0] >> 11U; // short enough to pass through a double
        own.progress = [&](const run_progress& now) { progress(n, now); };
        if (time_limit) {
            const auto share = std::max(time_left(), units::ms) / std::min(static_cast<double>(count - n), 4.0);
            own.time_limit = std::min(share, options.time_limit.value_or(share));
        }
        try {
            Result result = run_at(n, own);
            // A run that a stop cut short would swamp the others, and so would one that too little time left with
            // nothing.
            const bool had_little = time_limit && own.time_limit < *time_limit / 8;
            if (n > 0 && !result.run.converged && (stopped() || (had_little && has_no_figures(result)))) {
                break;
            }
            done.sites.push_back(n);
            done.results.push_back(std::move(result));
            if (time_limit && !done.results.back().run.settled) { // no further site could give an average
                break;
            }
        } catch (const std::exception& failure) {
            if (n == 0) {
                throw;
            }
            failures.add(warning_kinds::site_failed, text("Site ", n, " failed: ", failure.what()),
                         {{"site", static_cast<double>(n)}});
        }
    }
    progress.finish();
    if (done.sites.size() < count) {
        done.warnings.add(warning_kinds::sites_missing,
                          text("The average holds only ", done.sites.size(), " of the ", count, " sites."),
                          {{"done", static_cast<double>(done.sites.size())}, {"wanted", static_cast<double>(count)}});
        done.warnings.add_all(failures);
    }
    return done;
}

inline site_average pool(site_runs<lifetime_result> done, const std::vector<imaged_site>& sites) {
    std::vector<site_result> each;
    for (std::size_t n = 0; n < done.sites.size(); ++n) {
        each.push_back({sites[done.sites[n]], std::move(done.results[n])});
    }
    site_average all = average_over_sites(each);
    all.converged = all.converged && each.size() == sites.size();
    all.record.warnings.add_all(done.warnings);
    return all;
}

inline sequence_result pool(const site_runs<sequence_result>& done, const std::vector<imaged_site>& sites) {
    sequence_result all = pool_sequences(done.results);
    if (done.sites.size() < sites.size() && all.run.converged) {
        all.run.converged = false;
        all.run.missing = text("it has only ", done.sites.size(), " of the ", sites.size(), " sites");
    }
    all.record.warnings.add_all(done.warnings);
    return all;
}

} // namespace detail

/// Calls `run(site, options)` for each site. If that returns a `sequence_result`, so does this. Else it pools
/// `lifetime_result`s into a `site_average`. Each site gets a seed of its own, and the precisions and limits hold for
/// each. Finished sites outlast a stop or a later failure.
///
/// `time_limit` is for all sites together. Rather than leave each too little time to settle, it ends with fewer sites.
template <std::invocable<const imaged_site&, const run_options&> Run>
[[nodiscard]] auto average_over_sites(const std::vector<imaged_site>& sites, Run&& run, const run_options& options = {},
                                      std::optional<units::duration> time_limit = {}) {
    using own = std::invoke_result_t<Run, const imaged_site&, const run_options&>;
    using result = std::conditional_t<std::same_as<own, sequence_result>, own, lifetime_result>;
    const auto run_at = [&](std::size_t n, const run_options& there) -> result { return run(sites[n], there); };
    detail::site_runs<result> done;
    const auto run_all = [&] { done = detail::run_sites<result>(sites.size(), run_at, options, time_limit); };
    if (options.checkpoint != nullptr) {
        options.checkpoint->store_seldom(run_all);
    } else {
        run_all();
    }
    auto all = detail::pool(std::move(done), sites);
    all.record.add("sites.seed", options.seed);
    if constexpr (std::same_as<result, sequence_result>) {
        all.run.seed = options.seed;
    }
    return all;
}

/// The same with `run(light at the site, options)`. Where the depths differ, `run` takes the `imaged_site` as a third
/// argument, and scales its trap.
template <class Levels, light_field Light, class Run>
[[nodiscard]] auto average_over_sites(const Levels& atom, const Light& light, const std::vector<imaged_site>& sites,
                                      Run&& run, const run_options& options = {},
                                      std::optional<units::duration> time_limit = {}) {
    constexpr bool takes_site = !std::invocable<Run&, const decltype(light_at(atom, light, {}))&, const run_options&>;
    for (const imaged_site& where : sites) { // a bad site is refused before any work is done
        detail::require(takes_site || where.depth_factor == 1, "imaged_site.depth_factor", where.depth_factor,
                        "1, unless the function that runs a site takes that site as its third argument");
        static_cast<void>(light_at(atom, light, where));
    }
    const auto run_at = [&](const imaged_site& where, const run_options& own) {
        const auto there = light_at(atom, light, where);
        if constexpr (takes_site) {
            return run(there, own, where);
        } else {
            return run(there, own);
        }
    };
    return average_over_sites(sites, run_at, options, time_limit);
}

} // namespace molasses
