#include <engine/engine.hpp>

#include <engine/input/input_error.hpp>
#include <engine/physics/apparatus_figures.hpp>
#include <engine/physics/sequences.hpp>
#include <engine/physics/sites.hpp>
#include <molasses/imaging/frames.hpp>

#include <ctime>

namespace engine {

using namespace molasses;

namespace {

site_facts facts_of(const scenario& given) {
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) { return simulators<Tag>::check(given); });
}

/// Those of the tables at the top of a sequence, whatever its model.
site_facts facts_before_stages(scenario given) {
    given.method = {.motion = motion_model::semiclassical};
    return facts_of(given);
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
            static_cast<void>(facts_before_stages(*given));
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

/// Whether the exact solver is quick for a narrow line, where it beats the rate equations in strong light.
bool is_solvable(const scenario& given) {
    const detail::site_model site = site_of(given).first;
    return !given.imaging_light && site.moving.size() == 1 && site.terms.period == 0 && site.terms.ground_size() <= 2 &&
           site.bound_states(site.moving[0]) < 400;
}

/// Replaces "auto" by the model that the library picks, and gives the figures that name the model.
std::vector<figure> settle_motion(scenario& given, model_choice choice) {
    motion_model& motion = given.method.motion;
    const bool chosen = motion == motion_model::automatic;
    if (chosen && choice.rates && is_solvable(given)) {
        motion = motion_model::quantum_steady_state;
        choice.reason = "exact solver: the line is narrow, and one axis moves in steady light";
    } else if (chosen) {
        motion = choice.rates     ? motion_model::rate_equations
                 : choice.quantum ? motion_model::quantum_trajectories
                                  : motion_model::semiclassical;
    }
    if (chosen) {
        given.method.chosen = choice;
    }
    if (motion == motion_model::quantum_trajectories && std::holds_alternative<hmcme>(given.method.splitter)) {
        given.warnings.add(warning_kinds::slow_method,
                           "With quantum motion in light that changes, HMCME is about ten times slower than "
                           "the weighted ensemble.");
    }
    const std::string name = name_of(motion);
    return {{"motion", name}, {"model", chosen ? choice.reason : name + ", as the scenario asks", "model"}};
}

run_findings run_one_site(const scenario& given, const run_options& options) {
    run_findings found = simulate(given, options);
    const lifetime_result& result = found.result;
    if (given.method.motion != motion_model::quantum_steady_state) {
        found.extras.insert(found.extras.end(), {{"kinetic_energy_uK", listed<estimate>(result.kinetic_energy_uK)},
                                                 {"relaxation_time_s", result.run.relaxation_time_s},
                                                 {"energy_cell_uK", result.histogram_uK.cell},
                                                 {"energy_shares", result.histogram_uK.shares}});
    }
    return found;
}

report run_steady(scenario& given, const run_options& options) {
    const auto began = std::chrono::steady_clock::now();
    std::vector<figure> model =
        settle_motion(given, given.method.motion == motion_model::automatic ? choose_motion(given) : model_choice{});
    const run_findings findings = (given.sites.empty() ? run_one_site : run_sites)(given, options);
    if (!findings.result.model.empty()) { // a limit may have left the quick model's figures
        const bool is_refined =
            given.method.motion != motion_model::quantum_trajectories || findings.result.grid.step > 0;
        model[0].value = name_of(is_refined ? given.method.motion : motion_model::semiclassical);
        model[1].value = findings.result.model;
    }
    report image;
    scenario steady = given;
    if (image_needs_sequence(findings, given)) {
        image = image_in_time(given, with_time_left(options, began));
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

/// A steady state says when an atom leaves, but not where it goes. That is sought if the frames are likely to show one.
imaged_atoms with_hops(imaged_atoms source, const scenario& given, const run_options& options, record& notes) {
    const auto is_periodic = [&](std::size_t a) {
        return given.trap.beams.at(a).period > 0 && detail::has_axis(given.conditions.axes, a);
    };
    if (source.axis_weights == vec3<double>{}) { // a sequence does not tell them apart
        source.axis_weights = {1, 1, 1};
    }
    for (std::size_t a = 0; a < 3; ++a) {
        source.axis_weights[a] *= is_periodic(a) ? 1 : 0;
    }
    const double exits = std::ranges::max(source.atoms, {}, &atom_class::exits).exits;
    const double sites = 1.0 * given.frame->sites[0] * given.frame->sites[1] * given.frame->count;
    if (exits * sites < 0.01 || source.axis_weights == vec3<double>{}) {
        return source;
    }
    if (source.image.errors_are_upper_bounds) {
        notes.warnings.add(warning_kinds::lower_bound,
                           "The lifetime is a lower bound, so too many atoms may leave in the frames.");
    }
    // An atom is caught again within a few hundred photons.
    const double rate =
        source.atoms[0].photoelectrons / given.imaging->camera.detected_share() / source.image.exposure_s;
    source.hops = hops_in_steady_light(given, std::min(2000 / rate, 1.0) * units::seconds, options, notes);
    return source;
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

figure expected_time(const scenario& given, const model_choice& choice) {
    constexpr double steady_state_seconds = 10;
    const motion_model motion = given.method.motion;
    const double seconds = motion == motion_model::rate_equations ? (given.method.wants_lifetime ? 100 : 20)
                           : motion == motion_model::quantum_steady_state
                               ? steady_state_seconds * (given.repumper ? 10 : 1)
                           : motion == motion_model::quantum_trajectories
                               ? choice.quantum_cpu_seconds
                               : choice.packet_cpu_seconds +
                                     (given.method.chosen && choice.quantum_means ? choice.quantum_cpu_seconds : 0);
    return rough_time(seconds * static_cast<double>(std::max<std::size_t>(given.sites.size(), 1)), "a run takes about");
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
        if (given.sequence) {
            report found = check_sequence(given);
            const std::vector<figure> apparatus = engine::report_of(facts_before_stages(given), given).figures;
            found.figures.insert(found.figures.begin(), apparatus.begin(), apparatus.end());
            return found;
        }
        const model_choice choice = choose_motion(given);
        const std::vector<figure> model = settle_motion(given, choice);
        report found = engine::report_of(facts_of(given), given);
        check_sites(given);
        found.figures.insert(found.figures.end(), model.begin(), model.end());
        found.figures.push_back(expected_time(given, choice));
        if (given.method.chosen && !choice.rates) {
            add_quick_model(choice.quantum || choice.quantum_means, found.figures);
        }
        if (given.method.chosen && !choice.warning.empty()) {
            found.record.warnings.add(warning_kinds::no_good_model, choice.warning);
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
            const imaged_atoms source = with_hops(*found.source, given, with_time_left(options, started), found.record);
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
            static_cast<void>(facts_of(given)); // if the fault lies in the file, this throws it
            throw input_error(document.origin, path.option, fault.what());
        }
    });
}

} // namespace engine
