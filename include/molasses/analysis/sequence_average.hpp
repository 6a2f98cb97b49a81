#pragma once

// One sequence, pooled over the sites of an array.

#include <molasses/analysis/sequence_result.hpp>
#include <molasses/analysis/site_statistics.hpp>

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

/// The ratio estimator over pairs of a weight and a figure. A site of no weight may have no such figure.
inline estimate weighted_mean(const std::vector<std::pair<double, estimate>>& sites) {
    double total = 0;
    double sum = 0;
    for (const auto& [weight, figure] : sites) {
        total += weight > 0 ? weight : 0;
        sum += weight > 0 ? weight * figure.value : 0;
    }
    if (!(total > 0)) {
        return unknown();
    }
    const double mean = sum / total;
    const estimate none{mean, 0, mean, mean};
    const auto residual = [&](const std::pair<double, estimate>& site) { // these have that mean, and give its error
        const auto& [weight, figure] = site;
        const double factor = weight / total * static_cast<double>(sites.size());
        const double value = mean + factor * (figure.value - mean);
        const auto moved = [&, from = figure.value](double x) { return value + factor * (x - from); };
        return weight > 0 ? with_range_of({value, factor * figure.error}, figure, moved) : none;
    };
    return across_sites(sites, residual).mean;
}

template <class Weight, class Of>
estimate weighted_mean(const std::vector<sequence_result>& sites, Weight&& weight, Of&& of) {
    std::vector<std::pair<double, estimate>> each;
    each.reserve(sites.size());
    for (const sequence_result& one : sites) {
        each.emplace_back(std::invoke(weight, one).value, std::invoke(of, one));
    }
    return weighted_mean(each);
}

inline void pool_curves(const std::vector<sequence_result>& sites, std::vector<sequence_point>& curve) {
    for (sequence_point& point : curve) {
        const auto now = [&](auto of) {
            return [of, time = point.time_s](const sequence_result& one) { return on_curve(one.curve, time, of); };
        };
        point.survival = across_sites(sites, now(&sequence_point::survival)).mean;
        point.photons = across_sites(sites, now(&sequence_point::photons)).mean;
        point.depth_uK =
            across_sites(sites, now([](const sequence_point& p) { return estimate{p.depth_uK}; })).mean.value;
        point.saturation =
            across_sites(sites, now([](const sequence_point& p) { return estimate{p.saturation}; })).mean.value;
        for (std::size_t a = 0; a < 3; ++a) {
            const auto energy = now([a](const sequence_point& p) { return p.axis_energy_uK[a]; });
            const auto stayed = [&](const sequence_result& one) {
                return is_finite(energy(one).value) ? now(&sequence_point::survival)(one) : estimate{};
            };
            point.axis_energy_uK[a] = weighted_mean(sites, stayed, energy);
        }
    }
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
