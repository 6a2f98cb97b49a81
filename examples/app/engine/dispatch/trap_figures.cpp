#include <engine/dispatch/trap_figures.hpp>

#include <engine/dispatch/any_trap.hpp>
#include <engine/scenario/trap_depth.hpp>

namespace engine {

using namespace molasses;

namespace {

template <class Of> std::vector<double> for_each_axis(Of&& of) {
    return {of(std::size_t{0}), of(std::size_t{1}), of(std::size_t{2})};
}

double ratio_or_0(double top, double bottom) {
    return bottom > 0 ? top / bottom : 0;
}

/// The same trap with 1 W/m^2 in each beam, or a tweezer with 1 W.
trap_kind at_unit_strength(trap_kind kind) {
    const auto reset = [](auto& beam) {
        beam.depth.reset();
        beam.intensity = units::W_per_m2;
    };
    if (lattice* waves = waves_of(kind)) {
        for (lattice_axis* axis : {&waves->x, &waves->y, &waves->z}) {
            reset(*axis);
        }
    }
    if (auto* open = std::get_if<open_lattice>(&kind); open != nullptr && open->sheet) {
        reset(*open->sheet);
    }
    if (auto* beam = std::get_if<tweezer>(&kind)) {
        beam->depth.reset();
        beam->power = units::power::from_si(1);
    }
    return kind;
}

/// In hbar Gamma, if the scenario had this trap.
std::vector<double> beam_depths(const trap_kind& kind, scenario given) {
    given.trap.kind = kind;
    return term_depths(apparatus_of(given));
}

void add_tweezer(double depth, const scenario& given, std::vector<figure>& out) {
    const trap_kind& kind = given.trap.kind;
    const double watts = beam_depths(kind, given)[0] / beam_depths(at_unit_strength(kind), given)[0];
    const double recoil = with_recoils(given.trap.beams[0], given).photon_recoil;
    out.insert(out.end(), {{"depth_Er", depth * given.scales.energy.si() / recoil, " ", "Er"},
                           {"trap_power_mW", 1e3 * watts, "tweezer's power", "mW"}});
}

/// An axis with no standing wave shows its light sheet, or 0.
void add_beams(const scenario& given, std::vector<figure>& out) {
    const auto& beams = given.trap.beams;
    const std::vector<double> depths = beam_depths(given.trap.kind, given);
    const auto in_units_of = [&](auto&& unit) {
        return for_each_axis([&](std::size_t a) { return ratio_or_0(depths[a] * given.scales.energy.si(), unit(a)); });
    };
    const bool is_real = !std::holds_alternative<ideal_well>(given.trap.kind);
    const bool is_accordion =
        std::ranges::any_of(beams, [](const auto& b) { return b.period > 0.5025 * b.wavelength; });
    out.push_back({"axis_depth_uK", in_units_of([](std::size_t /*a*/) { return units::uK.si(); }),
                   is_real ? "depth of each beam" : "", "uK, along x, y, z"});
    if (is_real) {
        out.push_back({"axis_depth_Er_photon",
                       in_units_of([&](std::size_t a) { return with_recoils(beams[a], given).photon_recoil; }), " ",
                       is_accordion ? "Er_photon" : "Er"});
    }
    out.push_back({"axis_depth_Er_lattice",
                   in_units_of([&](std::size_t a) { return with_recoils(beams[a], given).lattice_recoil; }),
                   is_accordion ? " " : "", "Er_lattice"});
    out.push_back({"period_nm", for_each_axis([&](std::size_t a) { return 1e9 * beams[a].period; }), "period", "nm"});
    if (!is_real) {
        return;
    }
    const std::vector<double> unit = beam_depths(at_unit_strength(given.trap.kind), given);
    const auto intensity = [&](std::size_t a) { return ratio_or_0(depths[a], unit[a]); };
    out.push_back({"trap_intensity_W_per_cm2", for_each_axis([&](std::size_t a) { return 1e-4 * intensity(a); }),
                   "trap's intensity", "W/cm^2, per beam"});
    if (std::ranges::any_of(beams, [](const auto& beam) { return beam.area > 0; })) {
        out.push_back({"beam_power_W", for_each_axis([&](std::size_t a) { return intensity(a) * beams[a].area; }),
                       "trap's power", "W, per beam; 0 where no waist is given"});
    }
}

} // namespace

std::vector<figure> trap_figures(const flat_apparatus& setup, const scenario& given) {
    const atomic_scales& scales = given.scales;
    std::vector<figure> out{{"depth_uK", setup.site().depth * scales.energy / units::uK, "depth", "uK"},
                            {"depth_MHz", setup.site().depth * scales.frequency / units::MHz, " ", "MHz"},
                            {"depth_hbar_gamma", setup.site().depth, " ", "hbar Gamma"}};
    if (std::holds_alternative<tweezer>(given.trap.kind)) {
        add_tweezer(setup.site().depth, given, out);
    } else {
        add_beams(given, out);
    }
    const vec3<double> omega{setup.trap_frequency(0), setup.trap_frequency(1), setup.trap_frequency(2)};
    out.push_back({"trap_frequency_kHz",
                   for_each_axis([&](std::size_t a) { return omega[a] * scales.frequency / units::kHz; }),
                   "trap frequency", "kHz, along x, y, z"});
    out.push_back({"lamb_dicke",
                   for_each_axis([&](std::size_t a) { return std::sqrt(0.5 / (scales.mass * omega[a])); }),
                   "Lamb-Dicke parameter"});
    return out;
}

} // namespace engine
