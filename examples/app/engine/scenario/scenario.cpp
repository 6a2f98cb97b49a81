#include <engine/scenario/tables.hpp>

#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <engine/scenario/doubts.hpp>

#include <engine_config.hpp>

namespace engine {

using namespace molasses;

namespace {

void read_heading(const entry& root) {
    // First of all, because a later format may have keys that are unknown here.
    if (const entry format = root.get("format", "1"); format.count(1, 1000000) > scenario_format) {
        format.refuse("this file needs a later version of molasses. This one reads formats up to " +
                      std::to_string(scenario_format));
    }
    root.table({"format", "title", "atom", "trap", "field", "cooling", "repumper", "imaging_light", "environment",
                "method", "sites", "imaging", "frame", "start", "stage"});
    if (const auto title = root.find("title"); title && title->text().size() > limits::title_bytes) {
        title->refuse("it is longer than the limit of " + std::to_string(limits::title_bytes) + " bytes");
    }
}

void require_built(const atom_choice& atom, const entry& table) {
    if (atom.levels == level_scheme::closed ? std::ranges::count(built_closed_spins, atom.twice_i) == 0
                                            : std::ranges::count(built_spins, atom.twice_i) == 0) {
        names spins;
        for (const int twice : built_closed_spins) {
            if (atom.line || std::ranges::count(built_spins, twice) > 0) {
                spins.push_back(number_text((atom.line ? twice + 1 : twice) / 2.0));
            }
        }
        const bool own = table.has("nuclear_spin");
        const bool is_too_large = atom.twice_i > 8;
        table[atom.line ? "f"
              : own     ? "nuclear_spin"
                        : "species"]
            .refuse((atom.two_electron ? "this program was built without it"
                                       : "it is out of range: this program was built for " +
                                             ((atom.line ? "F = " : "the nuclear spins ") + joined(spins, ", "))) +
                    (own || is_too_large ? ". The library takes any" : ". See CMake's MOLASSES_SPECIES"));
    }
}

bool is_steady(const scenario& given) {
    const auto steady = [&](const auto& light) { return light.bind(given.scales).summary().period == 0; };
    if (!std::visit(steady, given.cooling) || given.trap.chop.frequency != units::frequency{}) {
        return false;
    }
    // Beside steady cooling light, the period of both is the repumper's, and so is any complaint.
    const auto steady_beside = [&](const auto& light) { return steady(with_repumper{beam_list{}, light}); };
    return !given.repumper || std::visit(steady_beside, *given.repumper);
}

void read_noise(const entry& table, scenario& into) {
    for (const std::string key : {"intensity_noise", "pointing_noise"}) {
        if (table.has(key) && !into.trap.holds()) {
            table[key].refuse("it contradicts trap.kind = \"none\": this noise is the trap's");
        }
    }
    if (const auto noise = table.find("intensity_noise")) {
        into.conditions.intensity_noise = noise->measure(dimension::intensity_noise, sign::non_negative);
    }
    const auto density = [](const entry& value) {
        return units::length::from_si(value.measure(dimension::pointing_noise, sign::non_negative));
    };
    if (const auto noise = table.find("pointing_noise"); noise && noise->is_value()) {
        into.conditions.pointing_noise.fill(density(*noise));
    } else if (noise) {
        into.conditions.pointing_noise = noise->array<3>(density);
    }
}

void read_surroundings(const entry& root, scenario& into) {
    into.conditions.magnetic_field =
        root.optional_table("field", {"magnetic"}).get("magnetic", "[0 G, 0 G, 0 G]").array<3>([](const entry& part) {
            return quantity_in<units::magnetic_field>(part);
        });
    const entry table = root.optional_table(
        "environment", {"extra_heating", "background_lifetime", "gravity", "intensity_noise", "pointing_noise"});
    if (const auto gravity = table.find("gravity")) {
        const auto [x, y, z] = direction_in(*gravity);
        const units::acceleration each = units::standard_gravity / std::hypot(x, y, z);
        into.conditions.gravity = {x * each, y * each, z * each};
    }
    read_noise(table, into);
    into.conditions.extra_heating =
        quantity_in<units::heating_rate>(table.get("extra_heating", "0 uK/s"), sign::non_negative);
}

/// Another seed is then another apparatus, unless the sites draw phases of their own.
void warn_of_drawn_phases(const entry& root, scenario& into) {
    for (const std::string light : {"cooling", "repumper"}) {
        if (root.has(light) && root[light].has("phases") && root[light]["phases"].is_value() &&
            !(root.has("sites") && root["sites"].has("random"))) {
            into.warnings.add(molasses::warning_kinds::drawn_phases,
                              "The seed draws " + light +
                                  ".phases, and the errors hold for those phases alone. Others can move the rate by "
                                  "a quarter, and the lifetime by decades. Give the phases, or average over them "
                                  "with sites.random.");
        }
    }
}

/// Its Gamma and its Isat are the broad line's.
void read_imaging_light(const entry& table, scenario& into) {
    if (!into.atom.two_electron) {
        table.refuse("it contradicts atom.species: only Sr and Yb have a second line");
    }
    if (into.sequence) {
        table.refuse("it contradicts a sequence, which drives one line. To alternate the two lights, chop them");
    }
    if (!into.trap.holds()) {
        table.refuse(R"(it contradicts trap.kind = "none": two lines need a trap)");
    }
    const atomic_scales scales = broad_scales_of(into.atom);
    const atom_units units{scales.frequency.si(), scales.speed.si(), scales.intensity.si()};
    into.imaging_light = read_cooling(table.with_units(units), units, ~into.method.options.seed);
}

} // namespace

atomic_scales broad_scales_of(atom_choice atom) {
    atom.two_electron.value().line = broad_line;
    return scales_of(atom);
}

void read_apparatus(const entry& root, bool may_be_dark, scenario& into) {
    const std::uint64_t seed = into.method.options.seed;
    into.trap = read_trap(root["trap"], into);
    into.conditions.trap_chop = into.trap.chop;
    const bool is_dark = may_be_dark && !root.has("cooling");
    into.cooling = is_dark ? beam_list{} : read_cooling(root["cooling"], into.units, seed);
    if (into.atom.levels == level_scheme::closed) {
        if (root.has("repumper")) {
            root["repumper"].refuse(
                into.atom.two_electron
                    ? "it contradicts atom.species: for its repumpers, give atom.repumped = true"
                    : "it contradicts atom.levels = \"closed\", which takes a perfect repumper for granted");
        }
    } else if (root.has("repumper")) {
        into.repumper = read_repumper(root, into.cooling, into.units, seed);
    } else if (may_be_dark) {
        into.repumper = beam_list{};
    } else {
        root["atom"]["levels"].refuse("a hyperfine atom needs a [repumper] table, which is missing");
    }
    if (const auto second = root.find("imaging_light")) {
        read_imaging_light(*second, into);
    }
    read_surroundings(root, into);
}

scenario read_scenario(node& document) {
    const bool is_sequence = document.find("stage") != nullptr || document.find("start") != nullptr;
    const node tables = is_sequence ? document : node{};
    entry root(document);
    read_heading(root);
    const atom_choice atom = read_atom(root["atom"], root.has("imaging_light"));
    require_built(atom, root["atom"]);
    scenario result{.atom = atom, .scales = scales_of(atom)};
    root = root.with_units(result.units);

    const entry method = method_table(root);
    result.method.options.seed = method.get("seed", "1").whole(0, ~std::uint64_t{0});
    if (is_sequence) {
        result.sequence.emplace();
    }
    read_apparatus(root, is_sequence, result);
    if (result.trap.swing && !is_sequence) {
        root["trap"]["modulation"].refuse(
            "it contradicts a steady state: give a [[stage]] with the time for which it acts");
    }
    read_method(method, is_steady(result), result);
    if (result.method.with_lifetime) {
        read_optional(root["environment"], "background_lifetime", result.background_lifetime);
    }
    root["environment"].finish("a run that finds no lifetime");
    if (const auto sites = root.find("sites")) {
        result.sites = read_sites(*sites, result.method);
    }
    if (const auto imaging = root.find("imaging")) {
        result.imaging = read_imaging(*imaging, result);
    }
    if (const auto frame = root.find("frame")) {
        result.frame = read_frame(*frame, result);
    }
    if (is_sequence) {
        read_sequence(root, tables, result);
    }
    for (const doubt& found : find_doubts(document, result.units.gamma)) {
        result.warnings.add(molasses::warning_kinds::doubtful_input,
                            found.key + ": " + found.cause + (found.asks_for_unit ? "" : "."));
    }
    warn_of_drawn_phases(root, result);
    return result;
}

} // namespace engine
