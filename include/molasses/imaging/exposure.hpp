#pragma once

// What a lifetime means for an image. Where `lifetime_is_lower_bound` is set, each of these is the worst case.

#include <molasses/analysis/site_average.hpp>
#include <molasses/analysis/site_lifetime.hpp>

namespace molasses {

namespace detail {

/// Carries the lifetime's error and range through a function of the total loss rate, in 1 / s.
template <class Of> estimate of_loss_rate(const lifetime_result& result, units::duration background, Of&& of) {
    require_positive("background_lifetime", background);
    const auto at = [&](double log10_lifetime) { return of(std::pow(10.0, -log10_lifetime) + 1 / background.si()); };
    const auto [value, error] = result.log10_lifetime_s;
    return with_range_of({at(value), std::abs(at(value + error) - at(value - error)) / 2}, result.log10_lifetime_s, at);
}

/// Of two positive figures.
inline estimate product(estimate a, estimate b) {
    estimate both{a.value * b.value, std::hypot(a.error * b.value, a.value * b.error)};
    if (a.low && a.high && b.low && b.high) {
        both.low = *a.low * *b.low;
        both.high = *a.high * *b.high;
    }
    return both;
}

} // namespace detail

/// The lifetime under the light and collisions with background gas together, which alone would give
/// `background_lifetime`. Their loss rates add.
[[nodiscard]] inline estimate combined_lifetime_s(const lifetime_result& result, units::duration background_lifetime) {
    return detail::of_loss_rate(result, background_lifetime, [](double loss) { return 1 / loss; });
}

/// The share of atoms that have left their site by the end of an exposure.
[[nodiscard]] inline estimate share_lost(const lifetime_result& result, units::duration background_lifetime,
                                         units::duration exposure) {
    detail::require_non_negative("exposure", exposure);
    return detail::of_loss_rate(result, background_lifetime,
                                [&](double loss) { return -std::expm1(-loss * exposure.si()); });
}

/// The mean number of photons that an atom scatters from its site, until it leaves or the exposure ends.
[[nodiscard]] inline estimate photons_per_atom(const lifetime_result& result, units::duration background_lifetime,
                                               std::optional<units::duration> exposure = {}) {
    detail::require_non_negative("exposure", exposure.value_or(units::duration{}));
    const auto time_in_site = [&](double loss) { return (exposure ? -std::expm1(-loss * exposure->si()) : 1) / loss; };
    estimate photons =
        detail::product(result.scattering_rate_per_s, detail::of_loss_rate(result, background_lifetime, time_in_site));
    photons.error = result.lifetime_is_lower_bound ? 0 : photons.error;
    return photons;
}

/// The same three over many sites. Each site decays at its own rate, so the last two are means of the sites' own.
[[nodiscard]] inline estimate combined_lifetime_s(const site_average& all, units::duration background_lifetime) {
    lifetime_result mean;
    mean.log10_lifetime_s = all.log10_lifetime_s;
    return combined_lifetime_s(mean, background_lifetime);
}
[[nodiscard]] inline estimate share_lost(const site_average& all, units::duration background_lifetime,
                                         units::duration exposure) {
    const auto lost = [&](const site_result& one) { return share_lost(one.result, background_lifetime, exposure); };
    return detail::across_sites(all.sites, lost).mean;
}
[[nodiscard]] inline estimate photons_per_atom(const site_average& all, units::duration background_lifetime,
                                               std::optional<units::duration> exposure = {}) {
    const auto photons = [&](const site_result& one) {
        return photons_per_atom(one.result, background_lifetime, exposure);
    };
    return detail::across_sites(all.sites, photons).mean;
}

/// Runs `site_lifetime` with this much more heating on each moving axis, as from a probe beam or rescattered light.
template <atom_process Simulator, class Splitter = default_splitter>
[[nodiscard]] lifetime_result lifetime_with_heating(const Simulator& simulator, units::heating_rate extra,
                                                    const Splitter& method = {}, const run_options& options = {}) {
    detail::require_non_negative({"extra", "the extra heating"}, extra);
    conditions heated = simulator.setup().given();
    heated.extra_heating = heated.extra_heating + extra;
    return site_lifetime(simulator.under(heated), method, options);
}

} // namespace molasses
