#include <engine/dispatch/apparatus_figures.hpp>

#include <engine/dispatch/trap_figures.hpp>
#include <engine/input/text.hpp>

#include <span>

namespace engine {

using namespace molasses;

namespace {

std::vector<double> saturations(const light_kind& kind, const atomic_scales& scales) {
    std::vector<double> each;
    const auto add = [&]<class Light>(const Light& light) {
        if constexpr (std::same_as<Light, beam_list>) {
            for (const beam& one : light.beams) {
                each.push_back(one.intensity / scales.intensity);
            }
        } else {
            each.push_back(light.intensity / scales.intensity);
        }
    };
    std::visit(add, kind);
    return each;
}

/// s = I / Isat = 2 Omega^2 / Gamma^2, on the stretched transition.
void add_strengths(const light_kind& kind, const std::string& own, const atomic_scales& scales,
                   std::vector<figure>& out) {
    const std::vector<double> each = saturations(kind, scales);
    std::vector<double> intensities;
    std::vector<double> rabi;
    for (const double s : each) {
        intensities.push_back(s * scales.intensity / units::mW_per_cm2);
        rabi.push_back(std::sqrt(s / 2) * scales.frequency / units::MHz);
    }
    out.insert(out.end(), {{own + "saturation", each, replaced(own, "_", " ") + "saturation", "I / Isat, per beam"},
                           {own + "intensity_mW_per_cm2", intensities, " ", "mW/cm^2"},
                           {own + "rabi_frequency_MHz", rabi, " ", "MHz, as the Rabi frequency"}});
}

/// In Gamma, and in MHz on a line below.
void add_detuning(const std::string& key, double detuning, const std::string& label, const std::string& from,
                  const atomic_scales& scales, std::vector<figure>& out) {
    const double shown = std::abs(detuning) < 1e-9 ? 0 : detuning; // not what rounding leaves of a difference
    out.push_back({key + "_gamma", shown, label, "Gamma, from " + from});
    out.push_back({key + "_MHz", shown * scales.frequency / units::MHz, " ", "MHz"});
}

void add_detunings(const flat_apparatus& setup, std::vector<figure>& out) {
    const atomic_scales scales = setup.scales();
    bool cools = true;
    for (const line_detunings& line : detunings_of(setup)) {
        const std::string own = cools ? "" : "repumper_";
        add_detuning(own + "detuning", line.free_atom, cools ? "detuning" : "repumper detuning", "the free atom's line",
                     scales, out);
        add_detuning(own + "site_detuning", line.site, cools ? "detuning at the site" : "  at the site",
                     "the line with the trap's scalar shift", scales, out);
        add_detuning(own + "driven_detuning", line.driven, "  with all shifts", "the lines that it drives", scales,
                     out);
        cools = false;
    }
    if (const std::optional<double> raman = raman_detuning_of(setup)) {
        add_detuning("raman_detuning", *raman, "Raman detuning", "the two-photon resonance", scales, out);
    }
}

std::vector<double> sublevel_shifts_MHz(const flat_apparatus& setup) {
    std::vector<double> shifts = excited_sublevel_shifts(setup);
    for (double& shift : shifts) {
        shift *= setup.scales().frequency / units::MHz;
    }
    return shifts;
}

void add_imaging_light(const light_kind& kind, const flat_apparatus& broad, std::vector<figure>& out) {
    add_strengths(kind, "imaging_", broad.scales(), out);
    add_detuning("imaging_detuning", broad.detuning(), "imaging detuning", "the free atom's broad line", broad.scales(),
                 out);
    out.push_back(
        {"imaging_sublevel_shifts_MHz", sublevel_shifts_MHz(broad), "  its sublevels", "MHz, from that line"});
}

} // namespace

std::vector<figure> apparatus_figures(const flat_apparatus& setup, const scenario& given) {
    const atomic_scales& scales = given.scales;
    std::vector<figure> figures;
    if (given.trap.holds()) {
        figures = trap_figures(setup, given);
    }
    const std::size_t of_trap = figures.size();
    add_strengths(given.cooling, "", scales, figures);
    if (given.repumper) {
        add_strengths(*given.repumper, "repumper_", scales, figures);
    }
    figures.push_back({"site_saturation", 2 * setup.site_rabi_squared(), "saturation at the site",
                       "I / Isat, of all beams, on average"});
    add_detunings(setup, figures);
    const bool is_dark = saturations(given.cooling, scales).empty();
    for (figure& one : std::span(figures).subspan(of_trap)) { // the table has no lines about light that is not there
        const auto* const each = std::get_if<std::vector<double>>(&one.value);
        if (is_dark || (each != nullptr && each->empty())) {
            one.label.clear();
        }
    }
    if (given.atom.two_electron || (given.atom.line && scales.is_narrow())) {
        figures.push_back(
            {"sublevel_shifts_MHz", sublevel_shifts_MHz(setup), "excited sublevels", "MHz, from the free atom's line"});
    }
    if (given.imaging_light) {
        add_imaging_light(*given.imaging_light, *setup.imaging_line(), figures);
    }
    figures.insert(figures.end(),
                   {{"light_period_us", setup.summary().period * scales.time / units::us,
                     setup.summary().period > 0 ? "light's period" : "", "us"},
                    {"wavelength_nm", 2 * std::numbers::pi * scales.length / units::nm, "cooling line", "nm"},
                    {"linewidth_MHz", scales.frequency / units::MHz, "Gamma / 2 pi", "MHz"},
                    {"saturation_intensity_mW_per_cm2", scales.intensity / units::mW_per_cm2, "Isat", "mW/cm^2"},
                    {"recoil_energy_uK", 0.5 / scales.mass * scales.energy / units::uK, "recoil energy", "uK"}});
    return figures;
}

} // namespace engine
