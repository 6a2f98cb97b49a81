#include <engine/scenario/tables.hpp>

#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

namespace {

/// The library checks these ranges only when a run starts, which is too late for `check` and for a sweep.
splitter_kind read_splitter(const entry& table, const std::string& name) {
    const auto setting = [&](const std::string& key, int& value, int least, int most) {
        value = table.get(key, std::to_string(value)).count(least, most);
    };
    splitter_kind splitter;
    if (name == "hmcme") {
        auto& method = splitter.emplace<hmcme>();
        setting("points", method.points, 3, 100);
        table.at_most_one_of({"start_states", "mothers"});
        setting(table.has("start_states") ? "start_states" : "mothers", method.mothers, 10, 100000);
        setting("lip_factor", method.lip_factor, 1, 100);
        setting("daughters", method.daughters, 2, 1000);
        method.top = table.get("top", number_text(method.top)).number(1, 4);
    } else if (name == "none") {
        setting("walkers", splitter.emplace<direct>().walkers, 1, 65536);
    } else {
        setting("walkers_per_bin", splitter.emplace<weighted_ensemble>().walkers_per_bin, 4, 4096);
    }
    std::visit([&](auto& method) { setting("replicas", method.replicas, 4, 4096); }, splitter);
    return splitter;
}

/// A scenario that tunes quantum motion's own settings means that model.
std::string usual_motion(const entry& table) {
    return table.has("solver") || table.has("states") ? "quantum" : "auto";
}

motion_model read_motion(const entry& table, bool steady, const scenario& given) {
    const entry motion = table.get("motion", usual_motion(table));
    const motion_model model = motion_in(motion);
    if (given.imaging_light && model != motion_model::automatic && model != motion_model::rate_equations) {
        motion.refuse(R"(it contradicts [imaging_light]: only "rate-equations" take two lines)");
    }
    if (model == motion_model::rate_equations && !given.trap.holds()) {
        motion.refuse(R"(it contradicts trap.kind = "none": the rate equations need a trap)");
    }
    if (model != motion_model::quantum_trajectories) {
        return model;
    }
    if (!given.trap.holds()) {
        motion.refuse("it contradicts trap.kind = \"none\": quantum motion needs a trap");
    }
    const bool solvable = steady && std::has_single_bit(static_cast<unsigned>(given.conditions.axes));
    const entry solver = table.get("solver", solvable ? "steady-state" : "trajectories");
    if (solver.name({"steady-state", "trajectories"}) == "trajectories") {
        return motion_model::quantum_trajectories;
    }
    if (!solvable) {
        solver.refuse(
            "it contradicts the rest: the steady state needs one moving axis, and light that does not change");
    }
    return motion_model::quantum_steady_state;
}

void read_sampling(const entry& table, scenario& given) {
    method_choice& method = given.method;
    const entry splitter = table.get("splitter", method.wants_lifetime ? "weighted-ensemble" : "none");
    const std::string name = splitter.name({"weighted-ensemble", "hmcme", "none|direct"});
    if (name != "none" && !method.wants_lifetime) {
        splitter.refuse(std::string("it contradicts ") +
                        (given.trap.holds() ? "lifetime = false" : "trap.kind = \"none\"") +
                        ": a splitter serves to find a lifetime");
    }
    method.splitter = read_splitter(table, name);
    // Under "auto" and "semiclassical" the key stays out of the resolved scenario unless it is given.
    const bool is_classical = !method.is_quantum() && method.motion != motion_model::rate_equations;
    if (method.motion == motion_model::wave_packet || method.motion == motion_model::mean_force ||
        (is_classical && table.has("integrator"))) {
        method.paper_integrator = table.get("integrator", "leapfrog").choice({"leapfrog", "paper-rk3|rk3"}) == 1;
    }
    read_limits(table, given);
}

void read_sequence_method(const entry& table, scenario& into) {
    method_choice& method = into.method;
    method.motion = motion_in(table.get("motion", table.has("states") ? "quantum" : "auto"));
    into.sequence->split = table.get("splitter", "weighted-ensemble").choice({"weighted-ensemble", "none|direct"}) == 0;
    if (const auto walkers = table.find("walkers")) {
        into.sequence->walkers = walkers->count(1, 65536);
    }
    if (const auto states = method.is_quantum() ? table.find("states") : std::nullopt) {
        method.states = states->count(4, 400);
    }
    method.options.precision = table.get("precision", "0.1").number(1e-4, 10);
    method.options.energy_precision = table.get("energy_precision", "0.02").number(1e-8, 10);
    read_optional(table, "time_limit", method.options.time_limit);
    read_limits(table, into);
    table.finish("a sequence with motion = " + in_quotes(table["motion"].text()));
}

} // namespace

motion_model motion_in(const entry& motion) {
    return motion.choice<motion_model>({{"auto", motion_model::automatic},
                                        {"wave-packet", motion_model::wave_packet},
                                        {"semiclassical", motion_model::semiclassical},
                                        {"mean-force", motion_model::mean_force},
                                        {"quantum", motion_model::quantum_trajectories},
                                        {"rate-equations", motion_model::rate_equations}});
}

void read_limits(const entry& table, scenario& into) {
    method_choice& method = into.method;
    const bool has_step = method.motion != motion_model::rate_equations;
    if (const auto step = has_step ? table.find("step") : std::nullopt) {
        method.step = step->measure(dimension::duration, sign::positive) * into.units.gamma;
    }
    if (const auto work = table.find("work_limit")) {
        method.options.work_limit = work->number(sign::positive);
    }
    if (const auto rounds = table.find("rounds")) {
        method.options.rounds = rounds->whole(1, std::uint64_t{1} << 53U);
    }
}

entry method_table(const entry& root) {
    return root.optional_table("method", {"motion",           "axes",       "splitter",   "seed",   "precision",
                                          "energy_precision", "time_limit", "work_limit", "rounds", "lifetime",
                                          "integrator",       "step",       "solver",     "states", "replicas",
                                          "walkers_per_bin",  "walkers",    "points",     "top",    "mothers",
                                          "start_states",     "lip_factor", "daughters"});
}

void read_method(const entry& table, bool steady, scenario& into) {
    method_choice& method = into.method;
    into.conditions.axes = axes_in(table.get("axes", "xyz"));
    if (into.sequence) {
        read_sequence_method(table, into);
        return;
    }
    method.motion = read_motion(table, steady, into);
    const bool solved = method.motion == motion_model::quantum_steady_state;

    const entry lifetime = table.get("lifetime", into.trap.holds() ? "true" : "false");
    method.wants_lifetime = lifetime.truth();
    if (method.wants_lifetime && !into.trap.holds()) {
        lifetime.refuse("it contradicts trap.kind = \"none\": a free atom has no site to leave");
    }
    if (!method.wants_lifetime && table.has("precision")) {
        into.warnings.add(molasses::warning_kinds::no_effect,
                          "method.precision is the lifetime's, and has no effect on a run that finds none. "
                          "method.energy_precision decides how long it takes.");
    }
    if (method.wants_lifetime || table.has("precision")) {
        method.options.precision = table.get("precision", "0.1").number(1e-4, 10);
    }
    method.options.energy_precision =
        table.get("energy_precision", solved ? "0.003" : "0.02").number(1e-8, solved ? 0.5 : 10);
    read_optional(table, "time_limit", method.options.time_limit);

    if (!solved) {
        read_sampling(table, into);
    } else if (const auto splitter = table.find("splitter");
               splitter && splitter->name({"weighted-ensemble", "hmcme", "none|direct"}) != "none") {
        splitter->refuse("it contradicts solver = \"steady-state\", which samples nothing");
    }
    if (const auto states = method.is_quantum() ? table.find("states") : std::nullopt) {
        method.states = states->count(solved ? 8 : 4, 400);
    }
    table.finish("motion = " + in_quotes(table["motion"].text()) + " with " +
                 (solved ? "solver = \"steady-state\"" : "splitter = " + in_quotes(table["splitter"].text())));
}

} // namespace engine
