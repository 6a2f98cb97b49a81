#include <engine/engine.hpp>

#include <engine/dispatch/apparatus_figures.hpp>
#include <engine/dispatch/models.hpp>
#include <engine/dispatch/sequences.hpp>
#include <engine/dispatch/sites.hpp>
#include <engine/input/input_error.hpp>
#include <molasses/imaging/frames.hpp>

#include <ctime>

namespace engine {

using namespace molasses;

namespace {

/// Refuses the tables at the top of a scenario as classical motion would, whatever its model.
void check_apparatus(const scenario& given) {
    const any_method quick{{.model = model_kind::semiclassical, .splitter = {direct{}}, .choice = model_choice{}}};
    static_cast<void>(quick.check(apparatus_of(given)));
}

/// What a stage's fault was, before it got the stage's name.
bad_input cause_of(const bad_input& fault) {
    try {
        std::rethrow_if_nested(fault);
    } catch (const bad_input& cause) {
        return cause;
    }
    return fault;
}

/// A stage is not blamed for a fault that it inherits from the tables at the top.
bad_input at_its_source(const bad_input& fault, const std::optional<scenario>& given) {
    try {
        if (given && given->sequence) {
            check_apparatus(*given);
        }
    } catch (const bad_input& inherited) {
        const bad_input cause = cause_of(fault);
        return inherited.parameter == cause.parameter && inherited.value == cause.value ? inherited : fault;
    }
    return fault;
}

/// Reads the scenario and uses it. A complaint of the library's gets the file's line and key.
template <class Use> report with_scenario(node& document, Use&& use) {
    std::optional<scenario> read;
    try {
        scenario& given = read.emplace(read_scenario(document));
        if (given.imaging) {
            check_imaging(*given.imaging);
        }
        report found = use(given);
        for (warning& one : found.record.warnings) {
            one.assign(with_scenario_keys(one));
        }
        found.record.warnings.add_all(given.warnings);
        return found;
    } catch (const bad_input& fault) {
        refuse_at_key(document, at_its_source(fault, read));
    }
}

run_options options_of(const scenario& given, const run_controls& controls) {
    run_options options = given.method.options;
    options.threads = controls.threads;
    options.progress = controls.progress;
    options.stop = controls.stop;
    options.checkpoint = controls.checkpoint;
    options.background_lifetime = given.background_lifetime;
    return options;
}

/// `why` is the library's reason, if it chose.
std::vector<figure> model_figures(model_kind model, const std::string& why) {
    return {{"motion", name_of(model)},
            {"model", why.empty() ? name_of(model) + ", as the scenario asks" : why, "model"}};
}

report run_steady(scenario& given, const run_options& options) {
    const auto began = std::chrono::steady_clock::now();
    const any_apparatus setup = apparatus_of(given);
    method_choice& method = given.method;
    if (method.model == model_kind::automatic) { // once for all sites
        method.choice = choose_model(setup, options, method.with_lifetime);
    }
    model_kind ran = method.kind();
    std::string why = method.choice ? method.choice->reason : "";
    run_findings findings;
    if (given.sites.empty()) {
        const lifetime_result result = method_of(given).run(setup, options);
        if (method.choice) { // a limit may have left the quick model's figures
            ran = ran == model_kind::quantum_motion && result.grid.step == 0 ? model_kind::semiclassical : ran;
            why = result.model;
        }
        findings = findings_of(result, ran, given);
    } else {
        findings = run_sites(given, options);
    }
    const std::vector<figure> model = model_figures(ran, why);
    report image;
    scenario steady = given;
    if (image_needs_sequence(findings, given)) {
        image = image_in_time(given, options.after(began));
        steady.imaging.reset();
    }
    report found = engine::report_of(findings, steady);
    found.figures.insert(std::ranges::find(found.figures, "settled", &figure::key), image.figures.begin(),
                         image.figures.end());
    found.figures.insert(found.figures.begin(), model.begin(), model.end());
    found.source = image.source ? image.source : found.source;
    found.record.warnings.add_all(image.record.warnings);
    return found;
}

report run_either(scenario& given, const run_options& options) {
    return given.sequence ? run_sequence_of(given, options) : run_steady(given, options);
}

figure cpu_time_since(std::clock_t began) {
    return {"cpu_seconds", static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC, "CPU time", "s"};
}

void add_frames(const camera_frames& frames, report& out) {
    out.figures.insert(out.figures.end(), {{"frames", std::uint64_t{frames.count}, "frames"},
                                           {"frame_width", std::uint64_t{frames.width}, "  width", "pixels"},
                                           {"frame_height", std::uint64_t{frames.height}, "  height", "pixels"},
                                           {"spot_share", frames.spot_share, "  a site's pixels hold", "of the spot"}});
    if (frames.count > 0) {
        out.figures.push_back(
            {"frame_error_rate", frames.error_rate, "misread in the frames", "of the sites, by that threshold"});
    }
    out.record.warnings.add_all(frames.record.warnings);
}

imposed_path path_of(const path_request& path, const scenario& given) {
    const auto size = [&](dimension of) { return parse_quantity(path.text, of, given.units).si; };
    if (path.is == path_request::kind::velocity) {
        return constant_velocity{units::speed::from_si(size(dimension::speed))};
    }
    if (path.is == path_request::kind::energy) {
        return constant_energy{units::energy::from_si(size(dimension::energy))};
    }
    return at_rest{units::length::from_si(size(dimension::length))};
}

report report_of(const force_result& result, const scenario& given) {
    report out{{{"force", result.force, "force", "hbar k Gamma"},
                {"force_error", result.force_error},
                {"excited_population", result.excited_population, "excited population"},
                {"scattering_rate_per_s", result.scattering_rate_per_s, "scattering rate", "/s"},
                {"energy_loss_uK_per_s", result.energy_loss_uK_per_s, "energy loss", "uK/s"},
                {"velocity_m_per_s", result.velocity_m_per_s, "velocity", "m/s"},
                {"converged", result.converged, "converged"}},
               result.record};
    if (given.repumper) {
        out.figures.insert(out.figures.begin() + 3, {"dark_share", result.dark_share, "dark share"});
    }
    if (!given.sites.empty()) {
        out.record.warnings.add(warning_kinds::no_effect,
                                "This is the force at the light's origin: [sites] has no effect on it.");
    }
    return out;
}

} // namespace

void resolve_scenario(node& document) {
    with_scenario(document, [](const scenario& /*given*/) { return report{}; });
}

report check_scenario(node& document) {
    return with_scenario(document, [](scenario& given) {
        if (given.frame) {
            check_frames(*given.frame, given.imaging->camera);
        }
        check_sites(given);
        if (given.sequence) {
            report found = check_sequence(given);
            const std::vector<figure> apparatus = apparatus_figures(apparatus_of(given), given);
            found.figures.insert(found.figures.begin(), apparatus.begin(), apparatus.end());
            return found;
        }
        const any_apparatus setup = apparatus_of(given);
        const run_forecast ahead = method_of(given).check(setup, given.method.options);
        const bool is_chosen = given.method.model == model_kind::automatic;
        report found{apparatus_figures(setup, given), ahead.record};
        const std::vector<figure> model = model_figures(ahead.model, is_chosen ? ahead.choice.reason : "");
        found.figures.insert(found.figures.end(), model.begin(), model.end());
        const auto sites = static_cast<double>(std::max<std::size_t>(given.sites.size(), 1));
        found.figures.push_back(rough_time(sites * ahead.cpu_seconds, "a run takes about"));
        if (is_chosen && !ahead.choice.rates) {
            add_quick_model(ahead.choice.quantum || ahead.choice.quantum_means, found.figures);
        }
        return found;
    });
}

report run_scenario(node& document, const run_controls& controls) {
    return with_scenario(document, [&](scenario& given) {
        const std::clock_t began = std::clock();
        report found = run_either(given, options_of(given, controls));
        found.figures.push_back(cpu_time_since(began));
        return found;
    });
}

report frames_of_scenario(node& document, const run_controls& controls, camera_frames& frames) {
    return with_scenario(document, [&](scenario& given) {
        if (!given.frame) {
            throw input_error(document.origin, "frame", "this table is missing");
        }
        const std::clock_t began = std::clock();
        const auto started = std::chrono::steady_clock::now();
        check_frames(*given.frame, given.imaging->camera);
        const run_options options = options_of(given, controls);
        report found = run_either(given, options);
        if (found.source) {
            any_method quick = method_of(given);
            quick.step = given.method.is_quantum() ? std::nullopt : quick.step;
            quick.model = model_kind::semiclassical;
            const stage light({}, apparatus_of(given), quick);
            const double images = 1.0 * given.frame->sites[0] * given.frame->sites[1] * given.frame->count;
            const imaged_atoms source = with_hops(*found.source, light, images, options.after(started), found.record);
            frames = draw_frames(source, *given.frame, options);
            add_frames(frames, found);
        }
        found.figures.push_back(cpu_time_since(began));
        return found;
    });
}

report force_in_scenario(node& document, const path_request& path, const run_controls& controls) {
    return with_scenario(document, [&](scenario& given) {
        if (given.imaging_light) {
            throw input_error(document.origin, "imaging_light", "the force is that of one line: leave this table out");
        }
        try {
            return report_of(solve_force(given, path_of(path, given), options_of(given, controls)), given);
        } catch (const bad_text& fault) {
            throw input_error(document.origin, path.option, fault.what());
        } catch (const bad_input& fault) {
            static_cast<void>(
                method_of(given).check(apparatus_of(given))); // if the fault lies in the file, this throws it
            throw input_error(document.origin, path.option, fault.what());
        }
    });
}

} // namespace engine
