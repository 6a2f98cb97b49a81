#pragma once

// Checks a sequence's start, and gathers its parameters and warnings.

#include <molasses/analysis/detail/sequence/timeline.hpp>

namespace molasses::detail {

/// The mean energy of each axis, as in a harmonic well: (n + 1/2) omega, or (omega / 2) coth(omega / 2 kT).
inline vec3<double> start_energies(const initial_state& start, const mean_trap& trap) {
    if ((start.temperature ? 1 : 0) + (start.mean_quanta ? 1 : 0) + (start.steady ? 1 : 0) > 1) {
        throw bad_input("a start has at most one of temperature, mean_quanta and steady", "start");
    }
    require_non_negative("start.temperature", start.temperature.value_or(units::energy{}));
    require(!start.mean_quanta || trap.holds(), "start.mean_quanta", "given", "left out for an atom with no trap");
    vec3<double> energies{};
    for (std::size_t a = 0; a < 3; ++a) {
        const double quanta = start.mean_quanta ? (*start.mean_quanta)[a] : 0;
        require_between("start.mean_quanta", quanta, 0.0, 1e9);
        const double half = trap.frequency[a] / 2;
        require(!trap.holds() || !trap.moves[a] || half > 0, {"trap", "the trap frequency along a moving axis"}, 0,
                "above 0");
        const double thermal = start.temperature.value_or(units::energy{}) / trap.setup.scales().energy;
        energies[a] = thermal == 0 ? (2 * quanta + 1) * half : half > 0 ? half / std::tanh(half / thermal) : thermal;
    }
    return energies;
}

/// A share for every ground state.
inline std::vector<double> start_sublevels(const initial_state& start, const flat_apparatus& setup) {
    const std::vector<std::size_t>& levels = setup.terms().ground_level;
    const auto cooled = static_cast<std::size_t>(std::ranges::count(levels, 0));
    const std::vector<double> given = start.sublevels.empty() ? std::vector<double>(cooled, 1.0) : start.sublevels;
    require(given.size() == cooled || given.size() == levels.size(),
            {"start.sublevels", "the number of start.sublevels"}, given.size(),
            cooled == levels.size() ? text(cooled) : text(cooled, " or ", levels.size()));
    for (const double share : given) {
        require_between("start.sublevels", share, 0.0, 1e100);
    }
    require(std::ranges::max(given) > 0, "start.sublevels", "all 0", "above 0 for some sublevel");
    std::vector<double> shares;
    shares.reserve(levels.size());
    auto next = given.begin();
    for (const std::size_t level : levels) {
        shares.push_back(level == 0 || given.size() > cooled ? *next++ : 0);
    }
    return shares;
}

/// The side states that hold an atom with these energies, in a well that is as shallow as this share of the basis's.
/// A wave that is handed to classical motion needs its tail too.
inline vec3<double> side_states_for(const timeline& line, const vec3<double>& energies, double share_of_depth) {
    const double each = std::ranges::all_of(line.stages, &timed_stage::is_on_grid) ? 3 : 5;
    vec3<double> states{};
    for (const std::size_t a : line.followed_axes) {
        const double quanta =
            energies[a] / 2 * (1 + 1 / share_of_depth) / mean_frequency(line.basis.deepest.value(), a) - 0.5;
        states[a] = std::clamp(5 + each * quanta, 6.0, 32.0);
    }
    return states;
}

/// A stage that is far too short for recoil to fill the well needs no cooling. A free atom's heating is in the result.
inline bool applies_to_stage(const warning& one, double seconds) {
    const std::optional<double> fill_time = one.field("fill_time_s");
    return !one.is(warning_kinds::uncooled_axis) || (fill_time && seconds > 0.1 * *fill_time);
}

/// The first stage's parameters, and what each later one changes.
inline record sequence_notes(const sequence& given, const timeline& line) {
    record all;
    const initial_state& start = given.start;
    all.add("start.temperature", start.temperature);
    all.add("start.mean_quanta", start.mean_quanta ? std::optional(list(*start.mean_quanta)) : std::nullopt);
    all.add("start.steady", start.steady ? "true" : "false");
    if (!start.temperature && !start.mean_quanta && !start.steady) {
        all.warnings.add(warning_kinds::start,
                         "The atoms start in the well's lowest state. Give `start.temperature` if yours do not.");
    }
    const mean_trap& first = line.start();
    const vec3<double> energies = start_energies(start, first);
    if (first.holds() && std::ranges::max(energies) > first.site.depth / 6) {
        all.warnings.add(warning_kinds::start,
                         "The start is hotter than a sixth of the depth. It holds only the bound atoms, whose "
                         "mean energy is less than that temperature suggests.");
    }
    record last;
    for (const timed_stage& stage : line.stages) {
        watch::poll();
        const record own = stage.middle->notes();
        all.add(stage.name + ".duration", stage.given->duration);
        all.add(stage.name + ".passes", stage.passes > 1 ? std::optional(stage.passes) : std::nullopt);
        for (const auto& parameter : own.parameters) {
            if (std::ranges::find(last.parameters, parameter) == last.parameters.end()) {
                all.add(stage.name + (stage.changes() ? ".halfway." : ".") + parameter.first, parameter.second);
            }
        }
        const double seconds = stage.given->duration.si() * static_cast<double>(stage.passes);
        for (const warning& one : own.warnings) {
            if (applies_to_stage(one, seconds)) {
                all.warnings.add(one);
            }
        }
        last = own;
    }
    return all;
}

/// What those leave out, and a checkpoint needs to tell one sequence from another.
inline record further_notes(const timeline& line, const std::vector<double>& sublevels) {
    record all = line.before->notes();
    for (const double share : sublevels) {
        all.add("start.sublevels", share);
    }
    for (const timed_stage& stage : line.stages) {
        all.add(stage.name + ".imaged", stage.given->imaged);
        if (stage.changes()) {
            all.describe(stage.given->recipe.setup(stage.moment(0.2113, stage.begins)));
        }
    }
    return all;
}

} // namespace molasses::detail
