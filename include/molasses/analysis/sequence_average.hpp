#pragma once

// One sequence, pooled over the sites of an array.

#include <molasses/analysis/sequence_result.hpp>
#include <molasses/analysis/site_average.hpp>

namespace molasses {
namespace detail {

/// Adds `factor` times `more` to `sum`. Numbers of photons that differ by under half a percent are joined.
inline void add_shares(std::vector<photon_share>& sum, const std::vector<photon_share>& more, double factor) {
    for (const photon_share& one : more) {
        const auto place =
            std::ranges::lower_bound(sum, one.photons - std::max(0.5, one.photons / 400), {}, &photon_share::photons);
        const photon_share added{one.photons, factor * one.stayed, factor * one.left};
        const double weight = added.stayed + added.left;
        if (place == sum.end() || place->photons >= one.photons + std::max(0.5, one.photons / 400)) {
            sum.insert(place, added);
        } else if (weight > 0) {
            place->photons = std::lerp(place->photons, one.photons, weight / (weight + place->stayed + place->left));
            place->stayed += added.stayed;
            place->left += added.left;
        }
    }
}

/// A figure of a curve at any time, on straight lines between its points.
template <class Of> estimate on_curve(const std::vector<sequence_point>& curve, double time_s, Of&& of) {
    const auto after =
        std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, time_s, {}, &sequence_point::time_s);
    const double share = std::clamp((time_s - after[-1].time_s) / (after->time_s - after[-1].time_s), 0.0, 1.0);
    const estimate from = std::invoke(of, after[-1]);
    const estimate to = std::invoke(of, *after);
    return {std::lerp(from.value, to.value, share), std::lerp(from.error, to.error, share)};
}

inline void pool_curves(const std::vector<sequence_result>& sites, std::vector<sequence_point>& curve) {
    for (sequence_point& point : curve) {
        const auto mean = [&](auto of) {
            return across_sites(sites,
                                [&](const sequence_result& one) { return on_curve(one.curve, point.time_s, of); })
                .mean;
        };
        point.survival = mean(&sequence_point::survival);
        point.photons = mean(&sequence_point::photons);
        point.depth_uK = mean([](const sequence_point& p) { return estimate{p.depth_uK}; }).value;
        point.saturation = mean([](const sequence_point& p) { return estimate{p.saturation}; }).value;
        for (std::size_t a = 0; a < 3; ++a) {
            point.axis_energy_uK[a] = mean([a](const sequence_point& p) { return p.axis_energy_uK[a]; });
        }
    }
}

/// The mean of `of(site)`, with each site weighted by `weight(site)`. Sites of no weight may have no such figure.
template <class Weight, class Of>
estimate weighted_mean(const std::vector<sequence_result>& sites, Weight weight, Of of) {
    std::vector<estimate> parts;
    double total = 0;
    for (const sequence_result& one : sites) {
        if (const double own = (one.*weight).value; own > 0) {
            parts.push_back(std::invoke(of, one));
            total += own;
        }
    }
    if (parts.empty()) {
        return unknown();
    }
    estimate mean = across_sites(parts, std::identity{}).mean;
    double shift = -mean.value;
    for (const sequence_result& one : sites) {
        shift += (one.*weight).value > 0 ? (one.*weight).value / total * std::invoke(of, one).value : 0;
    }
    return with_range_of({mean.value + shift, mean.error}, mean, [shift](double x) { return x + shift; });
}

} // namespace detail

/// Pools runs of one sequence that had different seeds, each site with the same weight. Errors take the sites as a
/// sample of many. If a limit has left any of them without figures, the result is that one.
[[nodiscard]] inline sequence_result pool_sequences(const std::vector<sequence_result>& sites) {
    detail::require(!sites.empty(), {"sites", "the number of sites"}, 0, "at least 1");
    if (const auto cut = std::ranges::find_if(sites, [](const auto& one) { return !one.run.settled; });
        cut != sites.end()) {
        return *cut;
    }
    sequence_result all = sites.front();
    for (const auto figure :
         {&sequence_result::survival, &sequence_result::loss, &sequence_result::leaked, &sequence_result::photons,
          &sequence_result::hopped, &sequence_result::returned, &sequence_result::gone}) {
        all.*figure = detail::across_sites(sites, figure).mean;
    }
    all.survival.high = all.survival.high ? std::optional(std::min(*all.survival.high, 1.0)) : std::nullopt;
    all.hop_distance = detail::weighted_mean(sites, &sequence_result::hopped, &sequence_result::hop_distance);
    for (const auto figure :
         {&sequence_result::axis_energy_uK, &sequence_result::kinetic_energy_uK, &sequence_result::axis_mean_quanta}) {
        for (std::size_t a = 0; a < 3; ++a) {
            (all.*figure)[a] = detail::weighted_mean(sites, &sequence_result::survival,
                                                     [&](const sequence_result& one) { return (one.*figure)[a]; });
        }
    }
    detail::pool_curves(sites, all.curve);

    const auto count = static_cast<double>(sites.size());
    std::vector<warning_list> warnings;
    double bounded = 0;
    all.photon_distribution.clear();
    all.exposures.resize(sites.size() > 1 ? 0 : all.exposures.size());
    all.atoms = 0;
    all.run = {.seed = all.run.seed, .converged = true};
    for (const sequence_result& one : sites) {
        detail::add_shares(all.photon_distribution, one.photon_distribution, 1 / count);
        if (sites.size() > 1) { // each site is an independent group
            std::vector<photon_share>& group = all.exposures.emplace_back();
            for (const std::vector<photon_share>& part : one.exposures) {
                detail::add_shares(group, part, 1 / static_cast<double>(one.exposures.size()));
            }
        }
        bounded += one.loss_is_upper_bound ? one.loss.value / count : 0;
        warnings.push_back(one.record.warnings);
        detail::add_site_run(all.run, one.run, warnings.size() - 1);
        all.atoms += one.atoms;
    }
    all.loss_is_upper_bound = bounded > 0.01 * all.loss.value;
    all.loss = all.loss_is_upper_bound ? estimate{all.loss.value} : all.loss;
    all.record.warnings = detail::pooled_warnings(warnings);
    all.record.add("sites", sites.size());
    return all;
}

} // namespace molasses
