#include <engine/scenario/tables.hpp>

#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

namespace {

/// The library checks these ranges only when a run starts, which is too late for `check` and for a sweep.
any_splitter read_splitter(const entry& table, const std::string& name) {
    const auto setting = [&](const std::string& key, int& value, int least, int most) {
        value = table.get(key, std::to_string(value)).count(least, most);
    };
    decltype(any_splitter::kind) splitter;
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
    return {splitter};
}

/// A scenario that tunes quantum motion's own settings means that model.
std::string usual_motion(const entry& table) {
    return table.has("solver") || table.has("states") ? "quantum" : "auto";
}

model_kind read_motion(const entry& table, bool steady, const scenario& given) {
    const entry motion = table.get("motion", usual_motion(table));
    const model_kind model = motion_in(motion);
    if (given.imaging_light && model != model_kind::automatic && model != model_kind::rate_equations) {
        motion.refuse(R"(it contradicts [imaging_light]: only "rate-equations" take two lines)");
    }
    if (model == model_kind::rate_equations && !given.trap.holds()) {
        motion.refuse(R"(it contradicts trap.kind = "none": the rate equations need a trap)");
    }
    if (model != model_kind::quantum_motion) {
        return model;
    }
    if (!given.trap.holds()) {
        motion.refuse("it contradicts trap.kind = \"none\": quantum motion needs a trap");
    }
    const bool solvable = steady && std::has_single_bit(static_cast<unsigned>(given.conditions.axes));
    const entry solver = table.get("solver", solvable ? "steady-state" : "trajectories");
    if (solver.name({"steady-state", "trajectories"}) == "trajectories") {
        return model_kind::quantum_motion;
    }
    if (!solvable) {
        solver.refuse("it contradicts the rest: the steady state needs one moving axis, and a light and a trap that do "
                      "not change");
    }
    return model_kind::exact_solver;
}

void read_sampling(const entry& table, scenario& given) {
    method_choice& method = given.method;
    const entry splitter = table.get("splitter", method.with_lifetime ? "weighted-ensemble" : "none");
    const std::string name = splitter.name({"weighted-ensemble", "hmcme", "none|direct"});
    if (name != "none" && !method.with_lifetime) {
        splitter.refuse(std::string("it contradicts ") +
                        (given.trap.holds() ? "lifetime = false" : "trap.kind = \"none\"") +
                        ": a splitter serves to find a lifetime");
    }
    method.splitter = read_splitter(table, name);
    // Under "auto" and "semiclassical" the key stays out of the resolved scenario unless it is given.
    const bool is_classical = !method.is_quantum() && method.model != model_kind::rate_equations;
    if (method.model == model_kind::wave_packet || method.model == model_kind::mean_force ||
        (is_classical && table.has("integrator"))) {
        method.paper_integrator = table.get("integrator", "leapfrog").choice({"leapfrog", "paper-rk3|rk3"}) == 1;
    }
    read_limits(table, given);
}

void read_sequence_method(const entry& table, scenario& into) {
    method_choice& method = into.method;
    method.model = motion_in(table.get("motion", table.has("states") ? "quantum" : "auto"));
    method.splitter =
        table.get("splitter", "weighted-ensemble")
            .choice<any_splitter>(
                {{"weighted-ensemble", {weighted_ensemble{}}}, {"hmcme", {hmcme{}}}, {"none|direct", {direct{}}}});
    if (const auto replicas = table.find("replicas")) {
        std::visit([&](auto& splitter) { splitter.replicas = replicas->count(4, 4096); }, method.splitter.kind);
    }
    if (const auto integrator = method.is_quantum() ? std::nullopt : table.find("integrator")) {
        method.paper_integrator = integrator->choice({"leapfrog", "paper-rk3|rk3"}) == 1;
    }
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

model_kind motion_in(const entry& motion) {
    return motion.choice<model_kind>({{"auto", model_kind::automatic},
                                      {"wave-packet", model_kind::wave_packet},
                                      {"semiclassical", model_kind::semiclassical},
                                      {"mean-force", model_kind::mean_force},
                                      {"quantum", model_kind::quantum_motion},
                                      {"rate-equations", model_kind::rate_equations}});
}

void read_limits(const entry& table, scenario& into) {
    method_choice& method = into.method;
    const bool has_step = method.model != model_kind::rate_equations;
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
    method.model = read_motion(table, steady, into);
    const bool solved = method.model == model_kind::exact_solver;

    const entry lifetime = table.get("lifetime", into.trap.holds() ? "true" : "false");
    method.with_lifetime = lifetime.truth();
    if (method.with_lifetime && !into.trap.holds()) {
        lifetime.refuse("it contradicts trap.kind = \"none\": a free atom has no site to leave");
    }
    if (!method.with_lifetime && table.has("precision")) {
        into.warnings.add(molasses::warning_kinds::no_effect,
                          "method.precision is the lifetime's, and has no effect on a run that finds none. "
                          "method.energy_precision decides how long it takes.");
    }
    if (method.with_lifetime || table.has("precision")) {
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
