#include <engine/physics/solvers.hpp>

namespace engine {

using namespace molasses;

namespace {

/// The scenario's `states` are those of the one moving axis, or else those of the sides.
quantum_motion motion_of(const detail::site_model& site, const scenario& given) {
    quantum_motion motion{.step = given.method.step};
    (site.moving.size() == 1 ? motion.states : motion.side_states) = given.method.states;
    return motion;
}

detail::site_simulator<simd> simulator_of(const scenario& given) {
    const auto [site, apparatus] = site_of(given);
    return {site, apparatus, motion_of(site, given)};
}

/// A grid that stops short of the lips may still give the means. If the run must make do with one, this says why.
/// It refuses a run that cannot have even that.
std::optional<std::string> lacks_lifetime(const detail::site_simulator<simd>& simulator, const scenario& given) {
    const auto check = [&](const splitter_kind& splitter, bool with_hops) {
        check_splitter(splitter, detail::first_grid(simulator, with_hops).scales(), given);
    };
    try {
        check(given.method.splitter, given.method.wants_lifetime);
        return std::nullopt;
    } catch (const bad_input& fault) {
        if (!given.method.wants_lifetime || !given.sites.empty() || fault.parameter != "trap") {
            throw;
        }
        check(direct{}, false);
        return std::string("There is no lifetime: ") + fault.what() + ".";
    }
}

} // namespace

std::vector<figure> grid_figures(const grid_report& grid, const scenario& given) {
    const bool has_sides = !std::has_single_bit(static_cast<unsigned>(given.conditions.axes));
    const auto largest = [](const vec3<estimate>& shares) {
        return *std::max_element(shares.begin(), shares.end(),
                                 [](estimate a, estimate b) { return a.value < b.value; });
    };
    return {{"axis_energy_uK", listed<estimate>(grid.axis_energy_uK)},
            {"grid_states", listed<double>(grid.states), "grid", "states along x, y, z, each in turn"},
            {"grid_side_states", listed<double>(grid.side_states), has_sides ? "  its sides" : "", "states"},
            {"step_per_gamma", grid.step, "  its step", "/ Gamma"},
            {"edge_population", largest(grid.edge_population), "  at its edge", "of all atoms"},
            {"escaping_edge_population", largest(grid.escaping_edge_population), has_sides ? " " : "",
             "of those that hop"}};
}

run_findings run_quantum_motion(const scenario& given, const run_options& options) {
    const auto simulator = simulator_of(given);
    const std::optional<std::string> lack = lacks_lifetime(simulator, given);
    const bool with_hops = given.method.wants_lifetime && !lack;
    const auto run = [&](const auto& splitter) { return detail::run_atom(simulator, splitter, options, with_hops); };
    run_findings found{.result = std::visit(run, lack ? direct{} : given.method.splitter), .has_lifetime = with_hops};
    if (lack) {
        found.result.record.warnings.add(warning_kinds::no_lifetime, *lack);
    }
    found.extras = grid_figures(found.result.grid, given);
    return found;
}

std::unique_ptr<detail::piece> quantum_piece_of(detail::piece_facts facts, const scenario& given) {
    const auto [site, apparatus] = site_of(given);
    return std::make_unique<detail::quantum_piece<simd>>(std::move(facts), site, apparatus, motion_of(site, given));
}

record check_quantum_motion(const scenario& given) {
    const auto simulator = simulator_of(given);
    record notes = detail::record_of(simulator);
    std::visit([&](const auto& splitter) { splitter.describe(notes); }, given.method.splitter);
    if (const std::optional<std::string> lack = lacks_lifetime(simulator, given)) {
        notes.warnings.add(warning_kinds::no_lifetime, *lack);
    }
    return notes;
}

} // namespace engine
