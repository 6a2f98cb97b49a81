#include <engine/dispatch/findings.hpp>

namespace engine {

using namespace molasses;

namespace {

void add_axis_lifetimes(const lifetime_result& result, const scenario& given, std::vector<figure>& out) {
    std::string bounded;
    for (std::size_t a = 0; a < 3; ++a) {
        bounded += result.axis_lifetime_is_lower_bound[a] ? std::string{' ', "xyz"[a]} : "";
    }
    const bool alone = std::has_single_bit(static_cast<unsigned>(given.conditions.axes));
    out.push_back({"axis_log10_lifetime_s", listed<estimate>(result.axis_log10_lifetime_s),
                   alone ? "" : "  along x, y, z", bounded.empty() ? "(s)" : "(s), a lower bound for" + bounded});
    out.push_back({"axis_lifetime_is_lower_bound", listed<bool>(result.axis_lifetime_is_lower_bound)});
}

void add_lifetime(const lifetime_result& result, const scenario& given, std::vector<figure>& out) {
    const std::string bound = result.lifetime_is_lower_bound ? "lower" : "";
    const estimate lifetime = result.log10_lifetime_s;
    out.push_back({"log10_lifetime_s", lifetime, "log10 lifetime", "(s)", bound});
    out.push_back({"lifetime_is_lower_bound", result.lifetime_is_lower_bound});
    add_axis_lifetimes(result, given, out);
    if (result.leak_rate_per_s.value > 0) {
        out.push_back({"leak_rate_per_s", result.leak_rate_per_s, "  leak", "/s to dark levels, beside those hops"});
    }
    estimate held = lifetime;
    if (given.background_lifetime) {
        held = log10_of(combined_lifetime_s(result, *given.background_lifetime));
        out.push_back({"log10_combined_lifetime_s", held, "  with the gas", "(s)", bound});
    }
    if (result.scattering_rate_per_s.value != 0 || !result.run.settled) {
        const estimate rate = log10_of(result.scattering_rate_per_s);
        estimate photons{held.value + rate.value, bound.empty() ? std::hypot(held.error, rate.error) : 0};
        if (held.low && rate.low) {
            photons.low = *held.low + *rate.low;
            photons.high = held.high ? std::optional(*held.high + *rate.high) : std::nullopt;
        }
        out.push_back({"log10_photons", photons, "log10 photons", "(before the atom leaves)", bound});
    }
}

void add_image(const image_result& image, std::vector<figure>& out) {
    const std::string upper = image.errors_are_upper_bounds ? "upper" : "";
    const std::string lower = image.exposure_is_lower_bound ? "lower" : "";
    const std::string derived = image.threshold_is_from_bound ? "derived" : "";
    out.insert(out.end(), {{"exposure_ms", 1e3 * image.exposure_s, "exposure", "ms", lower},
                           {"signal_counts", image.signal_counts, "signal", "photoelectrons", lower},
                           {"background_counts", image.background_counts, "background", "photoelectrons", lower},
                           {"threshold_counts", image.threshold, "threshold", "photoelectrons", derived},
                           {"false_positive", image.false_positive, "false positives", "", derived},
                           {"false_negative", image.false_negative, "false negatives", "", upper},
                           {"share_lost", image.loss, "atoms lost", "", upper},
                           {"imaging_error_rate", image.error_rate, "error rate", "", upper},
                           {"counts_start", image.histogram.start},
                           {"counts_bin", image.histogram.bin},
                           {"counts_empty", image.histogram.empty},
                           {"counts_filled", image.histogram.filled}});
}

void add_image(imaged_atoms source, report& out) {
    add_image(source.image, out.figures);
    out.record = source.image.record;
    out.source = std::make_shared<imaged_atoms>(std::move(source));
}

std::vector<figure> grid_figures(const grid_report& grid, const scenario& given) {
    const bool has_sides = !std::has_single_bit(static_cast<unsigned>(given.conditions.axes));
    const auto largest = [](const vec3<estimate>& shares) {
        return *std::max_element(shares.begin(), shares.end(),
                                 [](estimate a, estimate b) { return a.value < b.value; });
    };
    return {{"axis_energy_uK", listed<estimate>(grid.axis_energy_uK)},
            {"grid_states", listed<double>(grid.states), "grid", "states along x, y, z, each in turn"},
            {"grid_side_states", listed<double>(grid.side_states), has_sides ? "  its sides" : "", "states"},
            {"step_per_gamma", grid.step, "  its step", "/ Gamma"},
            {"edge_population", largest(grid.edge_population), "  at its edge", "of all atoms"},
            {"escaping_edge_population", largest(grid.escaping_edge_population), has_sides ? " " : "",
             "of those that hop"}};
}

std::vector<figure> exact_figures(const lifetime_result& result, const scenario& given) {
    const auto axis = static_cast<std::size_t>(std::countr_zero(static_cast<unsigned>(given.conditions.axes)));
    std::vector<figure> out{{"mean_quanta", result.run.settled ? result.axis_mean_quanta.at(axis).value : std::nan("")},
                            {"states", static_cast<std::uint64_t>(result.grid.states.at(axis)), "basis", "states"},
                            {"level_populations", result.grid.populations.at(axis)}};
    if (given.scales.is_narrow() && result.run.settled) {
        out.push_back({"temperature_uK", result.temperature_uK, "temperature", "uK"});
    }
    return out;
}

} // namespace

run_findings findings_of(const lifetime_result& result, model_kind model, const scenario& given) {
    run_findings found{result, given.method.with_lifetime &&
                                   result.record.warnings.find(warning_kinds::no_lifetime) == nullptr};
    std::vector<figure>& extras = found.extras;
    if (model == model_kind::exact_solver) {
        extras = exact_figures(result, given);
        return found;
    }
    if (model == model_kind::rate_equations) {
        extras = {{"axis_energy_uK", listed<estimate>(result.grid.axis_energy_uK), "energy", "uK along x, y, z"}};
    } else if (result.grid.step > 0 || model == model_kind::quantum_motion) {
        extras = grid_figures(result.grid, given);
    }
    if (given.imaging_light) {
        extras.push_back({"cooling_rate_per_s", result.cooling_rate_per_s, "cooling photons", "/s"});
    }
    extras.insert(extras.end(), {{"kinetic_energy_uK", listed<estimate>(result.kinetic_energy_uK)},
                                 {"relaxation_time_s", result.run.relaxation_time_s},
                                 {"energy_cell_uK", result.histogram_uK.cell},
                                 {"energy_shares", result.histogram_uK.shares}});
    return found;
}

void add_run(const run_report& run, std::vector<figure>& out) {
    out.insert(out.end(), {{"settled", run.settled},
                           {"converged", run.converged, "converged"},
                           {"missing", run.missing, run.missing.empty() ? "" : "  missing"},
                           {"rounds", run.rounds},
                           {"simulated_atom_seconds", run.simulated_atom_seconds}});
}

report report_of(const run_findings& found, const scenario& given) {
    const lifetime_result& result = found.result;
    report out{.record = result.record};
    std::vector<figure>& figures = out.figures;
    const bool settled = result.run.settled;
    const auto so_far = [&](const std::string& unit) { return settled ? unit : unit + " so far"; };
    if (given.method.kind() != model_kind::exact_solver) {
        figures.push_back({"temperature_uK", result.temperature_uK, "temperature", "uK"});
    }
    figures.push_back({"energy_uK", result.energy_uK, "energy per axis", so_far("uK")});
    figures.push_back({"scattering_rate_per_s", result.scattering_rate_per_s, "scattering rate", so_far("/s")});
    if (given.trap.holds()) {
        figures.push_back(
            {"axis_mean_quanta", listed<estimate>(result.axis_mean_quanta), "mean quanta", so_far("along x, y, z")});
    } else {
        figures.push_back(
            {"drift_m_per_s", listed<estimate>(result.drift_m_per_s), "drift", so_far("m/s along x, y, z")});
    }
    if (given.repumper) {
        figures.push_back({"dark_share", result.dark_share, "dark share", so_far("of the time")});
    }
    if (found.has_lifetime) {
        add_lifetime(result, given, figures);
    }
    figures.insert(figures.end(), found.extras.begin(), found.extras.end());
    if (given.imaging && found.has_lifetime && settled) {
        try {
            const auto& [camera, options] = *given.imaging;
            add_image(found.sites ? image_atoms(*found.sites, camera, options) : image_atoms(result, camera, options),
                      out);
        } catch (const bad_input& fault) { // the run is kept
            out.record.warnings.add(warning_kinds::no_image, std::string("There is no image: ") + fault.what() + ".");
        }
    }
    add_run(result.run, figures);
    return out;
}

void add_image(const sequence_result& found, const imaging_choice& imaging, report& out) {
    try {
        add_image(image_atoms(found, imaging.camera, imaging.options), out);
    } catch (const bad_input& fault) { // the run is kept
        out.record.warnings.add(warning_kinds::no_image, std::string("There is no image: ") + fault.what() + ".");
    }
}

std::string name_of(model_kind motion) {
    return std::array{"auto", "semiclassical", "wave-packet", "mean-force", "quantum", "quantum", "rate-equations"}.at(
        static_cast<std::size_t>(motion));
}

void add_quick_model(bool is_refined, std::vector<figure>& out) {
    out.insert(out.end(), {{"quick_motion", name_of(model_kind::semiclassical), is_refined ? "  first answer" : ""},
                           {"is_refined", is_refined}});
}

figure rough_time(double seconds, const std::string& label) {
    seconds = std::max(1.0, seconds);
    const double digit = std::pow(10.0, std::floor(std::log10(seconds)));
    return {"expected_cpu_seconds", digit * std::round(seconds / digit), label,
            "s of CPU time, which the cores share, unless a limit ends it"};
}

void check_imaging(const imaging_choice& imaging) {
    lifetime_result any;
    any.scattering_rate_per_s.value = 1;
    image_options options = imaging.options;
    options.exposure = options.exposure.value_or(units::us);
    options.bins = 2;
    static_cast<void>(image_site(any, imaging.camera, options));
}

} // namespace engine
