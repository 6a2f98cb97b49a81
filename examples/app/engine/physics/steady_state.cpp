#include <engine/physics/solvers.hpp>

#include <molasses/quantum/steady_state.hpp>

namespace engine {

using namespace molasses;

namespace {

steady_state_options steady_options(const scenario& given, const run_options& options) {
    steady_state_options wanted{.tolerance = options.energy_precision,
                                .lifetime_tolerance = given.method.wants_lifetime ? options.precision : 10};
    wanted.max_states = given.method.states.value_or(wanted.max_states);
    wanted.stop = options.stop;
    wanted.time_limit = options.time_limit;
    wanted.progress = options.progress;
    return wanted;
}

} // namespace

record check_steady_state(const scenario& given) {
    const auto [site, apparatus] = site_of(given);
    static_cast<void>(detail::ladder_for(site, steady_options(given, given.method.options)));
    return apparatus;
}

run_findings solve_steady_state(const scenario& given, const run_options& options) {
    const auto [site, apparatus] = site_of(given);
    const steady_state_result state = detail::solve_steady_state(site, apparatus, steady_options(given, options));
    run_findings found{.result = state,
                       .has_lifetime = given.method.wants_lifetime,
                       .extras = {{"mean_quanta", state.settled ? state.mean_quanta() : detail::unknown().value},
                                  {"states", static_cast<std::uint64_t>(state.states), "basis", "states"},
                                  {"level_populations", state.populations}}};
    if (detail::is_narrow(site.scales) && state.settled) { // that of a harmonic well, with this mean number
        const double quantum = site.frequency.at(state.axis) * site.scales.energy / units::uK;
        const auto temperature = [&](double quanta) { return quantum / std::log1p(1 / quanta); };
        const auto [quanta, error] = found.result.axis_mean_quanta.at(state.axis);
        found.result.temperature_uK = {temperature(quanta), temperature(quanta + error) - temperature(quanta)};
        found.result.temperature_uK = detail::ranged(found.result.temperature_uK, {});
        found.extras.push_back({"temperature_uK", found.result.temperature_uK, "temperature", "uK"});
    }
    return found;
}

} // namespace engine
