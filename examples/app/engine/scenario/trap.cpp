#include <engine/input/text.hpp>
#include <engine/scenario/beam_size.hpp>
#include <engine/scenario/trap_depth.hpp>

namespace engine {

using namespace molasses;

namespace {

/// A tweezer's `radial_frequency` is that along x.
units::energy depth_by_frequency_of(const tweezer& trap, const entry& value, bool radial, const scenario& given) {
    if (trap.astigmatism != units::length{}) {
        value.refuse("it contradicts trap.astigmatism: give such a tweezer its depth or its power");
    }
    double axial = 0; // the sum of 1 / z_R^2
    for (const units::length waist : {trap.waist, trap.waist_y.value_or(trap.waist)}) {
        axial += std::pow(trap.wavelength.si() / (std::numbers::pi * waist.si() * waist.si()), 2);
    }
    return depth_by_frequency(value, radial ? waist_curvature(trap.waist) : axial, given);
}

void read_tweezer(const entry& table, const scenario& given, trap_choice& into) {
    const std::string size = table.has("diameter") ? table.one_of(size_keys) : "waist";
    tweezer trap{.wavelength = quantity_in<units::length>(table["wavelength"], sign::positive),
                 .waist = quantity_in<units::length>(table[size], sign::positive) / (size == "diameter" ? 2 : 1),
                 .polarization = polarization_in(table.get("polarization", "x"), {0, 0, 1}),
                 .longitudinal_field = table.get("longitudinal_field", "true").truth()};
    if (const auto& line = given.atom.line; line && !line->polarizability && trap.wavelength < line->wavelength) {
        table["wavelength"].refuse("it lies to the blue of the line, which alone would repel the atom: if other lines "
                                   "hold it, give atom.polarizability");
    }
    read_optional(table, "waist_y", trap.waist_y);
    if (const auto astigmatism = table.find("astigmatism")) {
        trap.astigmatism = quantity_in<units::length>(*astigmatism);
    }
    if (const auto frequency = table.find("frequency")) {
        const auto reading = [&](bool radial) {
            return number_text(depth_by_frequency_of(trap, *frequency, radial, given) / units::uK, 4) + " uK";
        };
        frequency->refuse("it is ambiguous: write radial_frequency for a depth of " + reading(true) +
                          ", or axial_frequency for " + reading(false));
    }
    into.beams[0].wavelength = trap.wavelength.si();
    const std::string key = table.one_of(tweezer_strengths);
    if (key == "power") {
        read_optional(table, key, trap.power);
    } else {
        trap.depth = key == "depth" ? depth_in(table[key], into.beams[0], given)
                                    : depth_by_frequency_of(trap, table[key], key == "radial_frequency", given);
    }
    read_light_effects(table, trap);
    into.kind = trap;
}

void read_ideal(const entry& table, const scenario& given, trap_choice& into) {
    const std::string key = table.has("frequency") ? table.one_of({"depth", "frequency"}) : "depth";
    const entry strength = table[key];
    const trap_beam_geometry wave{.period = table["period"].measure(dimension::length, sign::positive)};
    const entry excited = table.get("excited_depth", "0 uK").with_units(with_recoils(wave, given));
    into.beams.fill(wave);
    into.kind = ideal_well{.depth = key == "depth" ? depth_in(strength, wave, given)
                                                   : depth_by_frequency(strength, wave_curvature(wave.period), given),
                           .period = units::length::from_si(wave.period),
                           .excited_depth = quantity_in<units::energy>(excited)};
}

} // namespace

trap_choice read_trap(const entry& table, const scenario& given) {
    table.table({"kind",
                 "wavelength",
                 "line",
                 "detuning",
                 "intensity",
                 "depth",
                 "period",
                 "excited_shift",
                 "excited_polarizability",
                 "x",
                 "y",
                 "z",
                 "waist",
                 "waist_y",
                 "astigmatism",
                 "power",
                 "polarization",
                 "longitudinal_field",
                 "excited_depth",
                 "axes",
                 "sheet",
                 "diameter",
                 "frequency",
                 "radial_frequency",
                 "axial_frequency",
                 "full_angle",
                 "half_angle",
                 "angle",
                 "turn",
                 "chop",
                 "modulation",
                 "scattering"});
    const std::string kind = table["kind"].name({"lattice", "tweezer", "ideal", "none"});
    trap_choice trap;
    if (kind == "lattice") {
        read_lattice(table, given, trap);
    } else if (kind == "tweezer") {
        read_tweezer(table, given, trap);
    } else if (kind == "ideal") {
        read_ideal(table, given, trap);
    }
    if (const auto turn = trap.holds() ? table.find("turn") : std::nullopt) {
        trap.turn_axis = direction_in(turn->table({"axis", "angle"})["axis"]);
        trap.turn_angle = angle_in((*turn)["angle"]);
    }
    if (const auto chopped = trap.holds() ? table.find("chop") : std::nullopt) {
        trap.chop = chop_in(*chopped);
    }
    if (const auto swing = trap.holds() ? table.find("modulation") : std::nullopt) {
        trap.swing = modulation_in(*swing);
        trap.swing->amplitude = (*swing)["amplitude"].number(0, 1);
    }
    const bool has_idle_size = kind == "lattice" && table.has_any(size_keys) && !table.has("power");
    table.finish("trap.kind = " + in_quotes(kind) + (has_idle_size ? ", which is given by no power" : ""));
    return trap;
}

} // namespace engine
