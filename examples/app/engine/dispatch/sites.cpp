#include <engine/dispatch/sites.hpp>

#include <engine/dispatch/models.hpp>

namespace engine {

using namespace molasses;

namespace {

/// All that a site's light needs to know of the atom.
struct scaled_atom {
    atomic_scales known;
    [[nodiscard]] atomic_scales scales() const { return known; }
};

/// By how much the trap's scalar shift moves each line that is driven.
std::vector<units::frequency> line_shifts(const flat_apparatus& setup) {
    std::vector<units::frequency> shifts;
    for (const line_detunings& line : detunings_of(setup)) {
        shifts.push_back((line.free_atom - line.site) * setup.scales().frequency);
    }
    return shifts;
}

} // namespace

scenario with_depth(scenario given, double factor) {
    const any_apparatus usual = apparatus_of(given);
    const auto retune = [&](light_kind& kind, units::frequency shift) {
        std::visit([&](auto& light) { light = at_same_frequency(light, (1 - factor) * shift); }, kind);
    };
    const std::vector<units::frequency> shifts = line_shifts(usual);
    retune(given.cooling, shifts.front());
    if (given.repumper) {
        retune(*given.repumper, shifts.back());
    }
    if (given.imaging_light) {
        retune(*given.imaging_light, line_shifts(*usual.imaging_line()).front());
    }
    std::visit([&](auto& trap) { trap = scaled_trap(trap, factor); }, given.trap.kind);
    return given;
}

scenario at_site(scenario given, const imaged_site& site) {
    const auto move = [&](auto& light) { light = light_at(scaled_atom{given.scales}, light, site); };
    std::visit(move, given.cooling);
    if (given.repumper) {
        std::visit(move, *given.repumper);
    }
    return site.depth_factor == 1 ? given : with_depth(given, site.depth_factor);
}

run_findings run_sites(const scenario& given, const run_options& options) {
    check_sites(given);
    const auto run = [&](const imaged_site& site, const run_options& own) {
        return method_of(given).run(apparatus_of(at_site(given, site)), own);
    };
    const site_average all = over_sites(given, run, options);
    run_findings found{.result = mean_result(all, given.sites.size()),
                       .has_lifetime = all.record.warnings.find(warning_kinds::no_lifetime) == nullptr,
                       .sites = all};
    std::vector<estimate> lifetimes;
    std::vector<double> depths;
    for (const site_result& one : all.sites) {
        lifetimes.push_back(one.result.log10_lifetime_s);
        depths.push_back(one.site.depth_factor);
    }
    const auto if_settled = [&](double spread) { return all.settled ? spread : std::nan(""); };
    found.extras = {
        {"sites", std::uint64_t{all.sites.size()}, "sites"},
        {"temperature_spread_uK", if_settled(all.temperature_uK.spread), "  temperature spread", "uK"},
        {"energy_spread_uK", if_settled(all.energy_uK.spread)},
        {"scattering_rate_spread_per_s", if_settled(all.scattering_rate_per_s.spread), "  rate spread", "/s"},
        {"log10_lifetime_spread", if_settled(all.log10_lifetime_spread), "  lifetime spread", "decades"},
        {"worst_log10_lifetime_s", all.settled ? lifetimes[all.worst] : estimate{std::nan(""), std::nan("")},
         "  worst log10 lifetime", "(s)",
         all.settled && all.sites[all.worst].result.lifetime_is_lower_bound ? "lower" : ""},
        {"site_log10_lifetimes_s", lifetimes}};
    if (given.sites.front().depth_factor != 1) {
        found.extras.push_back({"site_depth_factors", depths});
    }
    return found;
}

void check_sites(const scenario& given) {
    for (const imaged_site& site : given.sites) {
        std::visit([&](const auto& light) { static_cast<void>(light_at(scaled_atom{given.scales}, light, site)); },
                   given.cooling);
    }
}

} // namespace engine
