#pragma once

// Only the files that CMake writes for each level structure include this.

#include <engine/physics/any_integrator.hpp>
#include <engine/physics/any_light.hpp>
#include <engine/physics/any_splitter.hpp>
#include <engine/physics/any_unraveling.hpp>
#include <engine/physics/setups.hpp>

namespace engine {

template <class Tag, class Trap> auto simulator_in(const apparatus_of<Tag, Trap>& setup, const method_choice& method) {
    return molasses::simulator<molasses::simd, apparatus_of<Tag, Trap>, any_integrator, any_unraveling>(
        setup, {method.paper_integrator, method.step}, {method.motion});
}

template <class Tag> site_facts simulators<Tag>::check(const scenario& given) {
    const auto setup = setups<Tag>::in_trap(given);
    site_facts facts{.depth = setup.trap().site().depth,
                     .trap_frequency = {setup.trap_frequency(0), setup.trap_frequency(1), setup.trap_frequency(2)},
                     .rabi_squared = setup.site_rabi_squared(),
                     .light_period = setup.light().summary().period,
                     .terms = setup.terms()};
    const auto check_classical = [&](const auto& simulator) {
        check_splitter(given.method.splitter, simulator.scales(), given);
        simulator.describe(facts.record);
        any_splitter{given.method.splitter}.describe(facts.record);
    };
    if (given.method.motion == motion_model::quantum_trajectories) {
        facts.record = check_quantum_motion(given);
    } else if (given.method.motion == motion_model::rate_equations) {
        facts.record = check_rate_equations(given);
    } else if (given.method.is_quantum()) {
        facts.record = check_steady_state(given);
    } else if (given.trap.holds()) {
        check_classical(simulator_in<Tag, trapped>(setup, given.method));
    } else {
        check_classical(simulator_in<Tag, no_well>(setups<Tag>::free(given), given.method));
    }
    return facts;
}

template <class Tag>
molasses::lifetime_result simulators<Tag>::run(const scenario& given, const molasses::run_options& options) {
    const any_splitter splitter{given.method.splitter};
    if (!given.trap.holds()) {
        return {molasses::equilibrium(simulator_in<Tag, no_well>(setups<Tag>::free(given), given.method), splitter,
                                      options)};
    }
    const auto simulator = simulator_in<Tag, trapped>(setups<Tag>::in_trap(given), given.method);
    return given.method.wants_lifetime ? molasses::site_lifetime(simulator, splitter, options)
                                       : molasses::lifetime_result{molasses::equilibrium(simulator, splitter, options)};
}

template <class Tag> std::unique_ptr<molasses::detail::piece> simulators<Tag>::piece(const scenario& given) {
    const auto setup = setups<Tag>::in_trap(given);
    if (given.method.is_quantum()) {
        return quantum_piece_of(molasses::detail::piece_facts(setup), given);
    }
    const auto simulator = simulator_in<Tag, trapped>(setup, given.method);
    const auto settle = [given](const auto& /*simulator*/, const molasses::run_options& options) {
        scenario steady = given;
        steady.method.wants_lifetime = false;
        steady.method.splitter = molasses::direct{.walkers = 16};
        return molasses::equilibrium_result(run(steady, options));
    };
    return std::make_unique<molasses::detail::classical_piece<std::decay_t<decltype(simulator)>>>(simulator, settle);
}

template <class Tag>
std::pair<molasses::detail::site_model, molasses::record> simulators<Tag>::site(const scenario& given) {
    const auto setup = setups<Tag>::in_trap(given);
    return {molasses::detail::site_model::on<molasses::simd>(setup), molasses::detail::record_of_motion(setup)};
}

template <class Tag> molasses::detail::force_problem simulators<Tag>::force(const scenario& given) {
    return molasses::detail::force_problem(setups<Tag>::in_trap(given));
}

} // namespace engine
