#include <engine/physics/sites.hpp>

#include <engine/physics/any_trap.hpp>

namespace engine {

using namespace molasses;

namespace {

/// All that a site's light needs to know of the atom.
struct scaled_atom {
    atomic_scales known;
    [[nodiscard]] atomic_scales scales() const { return known; }
};

/// Shows the runs at all sites as one.
struct site_progress {
    const run_options* whole;
    std::size_t sites;
    std::size_t done = 0;
    double seconds_before = 0;

    void operator()(const run_progress& now) {
        const std::string stage = "site " + std::to_string(done + 1) + " of " + std::to_string(sites);
        const double share = static_cast<double>(done) + (now.foreseen || now.finished ? now.fraction : 0);
        const double seconds = seconds_before + now.seconds;
        done += now.finished ? 1 : 0;
        seconds_before = now.finished ? seconds : seconds_before;
        if (whole->progress) {
            whole->progress({stage, share / static_cast<double>(sites), seconds, done == sites});
        }
    }
};

void scale_trap(trap_kind& kind, double factor) {
    const auto scale = [&](auto&... values) { ((values = values ? std::optional(factor * *values) : values), ...); };
    if (auto* open = std::get_if<open_lattice>(&kind); open != nullptr && open->sheet) {
        scale(open->sheet->depth, open->sheet->intensity);
    }
    if (lattice* waves = waves_of(kind)) {
        scale(waves->depth, waves->intensity);
        for (lattice_axis* axis : {&waves->x, &waves->y, &waves->z}) {
            scale(axis->depth, axis->intensity);
        }
    } else if (auto* beam = std::get_if<tweezer>(&kind)) {
        scale(beam->depth, beam->power);
    } else if (auto* well = std::get_if<ideal_well>(&kind)) {
        *well = {factor * well->depth, well->period, factor * well->excited_depth};
    }
}

/// One laser lights all sites. So a detuning from the site counts from the line in a site of the mean depth.
void keep_frequency(light_kind& kind, units::frequency shift) {
    const auto retune = [&]<class Light>(Light& light) {
        if (light.detuning_from != detuning_from::site) {
            return;
        }
        if constexpr (std::same_as<Light, beam_list>) {
            for (beam& one : light.beams) {
                one.detuning = one.detuning + shift;
            }
        } else {
            light.detuning = light.detuning + shift;
        }
    };
    std::visit(retune, kind);
}

scenario with_depth(scenario given, double factor) {
    if (factor != 1) {
        const std::vector<detail::drive> drives = site_of(given).first.terms.drives;
        keep_frequency(given.cooling, (1 - factor) * drives.front().line_shift * given.scales.frequency);
        if (given.repumper) {
            keep_frequency(*given.repumper, (1 - factor) * drives.back().line_shift * given.scales.frequency);
        }
        if (given.imaging_light) {
            const scenario broad = on_imaging_line(given);
            keep_frequency(*given.imaging_light,
                           (1 - factor) * site_of(broad).first.terms.drives[0].line_shift * broad.scales.frequency);
        }
        scale_trap(given.trap.kind, factor);
    }
    return given;
}

run_findings simulate_as_chosen(scenario given, const run_options& options) {
    const model_choice choice = *std::exchange(given.method.chosen, std::nullopt);
    if (choice.rates) {
        run_findings found = simulate(given, options);
        found.result = detail::as_chosen(found.result, choice);
        return found;
    }
    if (choice.quantum) {
        static_cast<void>(check_quantum_motion(given)); // a refusal must not wait for the quick model
    }
    const auto runner = [&](motion_model motion) {
        return [&given, motion](const run_options& own, bool with_hops) {
            scenario one = given;
            one.method.motion = motion;
            one.method.splitter =
                with_hops == given.method.wants_lifetime ? one.method.splitter : direct{.walkers = 16};
            one.method.wants_lifetime = with_hops;
            return simulate(one, own).result;
        };
    };
    run_findings found{.result = detail::run_default(choice, runner(motion_model::semiclassical),
                                                     runner(motion_model::quantum_trajectories), options,
                                                     given.method.wants_lifetime),
                       .has_lifetime = given.method.wants_lifetime};
    if (found.result.grid.step > 0) {
        found.extras = grid_figures(found.result.grid, given);
    }
    return found;
}

site_average average_of(const scenario& given, const run_options& options) {
    const scaled_atom atom{given.scales};
    const auto run = [&](const light_kind& cooling, const run_options& own, const imaged_site& site) {
        scenario here = given;
        here.cooling = cooling;
        if (here.repumper) {
            std::visit([&](auto& light) { light = light_at(atom, light, site); }, *here.repumper);
        }
        return simulate(with_depth(here, site.depth_factor), own).result;
    };
    site_progress progress{&options, given.sites.size()};
    run_options each = options;
    each.time_limit.reset();
    each.progress = std::ref(progress);
    const auto average = [&](const auto& light) {
        return average_over_sites(atom, light, given.sites, run, each, options.time_limit);
    };
    site_average all = std::visit(average, given.cooling);
    if (options.progress && progress.done < progress.sites) {
        options.progress({.finished = true});
    }
    return all;
}

} // namespace

run_findings simulate(const scenario& given, const run_options& options) {
    if (given.method.chosen) {
        return simulate_as_chosen(given, options);
    }
    if (given.method.motion == motion_model::quantum_steady_state) {
        return solve_steady_state(given, options);
    }
    if (given.method.motion == motion_model::quantum_trajectories) {
        return run_quantum_motion(given, options);
    }
    if (given.method.motion == motion_model::rate_equations) {
        return run_rate_equations(given, options);
    }
    return {.result = with_levels(given.atom,
                                  [&]<class Tag>(Tag /*levels*/) { return simulators<Tag>::run(given, options); }),
            .has_lifetime = given.method.wants_lifetime};
}

run_findings run_sites(const scenario& given, const run_options& options) {
    const site_average all = average_of(given, options);
    run_findings found{.sites = all};
    lifetime_result& mean = found.result;
    mean.temperature_uK = all.temperature_uK.mean;
    mean.energy_uK = all.energy_uK.mean;
    mean.scattering_rate_per_s = all.scattering_rate_per_s.mean;
    mean.dark_share = all.dark_share.mean;
    mean.log10_lifetime_s = all.log10_lifetime_s;
    mean.lifetime_is_lower_bound = all.lifetime_is_lower_bound;
    mean.axis_log10_lifetime_s = all.axis_log10_lifetime_s;
    mean.axis_lifetime_is_lower_bound = all.axis_lifetime_is_lower_bound;
    for (std::size_t a = 0; a < 3; ++a) {
        mean.axis_mean_quanta[a] = all.axis_mean_quanta[a].mean;
    }
    mean.run.converged = all.converged;
    mean.run.settled = all.settled;
    mean.record = all.record;
    const auto unfinished =
        std::ranges::find_if(all.sites, [](const site_result& one) { return !one.result.run.converged; });
    if (all.settled && !all.converged) {
        mean.run.missing =
            unfinished == all.sites.end()
                ? detail::text("it has only ", all.sites.size(), " of the ", given.sites.size(), " sites")
                : detail::text("at site ", unfinished - all.sites.begin(), ", ", unfinished->result.run.missing);
    }
    std::vector<estimate> lifetimes;
    std::vector<double> depths;
    for (const site_result& one : all.sites) {
        mean.run.rounds += one.result.run.rounds;
        mean.run.simulated_atom_seconds += one.result.run.simulated_atom_seconds;
        lifetimes.push_back(one.result.log10_lifetime_s);
        depths.push_back(one.site.depth_factor);
    }
    const auto if_settled = [&](double spread) { return all.settled ? spread : detail::unknown().value; };
    found.extras = {
        {"sites", std::uint64_t{all.sites.size()}, "sites"},
        {"temperature_spread_uK", if_settled(all.temperature_uK.spread), "  temperature spread", "uK"},
        {"energy_spread_uK", if_settled(all.energy_uK.spread)},
        {"scattering_rate_spread_per_s", if_settled(all.scattering_rate_per_s.spread), "  rate spread", "/s"},
        {"log10_lifetime_spread", if_settled(all.log10_lifetime_spread), "  lifetime spread", "decades"},
        {"worst_log10_lifetime_s", all.settled ? lifetimes[all.worst] : detail::unknown(), "  worst log10 lifetime",
         "(s)", all.settled && all.sites[all.worst].result.lifetime_is_lower_bound ? "lower" : ""},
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
