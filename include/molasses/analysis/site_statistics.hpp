#pragma once

#include <molasses/core/results.hpp>
#include <molasses/light/sites.hpp>

#include <functional>

namespace molasses {

/// One site, and the run there.
struct site_result {
    imaged_site site{};
    lifetime_result result{};
};

/// One figure across the sites.
struct site_statistic {
    /// Its error takes the sites as a sample of many, so it holds both their spread and the sampling error.
    estimate mean{};
    double sampling_error = 0; ///< of the mean over just these sites
    double spread = 0;         ///< the standard deviation from site to site, less what sampling adds to it

    friend std::ostream& operator<<(std::ostream& out, const site_statistic& figure) {
        return out << figure.mean << range_text(figure.mean) << ", spread "
                   << detail::text(std::setprecision(2), figure.spread);
    }
};

/// The figures of `lifetime_result` across sites, in the units that their names give.
struct site_average {
    site_statistic temperature_uK{};
    site_statistic energy_uK{};
    site_statistic scattering_rate_per_s{};
    site_statistic dark_share{};
    site_statistic loss_rate_per_s{};          ///< by the light alone
    estimate log10_lifetime_s{};               ///< of one over the mean loss rate, which the worst sites set
    double log10_lifetime_spread = 0;          ///< among the sites whose lifetimes are not bounds
    bool lifetime_is_lower_bound = false;      ///< such bounds make over 1% of the mean loss rate
    std::size_t worst = 0;                     ///< the index of the site with the shortest lifetime
    std::vector<site_result> sites{};          ///< each run, whole
    bool converged = false;                    ///< every site was run, and every run converged
    molasses::record record{};                 ///< the first site's parameters, and all sites' warnings
    vec3<site_statistic> axis_mean_quanta{};   ///< the vibrational number along x, y and z
    vec3<estimate> axis_log10_lifetime_s{};    ///< of one over each axis's mean hop rate
    vec3<bool> axis_lifetime_is_lower_bound{}; ///< such bounds make over 1% of that axis's rate
    bool settled = true; ///< at every site. If not, temperature, loss rate and lifetimes are NaN: see `run_report`.
};

namespace detail {

/// The statistic of `of(item)`, an estimate, over independent items.
template <class Item, class Of> site_statistic across_sites(const std::vector<Item>& items, Of&& of) {
    std::vector<estimate> each;
    double unit = 0; // keeps the squares of tiny probabilities from underflowing
    for (const Item& item : items) {
        each.push_back(std::invoke(of, item));
        unit = std::max({unit, std::abs(each.back().value), each.back().error});
    }
    if (!std::ranges::all_of(each, [](const estimate& x) { return is_finite(x.value); })) {
        return {unknown(), unknown().value, unknown().value};
    }
    if (unit == 0) {
        return {};
    }
    const auto count = static_cast<double>(each.size());
    double mean = 0;
    for (const estimate x : each) {
        mean += x.value / count;
    }
    double noise = 0;
    double scatter = 0;
    for (const estimate x : each) {
        noise += std::pow(x.error / unit, 2) / count;
        scatter += std::pow((x.value - mean) / unit, 2) / std::max(count - 1, 1.0);
    }
    site_statistic all{{mean, unit * std::sqrt(std::max(scatter, noise) / count)},
                       unit * std::sqrt(noise / count),
                       unit * std::sqrt(std::max(scatter - noise, 0.0))};
    // The model's error is the same at every site, and so does not average away.
    if (std::ranges::all_of(each, [](const estimate& x) { return x.low && x.high; })) {
        const auto reach = [&](std::optional<double> estimate::*end) {
            double sum = 0;
            for (const estimate& x : each) {
                sum += std::abs(*(x.*end) - x.value) / count;
            }
            return std::hypot(sum, nine_in_ten * all.spread / std::sqrt(count));
        };
        all.mean.low = std::max(mean - reach(&estimate::low), *std::ranges::min(each, {}, &estimate::low).low);
        all.mean.high = mean + reach(&estimate::high);
    }
    return all;
}

inline estimate rate_of(estimate log10_lifetime) {
    const auto rate = [](double x) { return std::pow(10.0, -x); };
    const double value = rate(log10_lifetime.value);
    return with_range_of({value, value * std::numbers::ln10 * log10_lifetime.error}, log10_lifetime, rate);
}

inline estimate log10_lifetime_of(estimate rate) {
    const auto lifetime = [](double x) { return -std::log10(x); };
    estimate found =
        with_range_of({lifetime(rate.value), rate.error / rate.value / std::numbers::ln10}, rate, lifetime);
    found.high = found.high < endless / 2 ? found.high : std::nullopt;
    return found;
}

/// A lifetime that rests on bounds is one itself, and has no error.
inline estimate as_bound_if(bool is_bound, estimate lifetime) {
    return is_bound ? estimate{lifetime.value, 0, lifetime.low} : lifetime;
}

inline estimate loss_rate_of(const site_result& one) {
    return rate_of(one.result.log10_lifetime_s);
}

inline void add_axes(site_average& all) {
    for (std::size_t a = 0; a < 3; ++a) {
        const auto hops = [a](const site_result& one) { return rate_of(one.result.axis_log10_lifetime_s[a]); };
        const auto bounded = [&](const site_result& one) {
            return one.result.axis_lifetime_is_lower_bound[a] ? hops(one) : estimate{};
        };
        const estimate rate = across_sites(all.sites, hops).mean;
        all.axis_lifetime_is_lower_bound[a] = across_sites(all.sites, bounded).mean.value > 0.01 * rate.value;
        all.axis_log10_lifetime_s[a] = as_bound_if(all.axis_lifetime_is_lower_bound[a], log10_lifetime_of(rate));
    }
}

/// One site that has not settled may be the worst by far, so the others give no average either.
inline void withhold(site_average& all) {
    all.settled = all.converged = false;
    all.temperature_uK.mean = all.loss_rate_per_s.mean = all.log10_lifetime_s = unknown();
    all.axis_log10_lifetime_s.fill(unknown());
}

/// Each kind of warning once, with the number of sites that gave it, and in the words of the first of those.
inline warning_list pooled_warnings(const std::vector<warning_list>& sites) {
    warning_list pooled;
    for (auto site = sites.begin(); site != sites.end(); ++site) {
        for (const warning& one : *site) {
            const auto has_kind = [&](const warning_list& other) {
                return std::ranges::any_of(
                    other, [&](const warning& theirs) { return theirs.is(one) && (!one.is({}) || theirs == one); });
            };
            const auto has_text = [&](const warning_list& other) { return std::ranges::count(other, one) > 0; };
            if (std::none_of(sites.begin(), site, has_kind)) {
                const auto count = std::ranges::count_if(sites, has_kind);
                pooled.add(one.after(text("At ", count, " of ", sites.size(), " sites",
                                          std::ranges::count_if(sites, has_text) < count ? ", for example: " : ": ")));
            }
        }
    }
    return pooled;
}

/// Adds the costs of the run at one site, and what the first unfinished one lacks.
inline void add_site_run(run_report& all, const run_report& one, std::size_t site) {
    if (all.converged && !one.converged) {
        all.converged = false;
        all.missing = text("at site ", site, ", ", one.missing);
    }
    all.rounds += one.rounds;
    all.work += one.work;
    all.cpu_seconds += one.cpu_seconds;
    all.simulated_atom_seconds += one.simulated_atom_seconds;
}

} // namespace detail

/// Pools results that were sampled with different seeds, each site with the same weight.
[[nodiscard]] inline site_average average_over_sites(const std::vector<site_result>& sites) {
    detail::require(!sites.empty(), {"sites", "the number of sites"}, 0, "at least 1");
    const auto figure = [&](estimate equilibrium_result::*member) {
        return detail::across_sites(sites, [&](const site_result& one) { return one.result.*member; });
    };
    std::vector<warning_list> warnings(sites.size());
    std::ranges::transform(sites, warnings.begin(), [](const site_result& one) { return one.result.record.warnings; });
    site_average all{.temperature_uK = figure(&equilibrium_result::temperature_uK),
                     .energy_uK = figure(&equilibrium_result::energy_uK),
                     .scattering_rate_per_s = figure(&equilibrium_result::scattering_rate_per_s),
                     .dark_share = figure(&equilibrium_result::dark_share),
                     .loss_rate_per_s = detail::across_sites(sites, detail::loss_rate_of),
                     .sites = sites,
                     .converged = true,
                     .record = {sites.front().result.record.parameters, detail::pooled_warnings(warnings)}};
    all.record.add("sites", sites.size());
    for (std::size_t a = 0; a < 3; ++a) {
        all.axis_mean_quanta[a] =
            detail::across_sites(sites, [a](const site_result& one) { return one.result.axis_mean_quanta[a]; });
    }
    for (const site_result& one : sites) {
        if (!one.result.run.settled) {
            detail::withhold(all);
            return all;
        }
    }
    if (std::ranges::any_of(sites, [](const site_result& one) {
            return one.result.model_error && !detail::is_finite(one.result.log10_lifetime_s.value);
        })) {
        all.converged = std::ranges::all_of(sites, [](const site_result& one) { return one.result.run.converged; });
        all.log10_lifetime_s = detail::unknown(); // no model was good enough for one
        all.axis_log10_lifetime_s.fill(detail::unknown());
        return all;
    }
    const estimate loss = all.loss_rate_per_s.mean;
    all.log10_lifetime_s = detail::log10_lifetime_of(loss);

    const auto share_of_loss = [&](std::size_t n) {
        return detail::loss_rate_of(sites[n]).value / loss.value / static_cast<double>(sites.size());
    };
    std::vector<estimate> resolved;
    double bounded = 0;
    for (std::size_t n = 0; n < sites.size(); ++n) {
        const lifetime_result& one = sites[n].result;
        detail::require_between({"log10_lifetime_s", "a site's log10_lifetime_s"}, one.log10_lifetime_s.value, -300.0,
                                300.0);
        all.converged = all.converged && one.run.converged;
        all.worst = share_of_loss(n) > share_of_loss(all.worst) ? n : all.worst;
        if (one.lifetime_is_lower_bound) {
            bounded += share_of_loss(n);
        } else {
            resolved.push_back(one.log10_lifetime_s);
        }
    }
    all.log10_lifetime_spread = detail::across_sites(resolved, std::identity{}).spread;
    all.lifetime_is_lower_bound = bounded > 0.01;
    all.log10_lifetime_s = detail::as_bound_if(all.lifetime_is_lower_bound, all.log10_lifetime_s);
    detail::add_axes(all);
    if (sites.size() < 3) {
        all.record.warnings.add(warning_kinds::few_samples,
                                "With fewer than three sites, the spread is next to unknown.");
    } else if (share_of_loss(all.worst) > 0.5) {
        all.record.warnings.add(
            warning_kinds::rare_cases,
            detail::text(
                "One site makes ", std::round(100 * share_of_loss(all.worst)),
                "% of the loss. Rarer sites may be worse still, so more sites may shorten the mean lifetime."));
    }
    return all;
}

/// The means as one site's result would have them. `wanted` is the number of sites that were to be run.
[[nodiscard]] inline lifetime_result mean_result(const site_average& all, std::size_t wanted) {
    lifetime_result mean;
    mean.temperature_uK = all.temperature_uK.mean;
    mean.energy_uK = all.energy_uK.mean;
    mean.scattering_rate_per_s = all.scattering_rate_per_s.mean;
    mean.dark_share = all.dark_share.mean;
    mean.log10_lifetime_s = all.log10_lifetime_s;
    mean.lifetime_is_lower_bound = all.lifetime_is_lower_bound;
    mean.axis_log10_lifetime_s = all.axis_log10_lifetime_s;
    mean.axis_lifetime_is_lower_bound = all.axis_lifetime_is_lower_bound;
    std::ranges::transform(all.axis_mean_quanta, mean.axis_mean_quanta.begin(), &site_statistic::mean);
    mean.record = all.record;
    mean.run.converged = true;
    for (std::size_t n = 0; n < all.sites.size(); ++n) {
        detail::add_site_run(mean.run, all.sites[n].result.run, n);
    }
    if (mean.run.converged && all.sites.size() < wanted) {
        mean.run.missing = detail::text("it has only ", all.sites.size(), " of the ", wanted, " sites");
    }
    mean.run.converged = all.converged;
    mean.run.settled = all.settled;
    mean.run.missing = all.settled ? mean.run.missing : "";
    return mean;
}

inline std::ostream& operator<<(std::ostream& out, const site_average& all) {
    detail::print_unsettled(out, all.settled, all.record)
        << "sites            " << all.sites.size() << ", " << (all.converged ? "converged" : "NOT converged") << '\n';
    if (!all.settled) {
        return detail::print_warnings(out, all.record, false);
    }
    out << "temperature      " << all.temperature_uK << " uK\n"
        << "energy per axis  " << all.energy_uK << " uK\n"
        << "scattering rate  " << all.scattering_rate_per_s << " /s\n";
    if (all.dark_share.mean.value > 0) {
        out << "dark share       " << all.dark_share << '\n';
    }
    out << "log10 lifetime   " << (all.lifetime_is_lower_bound ? "above " : "")
        << site_statistic{.mean = all.log10_lifetime_s, .spread = all.log10_lifetime_spread} << " (s)\n";
    if (all.worst < all.sites.size()) {
        const lifetime_result& worst = all.sites[all.worst].result;
        out << "  worst site     " << (worst.lifetime_is_lower_bound ? "above " : "") << worst.log10_lifetime_s
            << " (s), at index " << all.worst << '\n';
    }
    return detail::print_warnings(out, all.record);
}

} // namespace molasses
