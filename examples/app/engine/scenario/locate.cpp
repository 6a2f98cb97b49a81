// The library names a parameter by its struct and member. This finds the scenario's key for it.

#include <engine/scenario/tables.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>
#include <engine/scenario/doubts.hpp>

namespace engine {

namespace {

using translations = std::vector<std::pair<std::string_view, std::string_view>>;

/// How the library's name starts, and how the key does. The first match counts. Any other is the method's.
const translations beginnings{{"lattice.", "trap."},
                              {"open_lattice.standing", "trap.axes"},
                              {"open_lattice.", "trap."},
                              {"tweezer.", "trap."},
                              {"ideal_well.", "trap."},
                              {"turned.", "trap.turn."},
                              {"trap", "trap"},
                              {"level_shift", "trap"},
                              {"light", "cooling"},
                              {"repumper.", "repumper."},
                              {"polarization.", "cooling."},
                              {"sites", "sites"},
                              {"excited_polarizability", "trap.excited_polarizability"},
                              {"alternating_1d.", "cooling."},
                              {"offset_3d.", "cooling."},
                              {"one_axis.", "cooling."},
                              {"beams[", "cooling.beams["},
                              {"species.", "atom."},
                              {"atom", "atom"},
                              {"hyperfine_lines.", "atom."},
                              {"conditions.magnetic_field", "field.magnetic"},
                              {"conditions.extra_heating", "environment.extra_heating"},
                              {"conditions.gravity", "environment.gravity"},
                              {"conditions.intensity_noise", "environment.intensity_noise"},
                              {"conditions.pointing_noise", "environment.pointing_noise"},
                              {"conditions.trap_chop", "trap.chop"},
                              {"stage", "stage"},
                              {"start", "start"},
                              {"conditions.", "method."},
                              {"method.", "method."},
                              {"options.max_states", "method.states"},
                              {"options.tolerance", "method.energy_precision"},
                              {"options.rounds", "method.rounds"},
                              {"quantum_motion.side_states", "method.states"},
                              {"quantum_motion.", "method."},
                              {"leapfrog.", "method."},
                              {"paper_rk3.", "method."},
                              {"weighted_ensemble.", "method."},
                              {"hmcme.", "method."},
                              {"direct.", "method."},
                              {"camera.", "imaging."},
                              {"image_options.background_lifetime", "environment.background_lifetime"},
                              {"image_options.", "imaging."},
                              {"frame", "frame"},
                              {"site_grid.", "sites."},
                              {"sequence.walkers", "method.walkers"},
                              {"imaged_site.offset", "sites.spacing"}};

/// Keys that the user may have given in place of the one that the library names.
const translations stand_ins{{"intensity", "saturation"}, {"saturation", "power"},     {"waist", "diameter"},
                             {"wavelength", "detuning"},  {"frequency", "wavelength"}, {"twice_j", "j"}};

/// The choices that the library's messages suggest, as a scenario makes them.
const translations choices{{"excited_level::unshifted", "trap.excited_shift = false"},
                           {"dark_levels::repumped", "atom.repumped = true"},
                           {"hyperfine", "atom.levels = \"hyperfine\""},
                           {"rate_equations", "method.motion = \"rate-equations\""}};

/// Empty if none matches.
std::string key_of(const std::string& parameter) {
    const auto named =
        std::ranges::find_if(beginnings, [&](const auto& pair) { return parameter.starts_with(pair.first); });
    return named == beginnings.end() ? "" : std::string(named->second) + parameter.substr(named->first.size());
}

std::string in_scenario(const std::string& setting) {
    const auto choice = std::ranges::find(choices, setting, &translations::value_type::first);
    const std::string key = choice != choices.end() ? std::string(choice->second) : key_of(setting);
    return key.empty() ? '`' + setting + '`' : key;
}

/// The part of the path that the document has.
names existing(const node& document, const names& steps) {
    names found;
    const node* here = &document;
    for (std::string step : steps) {
        for (const auto& [named, given] : stand_ins) {
            step = step == named && here->find(step) == nullptr ? given : step;
        }
        if (const node* next = here->find(step)) {
            here = next;
            found.push_back(step);
        }
    }
    return found;
}

} // namespace

std::string with_scenario_keys(std::string_view message) {
    std::string result;
    for (std::size_t open = 0, close = 0;
         (open = message.find('`')) < message.size() && (close = message.find('`', open + 1)) < message.size();
         message.remove_prefix(close + 1)) {
        result.append(message.substr(0, open))
            .append(in_scenario(std::string(message.substr(open + 1, close - open - 1))));
    }
    return result.append(message);
}

void refuse_at_key(const node& document, const molasses::bad_input& fault) {
    if (fault.parameter == "checkpoint") {
        throw input_error(document.origin, "--checkpoint", fault.what());
    }
    const std::vector<doubt> doubts = find_doubts(document);
    const std::string owner = fault.parameter.substr(0, fault.parameter.find('.'));
    const bool is_other_light = owner != fault.parameter && (owner == "repumper" || owner == "imaging_light");
    const std::string parameter = fault.parameter.substr(is_other_light ? owner.size() + 1 : 0);
    const std::string key = key_of(parameter);
    names steps = key.empty() ? names{"method"} : path_steps(key);
    steps.front() = is_other_light ? owner : steps.front();

    names found = existing(document, steps);
    if (steps.size() == 4 && steps[1] == "beams" && found.size() == 3) { // a beam may take its value from the light
        if (const names shared = existing(document, {steps[0], steps[3]}); shared.size() == 2) {
            steps = found = shared;
        }
    }
    const bool key_says_it = steps.size() > 1 && found == steps && !fault.value.empty();
    const std::string cause = with_scenario_keys(
        printable(key_says_it ? fault.value + " is out of range: it must be " + fault.allowed : fault.what()));
    // A wrong unit often shows first in something that follows from it.
    const auto unit_doubt = std::ranges::find_if(doubts, &doubt::asks_for_unit);
    if (!key_says_it && key != "method.motion" && unit_doubt != doubts.end()) {
        throw input_error(unit_doubt->origin, unit_doubt->key, unit_doubt->cause + " As it stands, " + cause);
    }
    throw input_error(nearest_node(document, found).origin, path_text(found.empty() ? steps : found), cause);
}

} // namespace engine
