#include <engine/scenario/tables.hpp>

#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

namespace {

template <int TwiceI> atom_choice built_in(const alkali<TwiceI>& species) {
    return {.twice_i = TwiceI, .species = species};
}

template <int TwiceI> atom_choice built_in(const two_electron<TwiceI>& species) {
    return {.twice_i = TwiceI - 1, .two_electron = two_electron_choice{species}};
}

/// "Rb87|87Rb|rubidium87|87rubidium"
std::string spellings(std::string_view name, const std::string& element) {
    const std::size_t digits = name.find_first_of("0123456789");
    const std::string symbol(name.substr(0, digits));
    const std::string mass(name.substr(digits));
    return joined({symbol + mass, mass + symbol, element + mass, mass + element}, "|");
}

struct own_species {
    std::string name;
    std::array<std::vector<far_line>, 3> lines;
};

units::frequency frequency_in(const entry& table) {
    if (table.one_of({"frequency", "wavelength"}) == "frequency") {
        return quantity_in<units::frequency>(table["frequency"], sign::positive);
    }
    return units::si::speed_of_light / table["wavelength"].measure(dimension::length, sign::positive) * units::Hz;
}

resonance_line resonance_in(const entry& table, int twice_j, const std::string& usual_g) {
    table.table({"frequency", "wavelength", "lifetime", "a", "b", "g_j"});
    return {frequency_in(table),
            quantity_in<units::duration>(table["lifetime"], sign::positive),
            {twice_j, quantity_in<units::frequency>(table["a"]), quantity_in<units::frequency>(table.get("b", "0 MHz")),
             table.get("g_j", usual_g).number()}};
}

std::vector<far_line> far_lines_in(const entry& list) {
    std::vector<far_line> lines;
    for (const entry& line : list.list(0, 256)) {
        line.table({"wavelength", "j", "dipole"});
        lines.push_back({quantity_in<units::length>(line["wavelength"], sign::positive), twice_spin_in(line["j"]),
                         line["dipole"].number(sign::non_negative)});
    }
    return lines;
}

atom_choice read_own_species(const entry& table) {
    const auto own = std::make_shared<own_species>();
    own->name = excerpt(table.get("name", "custom").text());
    own->lines = {far_lines_in(table.get("from_ground", "[]")), far_lines_in(table.get("from_d1", "[]")),
                  far_lines_in(table.get("from_d2", "[]"))};
    const entry ground = table["ground"].table({"a", "g_j"});
    const auto remainder = table.find("d2_remainder");
    return {
        .twice_i = twice_spin_in(table["nuclear_spin"]),
        .species = {.name = own->name,
                    .mass = quantity_in<units::mass>(table["mass"], sign::positive),
                    .g_i = table.get("g_i", "0").number(),
                    .ground = {1, quantity_in<units::frequency>(ground["a"]), {}, ground.get("g_j", "2.0023").number()},
                    .d1 = resonance_in(table["d1"], 1, "0.666"),
                    .d2 = resonance_in(table["d2"], 3, "1.334"),
                    .core_polarizability = table.get("core_polarizability", "0 au").measure(dimension::polarizability),
                    .from_ground = own->lines[0],
                    .from_d1 = own->lines[1],
                    .from_d2 = own->lines[2],
                    .d2_remainder = remainder ? polarizability_in(*remainder) : polarizability{}},
        .storage = own};
}

atom_choice read_own_line(const entry& table) {
    const auto alpha = table.find("polarizability");
    const auto leak = table.find("leak");
    return {.twice_i = twice_spin_in(table["f"]) - 1,
            .line = transition_data{quantity_in<units::mass>(table["mass"], sign::positive),
                                    quantity_in<units::length>(table["wavelength"], sign::positive),
                                    quantity_in<units::frequency>(table["linewidth"], sign::positive),
                                    table.get("g_ground", "0").number(), table.get("g_excited", "0").number(),
                                    alpha ? std::optional(alpha->measure(dimension::polarizability)) : std::nullopt,
                                    leak ? leak->number(0, 0.01) : 0}};
}

atom_choice read_species(const entry& table) {
    // An element's name alone will do where it has one stable isotope.
    const std::vector<std::pair<std::string, atom_choice>> built{
        {spellings("Li6", "lithium"), built_in(species::li6)},
        {spellings("Li7", "lithium"), built_in(species::li7)},
        {spellings("Na23", "sodium") + "|Na|sodium", built_in(species::na23)},
        {spellings("K39", "potassium"), built_in(species::k39)},
        {spellings("K40", "potassium"), built_in(species::k40)},
        {spellings("K41", "potassium"), built_in(species::k41)},
        {spellings("Rb85", "rubidium"), built_in(species::rb85)},
        {spellings("Rb87", "rubidium"), built_in(species::rb87)},
        {spellings("Cs133", "cesium") + "|caesium133|Cs|cesium|caesium", built_in(species::cs133)},
        {spellings("Sr87", "strontium"), built_in(species::sr87)},
        {spellings("Sr88", "strontium"), built_in(species::sr88)},
        {spellings("Yb171", "ytterbium"), built_in(species::yb171)},
        {spellings("Yb174", "ytterbium"), built_in(species::yb174)},
        {"custom", {}},
        {"custom-line", {}}};
    atom_choice chosen = table["species"].choice(built);
    const std::string& name = table["species"].text();
    return name == "custom" ? read_own_species(table) : name == "custom-line" ? read_own_line(table) : chosen;
}

/// A line also goes by its upper level, or by its wavelength.
void read_two_electron(const entry& table, bool has_imaging_light, two_electron_choice& own) {
    const auto spelled = [&](two_electron_line line, const std::string& words) {
        const double nanometres = wavelength_of(own.atom.upper(line).line.frequency) / units::nm;
        return words + "|" + number_text(std::round(nanometres)) + " nm";
    };
    if (!has_imaging_light && !table.has("line")) {
        table["species"].refuse(R"(it has two lines: say which one [cooling] drives, with line = "narrow" or "broad")");
    }
    const entry line = table.get("line", "narrow");
    own.line = line.choice<two_electron_line>(
        {{spelled(narrow_line, "narrow|3P1"), narrow_line}, {spelled(broad_line, "broad|1P1"), broad_line}});
    if (has_imaging_light && own.line == broad_line) {
        line.refuse(
            "it contradicts [imaging_light], which drives the broad line while [cooling] drives the narrow one");
    }
    own.dark = table.get("repumped", "false").truth() ? dark_levels::repumped : dark_levels::lost;
}

} // namespace

atom_choice read_atom(const entry& table, bool has_imaging_light) {
    table.table({"species",
                 "levels",
                 "line",
                 "cooling_to",
                 "repumping_to",
                 "name",
                 "nuclear_spin",
                 "mass",
                 "g_i",
                 "ground",
                 "d1",
                 "d2",
                 "core_polarizability",
                 "from_ground",
                 "from_d1",
                 "from_d2",
                 "d2_remainder",
                 "f",
                 "wavelength",
                 "linewidth",
                 "g_ground",
                 "g_excited",
                 "polarizability",
                 "leak",
                 "repumped"});
    atom_choice atom = read_species(table);
    const entry levels = table.get("levels", "closed");
    if (levels.name({"closed", "hyperfine"}) == "hyperfine") {
        if (atom.line) {
            levels.refuse("it contradicts species = \"custom-line\", which is one closed transition");
        }
        if (atom.two_electron) {
            levels.refuse("it contradicts the species, of which only the closed lines F = I to I + 1 are known");
        }
        atom.levels = line_in(table.get("line", "D2")) == d_line::d1 ? level_scheme::d1 : level_scheme::d2;
        if (const auto upper = table.find("cooling_to")) {
            atom.lines.cooling_to = twice_spin_in(*upper) / 2.0;
        }
        if (const auto upper = table.find("repumping_to")) {
            atom.lines.repumping_to = twice_spin_in(*upper) / 2.0;
        }
    }
    if (atom.two_electron) {
        read_two_electron(table, has_imaging_light, *atom.two_electron);
    }
    table.finish("species = " + in_quotes(table["species"].text()) + " with levels = " + in_quotes(levels.text()));
    return atom;
}

} // namespace engine
