#pragma once

// The readers of a scenario's tables, and what they share.

#include <engine/scenario/scenario.hpp>

namespace engine {

// Each list has keys that say the same thing.
inline const names light_strengths{"intensity", "saturation", "power"};
inline const names beam_strengths{"intensity", "depth", "power", "frequency"};
inline const names tweezer_strengths{"power", "depth", "radial_frequency", "axial_frequency"};
inline const names spacing_keys{"period", "full_angle", "half_angle"};

[[nodiscard]] atom_choice read_atom(const entry& table, bool has_imaging_light);
[[nodiscard]] trap_choice read_trap(const entry& table, const scenario& given);
/// It fills in the trap's kind and its beams. `given` has the atom.
void read_lattice(const entry& table, const scenario& given, trap_choice& into);
[[nodiscard]] light_kind read_cooling(const entry& table, const atom_units& units, std::uint64_t seed);
/// With no `kind` of its own, the repumper takes the cooling light's paths.
[[nodiscard]] light_kind read_repumper(const entry& root, const light_kind& cooling, const atom_units& units,
                                       std::uint64_t seed);
/// The tables that a stage may change: trap, light, field and environment. `into` has the atom and the seed.
void read_apparatus(const entry& root, bool may_be_dark, scenario& into);
/// `tables` is the scenario as it was before any reading. `into` has all but the method and the camera.
void read_sequence(const entry& root, const node& tables, scenario& into);
[[nodiscard]] molasses::chop chop_in(const entry& table);
/// Its frequency and its phase. The caller reads its amplitude.
[[nodiscard]] modulation modulation_in(const entry& table);
/// The keys that a sequence and a steady state share.
void read_limits(const entry& table, scenario& into);
[[nodiscard]] molasses::model_kind motion_in(const entry& motion);
[[nodiscard]] entry method_table(const entry& root);
/// Fills in the method and the axes, given the rest. `steady` says whether the light is.
void read_method(const entry& table, bool steady, scenario& into);
[[nodiscard]] std::vector<molasses::imaged_site> read_sites(const entry& table, const method_choice& method);
[[nodiscard]] imaging_choice read_imaging(const entry& table, const scenario& given);
[[nodiscard]] molasses::frame_options read_frame(const entry& table, const scenario& given);

template <class Quantity> constexpr dimension dimension_of() {
    namespace u = molasses::units;
    constexpr std::array matches{std::pair{std::same_as<Quantity, u::length>, dimension::length},
                                 std::pair{std::same_as<Quantity, u::duration>, dimension::duration},
                                 std::pair{std::same_as<Quantity, u::frequency>, dimension::frequency},
                                 std::pair{std::same_as<Quantity, u::rate>, dimension::rate},
                                 std::pair{std::same_as<Quantity, u::energy>, dimension::energy},
                                 std::pair{std::same_as<Quantity, u::heating_rate>, dimension::heating_rate},
                                 std::pair{std::same_as<Quantity, u::intensity>, dimension::intensity},
                                 std::pair{std::same_as<Quantity, u::power>, dimension::power},
                                 std::pair{std::same_as<Quantity, u::magnetic_field>, dimension::magnetic_field},
                                 std::pair{std::same_as<Quantity, u::mass>, dimension::mass},
                                 std::pair{std::same_as<Quantity, u::speed>, dimension::speed}};
    return std::find_if(matches.begin(), matches.end(), [](auto match) { return match.first; })->second;
}

template <class Quantity> Quantity quantity_in(const entry& value, sign allowed = sign::any) {
    constexpr dimension wanted = dimension_of<Quantity>();
    return Quantity::from_si(value.measure(wanted, allowed));
}

/// Sets `to` if the table has the key. The value must be above 0.
template <class Quantity> void read_optional(const entry& table, const std::string& key, std::optional<Quantity>& to) {
    if (const auto value = table.find(key)) {
        to = quantity_in<Quantity>(*value, sign::positive);
    }
}

[[nodiscard]] molasses::axes axes_in(const entry& value);
[[nodiscard]] double angle_in(const entry& value);
[[nodiscard]] molasses::vec3<double> direction_in(const entry& value);
/// A name, a table with an `angle`, or three components. `along` is the direction of the beam.
[[nodiscard]] molasses::vec3<std::complex<double>> polarization_in(const entry& value,
                                                                   const molasses::vec3<double>& along);
[[nodiscard]] molasses::d_line line_in(const entry& value);
/// Twice an angular momentum that is written as 2, 1.5 or "3/2".
[[nodiscard]] int twice_spin_in(const entry& value);
[[nodiscard]] molasses::polarizability polarizability_in(const entry& table);

} // namespace engine
