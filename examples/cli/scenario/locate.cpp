// The library names a parameter by its struct and member. This finds the scenario's key for it.

#include <cli/scenario/tables.hpp>

#include <cli/input/input_error.hpp>
#include <cli/input/text.hpp>

namespace cli {

namespace {

using translations = std::vector<std::pair<std::string_view, std::string_view>>;

/// How the library's name starts, and how the key does. The first match counts.
const translations beginnings{{"lattice.", "trap."},
                              {"tweezer.", "trap."},
                              {"ideal_well.", "trap."},
                              {"turned.", "trap.turn."},
                              {"the trap's wavelength", "trap.wavelength"},
                              {"excited_polarizability", "trap.excited_polarizability"},
                              {"alternating_1d.", "cooling."},
                              {"offset_3d.", "cooling."},
                              {"one_axis.", "cooling."},
                              {"beams[", "cooling.beams["},
                              {"species.", "atom."},
                              {"atom.", "atom."},
                              {"hyperfine_lines.", "atom."},
                              {"conditions.magnetic_field", "field.magnetic"},
                              {"conditions.extra_heating", "environment.extra_heating"},
                              {"conditions.", "method."},
                              {"options.max_states", "method.states"},
                              {"options.tolerance", "method.energy_precision"},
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
                              {"site_grid.", "sites."},
                              {"imaged_site.offset", "sites.spacing"}};

/// For a message that names no parameter: a word in it, and the key that it most likely concerns.
const translations topics{{"species data", "trap.kind"},
                          {"of memory", "method"},
                          {"excited", "trap"},
                          {"repumper", "repumper"},
                          {"beam", "cooling"},
                          {"light", "cooling"},
                          {"detuning", "cooling"},
                          {"trap", "trap"},
                          {"well", "trap"},
                          {"", "method"}};

/// Keys that the user may have given in place of the one that the library names.
const translations stand_ins{
    {"intensity", "saturation"}, {"wavelength", "detuning"}, {"frequency", "wavelength"}, {"twice_j", "j"}};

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

void refuse_at_key(const node& document, const molasses::bad_input& fault) {
    std::string cause = printable(fault.what());
    const bool repumper = cause.starts_with(in_repumper);
    cause.erase(0, repumper ? in_repumper.size() : 0);

    const std::size_t equals = cause.find(" = ");
    const auto named = std::find_if(beginnings.begin(), beginnings.end(), [&](const auto& pair) {
        return equals != std::string::npos && cause.starts_with(pair.first);
    });
    names steps;
    if (named == beginnings.end()) {
        const auto mentioned = [&](const auto& pair) { return cause.find(pair.first) != std::string::npos; };
        steps = path_steps(std::find_if(topics.begin(), topics.end(), mentioned)->second);
    } else {
        steps = path_steps(std::string(named->second) + cause.substr(0, equals).substr(named->first.size()));
    }
    steps.front() = repumper ? "repumper" : steps.front();

    names found = existing(document, steps);
    if (steps.size() == 4 && steps[1] == "beams" && found.size() == 3) { // a beam may take its value from the light
        if (const names shared = existing(document, {steps[0], steps[3]}); shared.size() == 2) {
            steps = found = shared;
        }
    }
    if (named != beginnings.end() && found == steps) { // the key says what the name did
        cause.erase(0, equals + 3);
    }
    throw input_error(nearest_node(document, found).origin, path_text(found.empty() ? steps : found), cause);
}

} // namespace cli
