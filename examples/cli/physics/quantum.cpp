#include <cli/physics/any_light.hpp>
#include <cli/physics/any_trap.hpp>
#include <cli/physics/solvers.hpp>

#include <molasses/quantum/steady_state.hpp>

namespace cli {

using namespace molasses;

namespace {

steady_state_options steady_options(const scenario& given, const run_options& options) {
    steady_state_options wanted{.tolerance = options.energy_precision,
                                .lifetime_tolerance = given.method.wants_lifetime ? options.precision : 10};
    wanted.max_states = given.method.states.value_or(wanted.max_states);
    wanted.stop = [options, start = std::chrono::steady_clock::now()] {
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        return (options.stop && options.stop()) || (options.time_limit && spent.count() > options.time_limit->si());
    };
    return wanted;
}

/// The scenario's `states` are those of the one moving axis, or else those of the sides.
template <class Tag> auto simulator_of(const scenario& given) {
    quantum_motion motion{.step = given.method.step};
    (std::has_single_bit(static_cast<unsigned>(given.conditions.axes)) ? motion.states : motion.side_states) =
        given.method.states;
    return make_simulator(Tag::make(given.atom), trap_of(given), light_of<Tag>(given), given.conditions, motion);
}

template <class Simulator, class Splitter>
run_findings follow(const Simulator& simulator, const Splitter& splitter, bool wants_lifetime,
                    const run_options& options) {
    if (!wants_lifetime) {
        return {.result = {equilibrium(simulator, splitter, options)}, .has_lifetime = false};
    }
    try {
        return {.result = site_lifetime(simulator, splitter, options)};
    } catch (const bad_input& fault) { // a grid that stops short of the lips may still give the means
        run_findings found = follow(simulator, direct{}, false, options);
        found.result.record.warnings.push_back(std::string("There is no lifetime: ") + fault.what() + ".");
        return found;
    }
}

template <class T> std::vector<double> numbers(const vec3<T>& values) {
    return {values.begin(), values.end()};
}

std::vector<figure> figures_of(const grid_report& grid, bool has_sides) {
    const auto largest = [](const vec3<estimate>& shares) {
        return *std::max_element(shares.begin(), shares.end(),
                                 [](estimate a, estimate b) { return a.value < b.value; });
    };
    return {{"axis_energy_uK", std::vector(grid.axis_energy_uK.begin(), grid.axis_energy_uK.end())},
            {"grid_states", numbers(grid.states), "grid", "states along x, y, z, each in turn"},
            {"grid_side_states", numbers(grid.side_states), has_sides ? "  its sides" : "", "states"},
            {"step_per_gamma", grid.step, "  its step", "/ Gamma"},
            {"edge_population", largest(grid.edge_population), "  at its edge", "of all atoms"},
            {"escaping_edge_population", largest(grid.escaping_edge_population), has_sides ? " " : "",
             "of those that hop"}};
}

} // namespace

model_choice choose_motion(const scenario& given) {
    return with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) {
        const auto choose_in = [&](const auto& trap) {
            return choose_model(make_apparatus(Tag::make(given.atom), trap, light_of<Tag>(given), given.conditions),
                                given.method.options, given.method.wants_lifetime);
        };
        return given.trap.holds() ? choose_in(trap_of(given)) : choose_in(no_well{});
    });
}

run_findings solve_steady_state(const scenario& given, const run_options& options) {
    const steady_state_result state = with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) {
        return quantum_steady_state(Tag::make(given.atom), trap_of(given), light_of<Tag>(given), given.conditions,
                                    steady_options(given, options));
    });
    return {.result = state,
            .has_lifetime = given.method.wants_lifetime,
            .extras = {{"mean_quanta", state.mean_quanta()},
                       {"states", static_cast<std::uint64_t>(state.states), "basis", "states"},
                       {"level_populations", state.populations}}};
}

run_findings run_quantum_motion(const scenario& given, const run_options& options) {
    run_findings found = with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) {
        const auto run = [&](const auto& splitter) {
            return follow(simulator_of<Tag>(given), splitter, given.method.wants_lifetime, options);
        };
        return std::visit(run, given.method.splitter);
    });
    found.extras = figures_of(found.result.grid, !std::has_single_bit(static_cast<unsigned>(given.conditions.axes)));
    return found;
}

record check_quantum_motion(const scenario& given) {
    record notes;
    with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) { simulator_of<Tag>(given).describe(notes); });
    return notes;
}

} // namespace cli
