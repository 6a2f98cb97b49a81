#include <engine/scenario/beam_size.hpp>

#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

namespace {

const names light_keys{"kind",         "detuning", "detuning_from", "intensity", "saturation",
                       "polarization", "flash",    "offset",        "phase",     "phases",
                       "beams",        "chop",     "power",         "waist",     "diameter"};

/// `sized` has the beam's size, which a power needs.
units::intensity intensity_in(const entry& table, const entry& sized, const atom_units& atom) {
    const std::string key = table.one_of(light_strengths);
    if (key == "saturation") {
        return units::intensity::from_si(table[key].number(0, 1e8) * atom.saturation_intensity);
    }
    return key == "power" ? intensity_by_power(table[key], sized, sign::non_negative)
                          : quantity_in<units::intensity>(table[key], sign::non_negative);
}

detuning_from reference_in(const entry& table) {
    return table.get("detuning_from", "free-atom")
        .choice<detuning_from>({{"free-atom|free", detuning_from::free_atom}, {"site", detuning_from::site}});
}

/// The keys that all arrangements of beam pairs have.
template <class Light> Light pairs_in(const entry& table, const atom_units& atom) {
    return {.detuning = quantity_in<units::frequency>(table["detuning"]),
            .intensity = intensity_in(table, table, atom),
            .polarization =
                table.get("polarization", "sigma+sigma-")
                    .choice<pair_polarization>({{"sigma+sigma-|sigma+/sigma-", pair_polarization::sigma_plus_minus},
                                                {"lin-perp-lin", pair_polarization::lin_perp_lin}}),
            .detuning_from = reference_in(table)};
}

dither dither_in(const std::optional<entry>& given) {
    if (!given) {
        return {};
    }
    const entry& table = given->table({"frequency", "amplitude", "shape", "phase"});
    return {
        .frequency = quantity_in<units::frequency>(table["frequency"], sign::positive),
        .amplitude = table["amplitude"].measure(dimension::angle, sign::non_negative),
        .shape =
            table.get("shape", "sine").choice<waveform>({{"sine", waveform::sine}, {"triangle", waveform::triangle}}),
        .phase = angle_in(table.get("phase", "0"))};
}

mirror mirror_in(const entry& table) {
    table.table({"reflectivity", "quarter_wave_plate", "phase", "dither"});
    return {.reflectivity = table.get("reflectivity", "1").number(0, 1),
            .quarter_wave_plate = table.get("quarter_wave_plate", "false").truth(),
            .phase = angle_in(table.get("phase", "0")),
            .dither = dither_in(table.find("dither"))};
}

/// A beam with no detuning, strength or size of its own takes the light's.
beam beam_in(const entry& table, const entry& light, const atom_units& atom) {
    table.table({"direction", "polarization", "detuning", "intensity", "saturation", "power", "waist", "diameter",
                 "phase", "dither", "retro", "chop"});
    const auto chopped = (table.has("chop") ? table : light).find("chop");
    const auto retro = table.find("retro");
    const vec3<double> direction = direction_in(table["direction"]);
    return {.direction = direction,
            .polarization = polarization_in(table["polarization"], direction),
            .detuning = quantity_in<units::frequency>(owner_of({"detuning"}, table, light)["detuning"]),
            .intensity = intensity_in(owner_of(light_strengths, table, light), owner_of(size_keys, table, light), atom),
            .phase = angle_in(table.get("phase", "0")),
            .dither = dither_in(table.find("dither")),
            .retro = retro ? std::optional(mirror_in(*retro)) : std::nullopt,
            .chop = chopped ? chop_in(*chopped) : chop{}};
}

light_kind light_in(const entry& table, const std::string& kind, const atom_units& atom, std::uint64_t seed) {
    if (kind == "alternating") {
        auto light = pairs_in<alternating_1d>(table, atom);
        light.flash = quantity_in<units::duration>(table["flash"], sign::positive);
        light.phases = table.get("phases", "[0, 0, 0]").array<3>(angle_in);
        return light;
    }
    if (kind == "offset") {
        auto light = pairs_in<offset_3d>(table, atom);
        light.offset = quantity_in<units::frequency>(table["offset"]);
        const entry phases = table.get("phases", "random");
        const bool drawn = phases.is_value() && phases.name({"random"}) == "random";
        light.phases = drawn ? random_phases(seed) : phases.array<5>(angle_in);
        return light;
    }
    if (kind == "axis") {
        auto light = pairs_in<one_axis>(table, atom);
        light.phase = angle_in(table.get("phase", "0"));
        return light;
    }
    beam_list light{.detuning_from = reference_in(table)};
    for (const entry& one : table["beams"].list(0, limits::beams)) {
        light.beams.push_back(beam_in(one, table, atom));
    }
    return light;
}

/// A repumper in the cooling light's beams has their size, if they all have the same.
entry repumper_size(const entry& root) {
    const std::optional<entry> cooling = root.find("cooling");
    const std::optional<entry> beams = cooling ? cooling->find("beams") : std::nullopt;
    const auto has_size = [](const entry& one) { return one.has_any(size_keys); };
    if (!cooling || (beams && std::ranges::any_of(beams->list(0, limits::beams), has_size))) {
        return root["repumper"];
    }
    return owner_of(size_keys, root["repumper"], *cooling);
}

} // namespace

light_kind read_cooling(const entry& table, const atom_units& units, std::uint64_t seed) {
    const std::string kind = table.table(light_keys)["kind"].name({"alternating", "offset", "axis", "beams"});
    light_kind light = light_in(table, kind, units, seed);
    table.finish("kind = " + in_quotes(kind) + (kind == "beams" ? " and the beams' own values" : ""));
    return light;
}

light_kind read_repumper(const entry& root, const light_kind& cooling, const atom_units& units, std::uint64_t seed) {
    const entry table = root["repumper"];
    if (table.table(light_keys).has("kind")) {
        return read_cooling(table, units, ~seed); // its random phases are its own
    }
    const auto detuning = quantity_in<units::frequency>(table["detuning"]);
    const units::intensity intensity = intensity_in(table, repumper_size(root), units);
    const auto retune = [&]<class Light>(Light light) -> light_kind {
        light.detuning_from = reference_in(table);
        if constexpr (std::same_as<Light, beam_list>) {
            // A beam that is off while others are on is blocked, for the repumper too.
            const auto is_on = [](const beam& one) { return one.intensity > units::intensity{}; };
            const bool any_on = std::any_of(light.beams.begin(), light.beams.end(), is_on);
            for (std::size_t n = light.beams.size(); n-- > 0;) { // the beams keep their offsets from the first
                light.beams[n].detuning = detuning + (light.beams[n].detuning - light.beams[0].detuning);
                light.beams[n].intensity = any_on && !is_on(light.beams[n]) ? units::intensity{} : intensity;
            }
        } else {
            light.detuning = detuning;
            light.intensity = intensity;
        }
        return light;
    };
    light_kind light = std::visit(retune, cooling);
    table.finish("the lack of repumper.kind, which puts the repumper in the cooling light's beams");
    return light;
}

} // namespace engine
