#include <engine/physics/findings.hpp>

namespace engine {

using namespace molasses;

namespace {

estimate log10_of(estimate a) {
    const auto log10 = [](double x) { return std::log10(x); };
    return detail::with_range_of({log10(a.value), a.error / a.value / std::numbers::ln10}, a, log10);
}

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

} // namespace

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
    if (given.method.motion != motion_model::quantum_steady_state) {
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

std::string name_of(motion_model motion) {
    return std::array{"auto", "wave-packet", "semiclassical", "mean-force", "quantum", "quantum", "rate-equations"}.at(
        static_cast<std::size_t>(motion));
}

void add_quick_model(bool is_refined, std::vector<figure>& out) {
    out.insert(out.end(), {{"quick_motion", name_of(motion_model::semiclassical), is_refined ? "  first answer" : ""},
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

void check_splitter(const splitter_kind& splitter, const process_scales& scales, const scenario& given) {
    const run_control control(given.method.options, scales);
    std::visit([&](const auto& method) { static_cast<void>(method.check(scales, control)); }, splitter);
}

} // namespace engine
