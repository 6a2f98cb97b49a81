#include <engine/dispatch/sequences.hpp>

#include <engine/dispatch/models.hpp>
#include <engine/dispatch/sites.hpp>

namespace engine {

using namespace molasses;

namespace {

/// `usual` is the model of the stages that name none.
stage stage_of(const stage_choice& given, model_kind usual, const std::optional<imaged_site>& site) {
    stage one;
    if (given.at) {
        const auto setup_at = [at = given.at, site](double share, units::duration time) {
            scenario now = at(share, time);
            if (const auto swing = now.trap.swing; swing && now.trap.holds()) {
                now = with_depth(std::move(now), std::max(1 + swing->amplitude * swing->sine(time), 1e-12));
            }
            return apparatus_of(site ? at_site(now, *site) : now);
        };
        any_method method = method_of(given.at(0.5, {}));
        method.model = given.motion == model_kind::automatic ? usual : given.motion;
        if (method.model == model_kind::rate_equations) {
            throw bad_input("the rate equations find a steady state, and follow no sequence", "method.motion");
        }
        one = stage(given.duration, setup_at, method);
        one.imaged = given.imaged;
        one.ramps = given.ramps;
        one.period = given.period;
        one.follows_time = given.period > units::duration{};
    }
    for (const stage_choice& inner : given.group) {
        one.group.push_back(stage_of(inner, usual, site));
    }
    one.times = given.repeat;
    return one;
}

sequence sequence_of(const scenario& given, const std::optional<imaged_site>& site = {}) {
    const sequence_choice& choice = given.sequence.value();
    sequence whole{.start = choice.start, .walkers = choice.walkers};
    whole.start.setting = stage_of(choice.before, given.method.model, site);
    for (const stage_choice& one : choice.stages) {
        whole.stages.push_back(stage_of(one, given.method.model, site));
    }
    return whole;
}

std::vector<figure> model_of(const sequence_result& found, const scenario& given) {
    if (given.method.model != model_kind::automatic) {
        const std::string name = name_of(given.method.model);
        return {{"motion", name}, {"model", name + ", as the scenario asks", "model"}};
    }
    return {{"motion", name_of(found.has_quantum_motion ? model_kind::quantum_motion : model_kind::semiclassical)},
            {"model", found.model.empty() ? "as each stage asks" : found.model, "model"}};
}

template <class Item, class Of> auto each_of(const std::vector<Item>& items, Of&& of) {
    std::vector<std::decay_t<std::invoke_result_t<Of, const Item&>>> values;
    values.reserve(items.size());
    for (const Item& item : items) {
        values.push_back(std::invoke(of, item));
    }
    return values;
}

void add_fates(const sequence_result& found, std::vector<figure>& out) {
    if (!std::isfinite(found.hopped.value)) {
        return;
    }
    // Among the atoms that are still in their site, as a steady state's rate is.
    const double time =
        found.duration_s *
        (found.loss.value > 1e-6 && found.loss.value < 1 ? -found.loss.value / std::log1p(-found.loss.value) : 1);
    out.insert(out.end(), {{"share_hopped", found.hopped, "  hopped", "to another site"},
                           {"share_returned", found.returned, "  returned", "to their own"},
                           {"share_gone", found.gone, "  gone"},
                           {"hop_distance_sites", found.hop_distance, "  a hop goes", "sites"},
                           {"hop_rate_per_s", 1 / time * found.hopped, "  hop rate", "/s, over the whole sequence"},
                           {"gone_rate_per_s", 1 / time * found.gone, "  loss rate", "/s"}});
}

void add_curves(const sequence_result& found, std::vector<figure>& out) {
    using point = sequence_point;
    const auto& curve = found.curve;
    out.insert(out.end(), {{"curve_time_s", each_of(curve, &point::time_s)},
                           {"curve_stage", each_of(curve, [](const point& p) { return static_cast<double>(p.stage); })},
                           {"curve_depth_uK", each_of(curve, &point::depth_uK)},
                           {"curve_saturation", each_of(curve, &point::saturation)},
                           {"curve_survival", each_of(curve, &point::survival)},
                           {"curve_photons", each_of(curve, &point::photons)}});
    for (std::size_t a = 0; a < 3; ++a) {
        out.push_back({std::string("curve_energy_") + "xyz"[a] + "_uK",
                       each_of(curve, [a](const point& p) { return p.axis_energy_uK[a]; })});
    }
    out.insert(out.end(), {{"photon_numbers", each_of(found.photon_distribution, &photon_share::photons)},
                           {"photon_shares_stayed", each_of(found.photon_distribution, &photon_share::stayed)},
                           {"photon_shares_left", each_of(found.photon_distribution, &photon_share::left)}});
}

report report_of(const sequence_result& found, const scenario& given) {
    estimate energy;
    const double axes = std::popcount(static_cast<unsigned>(given.conditions.axes));
    for (const estimate own : found.axis_energy_uK) {
        energy.value += own.value / axes;
        energy.error = std::hypot(energy.error, own.error / axes);
        if (own.low) {
            energy.low = energy.low.value_or(0) + *own.low / axes;
            energy.high = energy.high.value_or(0) + *own.high / axes;
        }
    }
    report out{{{"duration_s", found.duration_s, "duration", "s"},
                {"survival", found.survival, "survival", "", found.loss_is_upper_bound ? "lower" : ""},
                {"loss", found.loss, "loss", "", found.loss_is_upper_bound ? "upper" : ""},
                {"loss_is_upper_bound", found.loss_is_upper_bound}},
               found.record};
    std::vector<figure>& figures = out.figures;
    if (found.leaked.value > 0) {
        figures.push_back({"share_leaked", found.leaked, "  leaked", "to dark levels"});
    }
    add_fates(found, figures);
    if (given.background_lifetime) {
        figures.push_back({"survival_with_gas",
                           std::exp(-found.duration_s / given.background_lifetime->si()) * found.survival,
                           "survival with the gas", "", found.loss_is_upper_bound ? "lower" : ""});
    }
    figures.insert(figures.end(),
                   {{"photons", found.photons, "photons", "for each atom"},
                    {"energy_uK", energy},
                    {"axis_energy_uK", listed<estimate>(found.axis_energy_uK), "final energy", "uK along x, y, z"},
                    {"kinetic_energy_uK", listed<estimate>(found.kinetic_energy_uK)},
                    {"axis_mean_quanta", listed<estimate>(found.axis_mean_quanta), "mean quanta", "along x, y, z"}});
    if (given.imaging && found.run.settled) {
        add_image(found, *given.imaging, out);
    }
    add_curves(found, figures);
    figures.push_back({"atoms", found.atoms, "atoms"});
    add_run(found.run, figures);
    return out;
}

} // namespace

report run_sequence_of(const scenario& given, const run_options& options) {
    const auto run = [&](const std::optional<imaged_site>& site, const run_options& own) {
        return run_sequence(sequence_of(given, site), given.method.splitter, own);
    };
    check_sites(given);
    const sequence_result found = given.sites.empty() ? run({}, options) : over_sites(given, run, options);
    report out = report_of(found, given);
    const std::vector<figure> model = model_of(found, given);
    out.figures.insert(out.figures.begin(), model.begin(), model.end());
    return out;
}

report check_sequence(const scenario& given) {
    const sequence_forecast ahead =
        molasses::check_sequence(sequence_of(given), given.method.splitter, given.method.options);
    report out{model_of(ahead.result, given), ahead.result.record};
    if (!ahead.result.model.empty()) {
        add_quick_model(ahead.is_refined, out.figures);
    }
    out.figures.push_back({"duration_s", ahead.result.duration_s, "the sequence lasts", "s"});
    out.figures.push_back(rough_time(ahead.round_cpu_seconds, "a round takes about"));
    return out;
}

bool image_needs_sequence(const run_findings& found, const scenario& given) {
    return given.imaging && given.imaging->options.exposure && !found.sites && found.has_lifetime &&
           given.method.kind() != model_kind::rate_equations &&
           empties_before_settling(found.result, *given.imaging->options.exposure);
}

report image_in_time(const scenario& given, const run_options& options) {
    imaging_choice imaging = given.imaging.value();
    any_method method = method_of(given);
    method.model = model_kind::automatic;
    const sequence_result found =
        follow_exposure({*std::exchange(imaging.options.exposure, std::nullopt), apparatus_of(given), method}, options);
    report out;
    if (found.run.settled) {
        add_image(found, imaging, out);
    }
    out.record.warnings = found.record.warnings;
    return out;
}

} // namespace engine
