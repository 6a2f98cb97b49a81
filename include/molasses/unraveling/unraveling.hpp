#pragma once

#include <molasses/atom/closed_transition.hpp>
#include <molasses/core/random.hpp>
#include <molasses/hamiltonian/hamiltonian.hpp>
#include <molasses/integrator/integrator.hpp>
#include <molasses/unraveling/motion_model.hpp>

namespace molasses {

/// The photons of one trajectory, and the clock that times them.
///
/// Between jumps the sums of dt |sigma><sigma| over Cayley steps equal the exact integrals over time, for any
/// dt. So a step stands for the time dt |sigma|^2, and steps that make up for that leave rates unbiased.
template <number Real> struct emission_log {
    Real photons = as<Real>(0);      ///< since the start of the tick
    Real expected = as<Real>(0);     ///< the sum of the probabilities of a photon: the same mean, with less noise
    Real since_photon = as<Real>(0); ///< the time since the last one was emitted
    Real lag = as<Real>(0);          ///< how far the internal state is behind the motion
    Real dark_time = as<Real>(0);    ///< since the start of the tick, in the repumper's ground level

    /// The length of the next Cayley step, in 1 / Gamma as all times here.
    [[nodiscard]] Real length(const internal_step& step) const {
        return as<Real>(step.length) + math::min(lag, as<Real>(step.length));
    }

    /// Books a Cayley step of length dt and midpoint sigma, which had this `probability` of a photon, and one where
    /// `jumped`. Returns what turns <sigma|A|sigma> into A's mean over `step`.
    template <class Levels, class Mask>
    Real book(const internal_step& step, Real dt, const spinor<Levels, Real>& sigma, Real probability, Mask jumped) {
        const Real midpoint_norm = norm(sigma);
        if (step.keep_time) {
            lag += as<Real>(step.length) - dt * midpoint_norm;
        }
        expected += probability;
        photons += math::select(jumped, as<Real>(1), as<Real>(0));
        since_photon = math::select(jumped, lag, since_photon + as<Real>(step.length));
        const Real weight = step.keep_time ? dt * as<Real>(1 / step.length) : as<Real>(1) / midpoint_norm;
        if constexpr (repumped_levels<Levels>) {
            dark_time += as<Real>(step.length) * weight * detail::level_populations<Levels>(sigma.ground)[1];
        }
        return weight;
    }
};

namespace detail {

template <class T, class Local, class Real = typename Local::real>
concept unravels_on = requires(const T method, typename Local::state psi, Local h, emission_log<Real> log,
                               random_stream<Real> random, decltype(method.start(psi)) state) {
    { method.advance(state, motion<Real>{}, h, internal_step{}, log, random) } -> std::same_as<push<Real>>;
    { method.packet_energy(state) } -> std::same_as<vec3<Real>>;
};

} // namespace detail

/// What a trajectory carries, its jumps and its noise. All members are templates over level structure and `number`.
///
/// - `start(psi)` gives the internal state, which holds only numbers and words.
/// - `advance(state, centre, h, step, log, random)` moves it under the `local_hamiltonian` h at the `motion` centre,
///   books the step in the `emission_log`, and returns its `push`. It may change h. The scalar trap force is not
///   its job.
/// - `packet_energy(state)` is the energy of each axis beyond the centre's, in hbar Gamma.
template <class T>
concept unraveling_model = detail::unravels_on<T, local_hamiltonian<closed_transition<4>, double, 3>>;

namespace detail {

/// The step of a model for an atom that roams over several wavelengths, or nothing for any other. The light's hills and
/// valleys are then no part of the atom's well, so its energy is that in the bare trap, and its temperature kinetic.
template <class Model> std::optional<double> wide_step_of(const Model& model, const time_scales& fastest) {
    if constexpr (requires { model.wide_step(fastest); }) {
        return model.wide_step(fastest);
    } else {
        return std::nullopt;
    }
}

/// The part of a packet's own energy that is not kinetic. Unless the model says, that is half of it in a well.
template <class Model, class State> auto packet_potential_of(const Model& model, const State& state, bool in_well) {
    if constexpr (requires { model.packet_potential(state, in_well); }) {
        return model.packet_potential(state, in_well);
    } else {
        auto energy = model.packet_energy(state);
        for (auto& part : energy) {
            part *= as<std::decay_t<decltype(part)>>(in_well ? 0.5 : 0);
        }
        return energy;
    }
}

/// An unraveling that builds the whole simulator on a given number, as `quantum_motion` does.
template <class T, class Apparatus>
concept makes_simulator =
    requires(const T method, const Apparatus setup) { method.template simulator_for<simd>(setup); };

} // namespace detail

/// An unraveling: quantum motion, or an `unraveling_model` or an `atom_process`, or something that `bind` turns into
/// one of those two for a given apparatus.
template <class T, class Apparatus>
concept unraveling = detail::makes_simulator<T, Apparatus> || unraveling_model<detail::model_type<T, Apparatus>> ||
                     atom_process<detail::model_type<T, Apparatus>>;

} // namespace molasses
