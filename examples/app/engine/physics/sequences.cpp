#include <engine/physics/sequences.hpp>

namespace engine {

using namespace molasses;

namespace {

/// A stage's own motion counts unless `usual` is for all.
stage stage_of(const stage_choice& given, motion_model usual, bool for_all) {
    stage one;
    if (usual == motion_model::rate_equations || given.motion == motion_model::rate_equations) {
        throw bad_input("the rate equations find a steady state, and follow no sequence", "method.motion");
    }
    if (given.at) {
        one.duration = given.duration;
        one.imaged = given.imaged;
        one.ramps = given.ramps;
        const motion_model motion = for_all || given.motion == motion_model::automatic ? usual : given.motion;
        one.at = [at = given.at, motion](double share, bool quantum) {
            scenario here = at(share);
            here.method.motion = motion != motion_model::automatic ? motion
                                 : quantum                         ? motion_model::quantum_trajectories
                                                                   : motion_model::semiclassical;
            return with_levels(here.atom, [&]<class Tag>(Tag /*levels*/) { return simulators<Tag>::piece(here); });
        };
        if (motion == motion_model::automatic) {
            one.choose = [at = given.at] { return choose_motion(at(0.5)); };
        }
    }
    for (const stage_choice& inner : given.group) {
        one.group.push_back(stage_of(inner, usual, for_all));
    }
    one.times = given.repeat;
    return one;
}

sequence sequence_of(const sequence_choice& choice, motion_model usual, bool for_all) {
    sequence whole{choice.start, {}, choice.split, choice.walkers};
    whole.start.setting = stage_of(choice.before, usual, for_all);
    for (const stage_choice& one : choice.stages) {
        whole.stages.push_back(stage_of(one, usual, for_all));
    }
    return whole;
}

sequence sequence_of(const scenario& given) {
    return sequence_of(*given.sequence, given.method.motion, false);
}

std::vector<figure> model_of(const sequence_result& found, const scenario& given) {
    if (given.method.motion != motion_model::automatic) {
        const std::string name = name_of(given.method.motion);
        return {{"motion", name}, {"model", name + ", as the scenario asks", "model"}};
    }
    return {{"motion",
             name_of(found.has_quantum_motion ? motion_model::quantum_trajectories : motion_model::semiclassical)},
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
    if (!detail::is_finite(found.hopped.value)) {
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
        out.push_back({detail::text("curve_energy_", "xyz"[a], "_uK"),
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

run_options with_time_left(run_options options, std::chrono::steady_clock::time_point began) {
    if (options.time_limit) {
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
        options.time_limit = std::max(*options.time_limit - spent.count() * units::seconds, 1 * units::ms);
    }
    return options;
}

report run_sequence_of(const scenario& given, const run_options& options) {
    const auto began = std::chrono::steady_clock::now();
    sequence_result found = run_sequence(sequence_of(given), options);
    const bool has_sites = given.trap.holds() && !std::holds_alternative<tweezer>(given.trap.kind);
    if (given.method.is_quantum() && has_sites && detail::has_loss_to_divide(found)) {
        run_options rough = with_time_left(options, began);
        rough.precision = std::max(options.precision, 0.15);
        rough.energy_precision = 0.1;
        detail::divide_loss(run_sequence(sequence_of(*given.sequence, motion_model::semiclassical, true), rough),
                            found);
    }
    report out = report_of(found, given);
    const std::vector<figure> model = model_of(found, given);
    out.figures.insert(out.figures.begin(), model.begin(), model.end());
    return out;
}

report check_sequence(const scenario& given) {
    const sequence whole = sequence_of(given);
    const detail::sequence_run run(whole, given.method.options);
    report out{model_of(run.result(), given), run.result().record};
    if (!run.result().model.empty()) {
        add_quick_model(run.refines(), out.figures);
    }
    out.figures.push_back({"duration_s", run.result().duration_s, "the sequence lasts", "s"});
    out.figures.push_back(rough_time(run.round_work() / (3e5 * lanes_of<simd>), "a round takes about"));
    return out;
}

bool image_needs_sequence(const run_findings& found, const scenario& given) {
    if (!given.imaging || !given.imaging->options.exposure || found.sites || !found.has_lifetime ||
        given.method.motion == motion_model::rate_equations) {
        return false;
    }
    const run_report& run = found.result.run;
    const double lifetime = std::pow(10.0, found.result.log10_lifetime_s.value);
    return run.settled && !found.result.lifetime_is_lower_bound && lifetime < 20 * run.relaxation_time_s &&
           given.imaging->options.exposure->si() < 5 * std::max(run.relaxation_time_s, lifetime);
}

report image_in_time(const scenario& given, const run_options& options) {
    scenario timed = given;
    const stage_choice exposure{.duration = *std::exchange(timed.imaging->options.exposure, std::nullopt),
                                .at = [given](double /*share*/) { return given; }};
    timed.method.motion = motion_model::automatic;
    timed.sequence = {.before = exposure, .stages = {exposure}};
    run_options own = options;
    own.checkpoint = nullptr;
    own.rounds.reset();
    own.precision = std::max(own.precision, 0.3); // it was meant for a lifetime, and this loss may be far rarer
    const sequence_result found = run_sequence(sequence_of(timed), own);
    report out;
    if (found.run.settled) {
        add_image(found, *timed.imaging, out);
    }
    out.record.warnings = {warning(
        found.run.settled ? warning_kinds::start : warning_kinds::no_image,
        found.run.settled
            ? "This light empties the well before the atom settles. So the image is that of an atom which starts in "
              "the well's lowest state, and is followed through the exposure. Give start.temperature for another start."
            : "There is no image: the run was ended before an atom was followed through the exposure.")};
    return out;
}

std::optional<hop_shares> hops_in_steady_light(const scenario& given, units::duration time, const run_options& options,
                                               record& notes) {
    if (detail::is_narrow(given.scales)) {
        notes.warnings.add(warning_kinds::hop_shares,
                           "On a narrow line hops are not told from losses: in the frames, all that leave are lost.");
        return std::nullopt;
    }
    scenario timed = given;
    const stage_choice light{.duration = time, .at = [given](double /*share*/) { return given; }};
    timed.sequence = {.start = {.steady = true}, .before = light, .stages = {light}};
    run_options own = options;
    own.checkpoint = nullptr;
    own.rounds.reset();
    own.precision = std::max(own.precision, 0.3);
    own.energy_precision = 0.1;
    const sequence_result found = run_sequence(sequence_of(*timed.sequence, motion_model::semiclassical, true), own);
    const std::optional<hop_shares> hops = found.run.converged ? hop_shares_of(found) : std::nullopt;
    notes.warnings.add(
        warning_kinds::hop_shares,
        hops ? "How the atoms that leave divide into hops, returns and losses is from the semiclassical model."
             : "Hops are not told from losses, as too few were seen in the time: in the frames, all that leave are "
               "lost.");
    return hops;
}

} // namespace engine
