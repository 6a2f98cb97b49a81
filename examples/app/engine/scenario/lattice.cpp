// Reads a lattice: its standing waves, and the light sheet that may hold the atom beside them.

#include <engine/input/text.hpp>
#include <engine/scenario/beam_size.hpp>
#include <engine/scenario/trap_depth.hpp>

namespace engine {

using namespace molasses;

namespace {

/// Two beams that cross at the full angle theta have fringes wavelength / (2 sin(theta / 2)) apart.
double accordion_period(double wavelength, double half_angle) {
    return wavelength / (2 * std::sin(half_angle));
}

void refuse_plain_angle(const entry& table, double wavelength) {
    if (const auto angle = table.find("angle")) {
        const double size = angle->measure(dimension::angle, sign::positive);
        const auto reading = [&](double half) {
            return number_text(1e6 * accordion_period(wavelength, half), 4) + " um";
        };
        angle->refuse("it is ambiguous: write full_angle, between the two beams, for a period of " + reading(size / 2) +
                      ", or half_angle for " + reading(size));
    }
}

class lattice_reader {
public:
    lattice_reader(entry table, const scenario& given) : top_(std::move(table)), given_(&given) {
        if (const auto some = top_.find("axes")) {
            trap_.standing = axes_in(*some);
        }
        for (std::size_t a = 0; a < 3; ++a) {
            const std::string letter(1, "xyz"[a]);
            if (has_axis(trap_.standing, a)) {
                waves_.emplace_back(a, top_.has(letter) ? axis_table(top_[letter]) : top_);
            } else if (top_.has(letter)) {
                top_[letter].refuse("it contradicts trap.axes, by which this axis has no standing wave");
            }
        }
    }

    void read(trap_choice& into) {
        read_light_effects(top_, trap_.waves);
        read_common_colour();
        for (const names& keys : {beam_strengths, spacing_keys, size_keys}) {
            refuse_if_replaced(keys, keys);
        }
        refuse_if_replaced({"excited_polarizability"}, {"excited_polarizability", "wavelength"});
        for (const auto& [axis, own] : waves_) {
            into.beams.at(axis) = read_wave(axis, own);
        }
        if (trap_.standing == axes::xyz) {
            if (top_.has("sheet")) {
                top_["sheet"].refuse(R"(it needs an axis with no standing wave: give trap.axes = "xy", or the like)");
            }
            into.kind = trap_.waves;
            return;
        }
        if (const auto sheet = top_.find("sheet")) {
            const auto thin = static_cast<std::size_t>(std::countr_one(static_cast<unsigned>(trap_.standing)));
            into.beams.at(thin) = read_sheet(*sheet, thin);
        }
        into.kind = trap_;
    }

private:
    static entry axis_table(const entry& table) {
        return table.table({"wavelength", "intensity", "depth", "power", "frequency", "waist", "diameter", "period",
                            "full_angle", "half_angle", "angle", "polarization", "excited_polarizability"});
    }

    [[nodiscard]] bool is_top(const entry& table) const { return &table.raw() == &top_.raw(); }

    [[nodiscard]] bool each_axis_has(const names& keys) const {
        return std::ranges::all_of(waves_,
                                   [&](const auto& wave) { return !is_top(wave.second) && wave.second.has_any(keys); });
    }

    void refuse_if_replaced(const names& keys, const names& replacing) const {
        for (const std::string& key : keys) {
            if (top_.has(key) && each_axis_has(replacing)) {
                top_[key].refuse("it would have no effect, since each axis replaces it");
            }
        }
    }

    void read_common_colour() {
        refuse_if_replaced({"wavelength", "detuning", "line"}, {"wavelength"});
        if (each_axis_has({"wavelength"})) {
            return;
        }
        lattice& waves = trap_.waves;
        top_.at_most_one_of({"line", "wavelength"});
        if (top_.one_of({"detuning", "wavelength"}) == "wavelength") {
            wavelength_ = waves.wavelength.emplace(quantity_in<units::length>(top_["wavelength"], sign::positive));
            return;
        }
        waves.line = line_in(top_["line"]);
        const units::frequency detuning = waves.detuning.emplace(quantity_in<units::frequency>(top_["detuning"]));
        // For recoils and periods the line's centre of gravity will do. The library refuses light with no frequency.
        const alkali_data& species = given_->atom.species;
        const units::frequency light = (waves.line == d_line::d1 ? species.d1 : species.d2).frequency + detuning;
        wavelength_ = light > units::frequency{} ? wavelength_of(light) : units::um;
    }

    trap_beam_geometry read_wave(std::size_t axis, const entry& own) {
        lattice_axis& wave = *std::array{&trap_.waves.x, &trap_.waves.y, &trap_.waves.z}.at(axis);
        if (!is_top(own)) {
            read_optional(own, "wavelength", wave.wavelength);
            read_polarizations(own, axis, wave);
        }
        trap_beam_geometry beam{wave.wavelength.value_or(wavelength_).si()};
        refuse_plain_angle(owner_of({"angle"}, own, top_), beam.wavelength);
        beam.period = read_period(owner_of(spacing_keys, own, top_), beam.wavelength, wave);

        const entry& sized = owner_of(size_keys, own, top_);
        const entry& strong = own.has_any(beam_strengths) ? own : top_;
        read_strength(strong, sized, beam, wave);
        if (const auto size = strong.has("power") || trap_.standing != axes::xyz ? size_in(sized) : std::nullopt) {
            beam.area = size->area();
            trap_.waists.at(axis).at(axis == 0 ? 1 : 0) = size->waists[0];
            trap_.waists.at(axis).at(axis == 2 ? 1 : 2) = size->waists[1];
        }
        if (!is_top(own)) {
            own.finish(own.has_any(size_keys) && beam.area == 0 ? "a lattice on three axes that is given by no power"
                                                                : "trap.excited_shift = false");
        }
        return beam;
    }

    /// Of a wave or a sheet that runs along this axis.
    template <class Beam> void read_polarizations(const entry& table, std::size_t axis, Beam& beam) const {
        if (const auto given = table.find("polarization")) {
            vec3<double> along{};
            along.at(axis) = 1;
            beam.polarization = polarization_in(*given, along);
        }
        if (trap_.waves.excited == excited_level::shifted && table.has("excited_polarizability")) {
            beam.excited_polarizability = polarizability_in(table["excited_polarizability"]);
        }
    }

    double read_period(const entry& table, double wavelength, lattice_axis& wave) {
        if (!table.has_any(spacing_keys)) {
            return wavelength / 2;
        }
        const std::string key = table.one_of(spacing_keys);
        if (key == "period") {
            return (is_top(table) ? trap_.waves.period : wave.period)
                .emplace(quantity_in<units::length>(table[key], sign::positive))
                .si();
        }
        const double half = table[key].measure(dimension::angle, sign::positive) / (key == "full_angle" ? 2 : 1);
        if (const std::string& bare = table[key].raw().text; table[key].raw().is_bare_angle) {
            table[key].refuse("a bare angle is ambiguous here: write \"" + bare + " deg\", or \"" + bare + " rad\"");
        }
        if (half > 0.5001 * std::numbers::pi) {
            table[key].refuse(in_quotes(table[key].text()) + " is out of range: two beams cross at 180 deg at most");
        }
        return wave.period.emplace(units::length::from_si(accordion_period(wavelength, half))).si();
    }

    void read_strength(const entry& table, const entry& sized, const trap_beam_geometry& beam, lattice_axis& wave) {
        const std::string key = table.one_of(beam_strengths);
        const entry value = table[key];
        if (key == "power") {
            wave.intensity = intensity_by_power(value, sized, sign::positive);
        } else if (key == "frequency") {
            wave.depth = depth_by_frequency(value, wave_curvature(beam.period), *given_);
        } else if (key == "intensity") {
            read_optional(table, key, is_top(table) ? trap_.waves.intensity : wave.intensity);
        } else if (const units::energy depth = depth_in(value, beam, *given_); is_top(table)) {
            share_depth(value, depth, wave);
        } else {
            wave.depth = depth;
        }
    }

    /// Recoils differ between axes of different wavelengths or periods.
    void share_depth(const entry& value, units::energy depth, lattice_axis& wave) {
        const units::energy first = trap_.waves.depth.value_or(depth);
        trap_.waves.depth = first;
        if (depth != first) {
            wave.depth = depth;
        }
        if (value.text().ends_with(" Er") && std::abs(depth / first - 1) > 0.01) {
            value.refuse(in_quotes(value.text()) + " is ambiguous, as the axes' wavelengths differ: it could mean " +
                         number_text(first / units::uK, 4) + " uK or " + number_text(depth / units::uK, 4) +
                         " uK. Give each axis its own depth, or write Er_photon for each axis's own recoil");
        }
    }

    trap_beam_geometry read_sheet(const entry& table, std::size_t thin) {
        table.table({"wavelength", "waist", "diameter", "intensity", "depth", "power", "frequency", "polarization",
                     "excited_polarizability"});
        const entry sized = table[table.one_of(size_keys)];
        const beam_size size = size_in(table).value_or(beam_size{});
        light_sheet sheet{quantity_in<units::length>(table["wavelength"], sign::positive),
                          std::min(size.waists[0], size.waists[1])};
        const trap_beam_geometry beam{sheet.wavelength.si(), 0, sized.is_value() ? 0 : size.area()};
        read_polarizations(table, thin == 0 ? 1 : 0, sheet);
        const std::string key = table.one_of(beam_strengths);
        if (key == "power" && sized.is_value()) {
            sized.refuse(R"(with a power it takes the sheet's two sizes, as in ["5 um", "100 um"])");
        } else if (key == "power") {
            sheet.intensity = intensity_by_power(table[key], table, sign::positive);
        } else if (key == "intensity") {
            read_optional(table, key, sheet.intensity);
        } else {
            sheet.depth = key == "depth" ? depth_in(table[key], beam, *given_)
                                         : depth_by_frequency(table[key], waist_curvature(sheet.waist), *given_);
        }
        table.finish("trap.excited_shift = false");
        trap_.sheet = sheet;
        return beam;
    }

    entry top_;
    const scenario* given_;
    open_lattice trap_{.standing = axes::xyz};
    std::vector<std::pair<std::size_t, entry>> waves_; ///< each standing wave's axis, and its own table or the top
    units::length wavelength_{};                       ///< of those with none of their own
};

} // namespace

void read_lattice(const entry& table, const scenario& given, trap_choice& into) {
    lattice_reader(table, given).read(into);
}

} // namespace engine
