#include <engine/physics/solvers.hpp>

namespace engine {

using namespace molasses;

namespace {

detail::rate_simulator rate_simulator_of(const scenario& given) {
    if (std::holds_alternative<hmcme>(given.method.splitter)) {
        throw bad_input("HMCME needs an energy that changes smoothly, and the rate equations have levels",
                        "method.splitter");
    }
    const detail::described_line cooling = line_of(given);
    std::optional<detail::described_line> imaging;
    if (given.imaging_light) {
        imaging = detail::imaging_part([&] { return line_of(on_imaging_line(given)); });
    }
    return {site_of(given).first, cooling, imaging};
}

} // namespace

run_findings run_rate_equations(const scenario& given, const run_options& options) {
    const detail::rate_simulator simulator = rate_simulator_of(given);
    const bool with_hops = given.method.wants_lifetime;
    const auto* const plain = std::get_if<direct>(&given.method.splitter);
    run_findings found{.result = plain != nullptr
                                     ? detail::run_atom(simulator, *plain, options, with_hops)
                                     : detail::run_atom(simulator, std::get<weighted_ensemble>(given.method.splitter),
                                                        options, with_hops),
                       .has_lifetime = with_hops};
    found.extras = {
        {"axis_energy_uK", listed<estimate>(found.result.grid.axis_energy_uK), "energy", "uK along x, y, z"}};
    if (given.imaging_light) {
        found.extras.push_back({"cooling_rate_per_s", found.result.cooling_rate_per_s, "cooling photons", "/s"});
    }
    return found;
}

record check_rate_equations(const scenario& given) {
    const detail::rate_simulator simulator = rate_simulator_of(given);
    check_splitter(given.method.splitter, simulator.scales(), given);
    record notes = detail::record_of(simulator);
    std::visit([&](const auto& splitter) { splitter.describe(notes); }, given.method.splitter);
    return notes;
}

} // namespace engine
