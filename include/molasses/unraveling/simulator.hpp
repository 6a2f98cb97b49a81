#pragma once

#include <molasses/core/detail/arithmetic.hpp>
#include <molasses/core/model_error.hpp>
#include <molasses/core/process.hpp>
#include <molasses/detail/lanes.hpp>
#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/hamiltonian/detail/dressed.hpp>
#include <molasses/integrator/detail/time_scales.hpp>
#include <molasses/integrator/leapfrog.hpp>
#include <molasses/unraveling/detail/disturbances.hpp>
#include <molasses/unraveling/mean_force.hpp>
#include <molasses/unraveling/semiclassical.hpp>
#include <molasses/unraveling/wave_packet.hpp>

#include <tuple>
#include <vector>

namespace molasses {

/// Leaves the choice of the model to the library. Such a simulator's own steps are those of `semiclassical`.
/// `site_lifetime`, `equilibrium` and `run_sequence` run what `choose_model` picks for its apparatus.
struct automatic : semiclassical {};

/// What `make_simulator` and `stage` take unless told otherwise.
using default_integrator = leapfrog;
using default_unraveling = automatic;

/// One trajectory in each lane of `Real`, in kernel units.
template <number Real, class Internal> struct trajectory : motion<Real> {
    Internal internal{};          ///< the unraveling's state
    emission_log<Real> log{};     ///< its photons
    random_stream<Real> random{}; ///< its own noise
    word_of<Real> cycle{};        ///< the light's phase in 2^-32 turns, which wraps with no loss of precision

    /// For the library, which copies a state of run-time size part by part.
    static auto members(auto& self) {
        return std::tie(self.r, self.p, self.internal, self.log, self.random, self.cycle);
    }
};

namespace detail {
template <class Simulator> class classical_piece;
}

/// Joins level structure, potential, light, integrator and unraveling into a `process`.
/// An observation's `values` are those of `observable`, and its `activity` is the scattering rate.
template <number Real, class Apparatus, integrator Integrator, class Unraveling> class simulator {
    using levels = typename Apparatus::levels;
    using model = detail::model_type<Unraveling, Apparatus>;
    template <class R> using state = trajectory<R, decltype(std::declval<model>().start(spinor<levels, R>{}))>;

public:
    using real = Real;
    using apparatus_type = Apparatus;
    using unraveling_type = Unraveling;
    using walker = state<scalar_of<Real>>;
    using batch = state<Real>;
    static constexpr std::size_t lanes = lanes_of<Real>;

    /// `make_simulator` calls it, and picks the types.
    simulator(const Apparatus& setup, Integrator method, Unraveling unravel)
        : hamiltonian_(setup), integrator_(std::move(method)), unraveling_(std::move(unravel)),
          model_(detail::model_of(unraveling_, setup)), fastest_(time_scales_of(setup, model_)),
          step_(integrator_.step_length(fastest_)), chop_(setup.trap_chop().softened(step_)),
          clocks_(setup.light().summary().period, chop_.period(),
                  {"conditions.trap_chop.frequency", "the trap's period over the light's"}),
          period_(clocks_.whole), inverse_mass_(1 / setup.mass()), disturbances_(setup, step_),
          cycle_step_(period_ > 0 ? to_cycle(step_ / period_) : 0), bottom_(setup.scalar_shifts({}).first),
          wraps_(is_free(setup) && setup.light().summary().repeats_each_wavelength) {
        double fastest = 0;
        for (std::size_t a = 0; a < 3; ++a) {
            moves_[a] = setup.moves(a) ? 1 : 0;
            fastest = std::max(fastest, moves_[a] * setup.trap_frequency(a));
        }
        const auto& shifts = setup.trap().shifts();
        std::transform(shifts.begin(), shifts.end(), depths_.begin(), [](const level_shift& s) { return s.ground; });
        detail::require_sound_arithmetic<Real>();
        detail::require_countable_period(setup, step_);
        // A tick is a quarter of an oscillation, in which a hop cannot be missed.
        const double tick = std::numbers::pi / 2 / std::max(fastest, is_wide() ? 0.005 : 0.03);
        steps_per_tick_ = static_cast<int>(std::ceil(tick / step_));

        const hamiltonian<Apparatus, double> exact(setup);
        dressed_bottom_.resize(period_ > 0 ? 768 : 1);
        for (std::size_t n = 0; is_dressed() && n < dressed_bottom_.size(); ++n) {
            const double turns = (static_cast<double>(n) + 0.5) / static_cast<double>(dressed_bottom_.size());
            dressed_bottom_[n] = detail::lowest_eigenvalue(exact.at({}, turns * period_));
        }
    }

    [[nodiscard]] const Apparatus& setup() const { return hamiltonian_.setup(); }
    /// In 1 / Gamma.
    [[nodiscard]] double step_length() const { return step_; }
    /// Whether the model is one for an atom that roams over several wavelengths.
    [[nodiscard]] bool is_wide() const { return fastest_.allowed_step.has_value(); }
    /// The same under other conditions.
    [[nodiscard]] simulator under(const conditions& other) const {
        return {setup().under(other), integrator_, unraveling_};
    }

    /// In kernel units.
    [[nodiscard]] process_scales scales() const {
        process_scales result{.tick = steps_per_tick_ * step_, .period = period_, .cost = 1.0 * steps_per_tick_};
        result.walker_bytes = sizeof(walker);
        if constexpr (requires { model_.cost() + model_.extra_bytes(); }) {
            result.cost *= model_.cost();
            result.walker_bytes += model_.extra_bytes();
            result.round_work = 1e7; // so that a tweezer's atom settles in about ten rounds
        }
        result.least_heat = inverse_mass_; // two recoils
        result.most_heat = std::numeric_limits<float>::max();
        if constexpr (Apparatus::has_site) {
            result.barrier = chop_.duty * setup().trap().site().depth;
            result.least_heat = 0.02;
            result.most_heat = 0.4;
        }
        return result;
    }

    /// An atom at rest in the centre, in the internal state psi, with noise from `stream`. `turns` is the light's
    /// phase, as a share of its period.
    [[nodiscard]] walker start(stream_id stream, double turns, const spinor<levels, scalar_of<Real>>& psi) const {
        walker atom;
        atom.internal = model_.start(psi);
        atom.cycle = to_cycle(turns);
        reseed(atom, stream);
        return atom;
    }
    /// The same, in a sublevel of the cooled level picked at random.
    [[nodiscard]] walker start(stream_id stream, double turns = 0) const {
        spinor<levels, scalar_of<Real>> psi;
        stream_source random(stream);
        std::size_t picked = random.below(levels::ground_states);
        while (detail::ground_level_of<levels>(picked) != 0) {
            picked = random.below(levels::ground_states);
        }
        psi.ground[picked].re = 1;
        return start(stream, turns, psi);
    }

    /// Kicks an atom along each moving axis, to a side picked from `stream`. That adds about `score` to its score.
    void heat(walker& atom, double score, stream_id stream) const {
        double energy = score / setup().moving_axes();
        if constexpr (Apparatus::has_site) {
            const double probe = 0.01 * setup().trap().site().depth;
            const vec3<double> kinetic{probe * moves_[0], probe * moves_[1], probe * moves_[2]};
            const double gain = setup().trap().score(vec3<double>{}, kinetic);
            energy = chop_.duty * score * (gain > 0 ? probe / gain : 100 * probe);
        }
        for (std::size_t a = 0; a < 3; ++a) {
            const double kick = moves_[a] * std::sqrt(2 * energy / inverse_mass_);
            atom.p[a] += as<scalar_of<Real>>(stream.child(a).uniform() < 0.5 ? kick : -kick);
        }
    }

    /// Gives a copy a future of its own.
    static void reseed(walker& atom, stream_id stream) { atom.random.seed(stream); }
    /// Moves a walker out of a lane, or into one.
    static walker get(const batch& atoms, std::size_t lane) { return detail::get_lane<walker>(atoms, lane); }
    static void set(batch& atoms, std::size_t lane, const walker& atom) { detail::set_lane(atoms, lane, atom); }

    /// Takes `count` steps of the integrator.
    MOLASSES_KERNEL void step(batch& atoms, int count = 1) const {
        driven system{this, &atoms, inverse_mass_};
        for (int n = 0; n < count; ++n) {
            integrator_.advance(static_cast<motion<Real>&>(atoms), system, step_);
            atoms.cycle = atoms.cycle + word_of<Real>(cycle_step_);
            if (disturbances_.any()) {
                disturb(atoms, atoms.random);
            }
        }
    }

    /// Takes one tick.
    std::array<observation, lanes> advance(batch& atoms) const {
        atoms.log.photons = atoms.log.expected = atoms.log.dark_time = as<Real>(0);
        step(atoms, steps_per_tick_);
        if (wraps_) {
            for (Real& x : atoms.r) { // far from the origin, single precision would round the drift away
                x -= as<Real>(2 * std::numbers::pi) * math::round(x * as<Real>(0.5 * std::numbers::inv_pi));
            }
        }
        return observe(atoms);
    }

    /// What a splitter sees of each lane now.
    MOLASSES_KERNEL std::array<observation, lanes> observe(const batch& atoms) const {
        const auto h = hamiltonian_at(atoms.r, time_of(atoms.cycle));
        const Real potential = as<Real>(chop_.duty) * (h.trap_potential() - as<Real>(bottom_)); // a chopped trap's mean
        const vec3<Real> packet = model_.packet_energy(atoms.internal);
        vec3<Real> kinetic;
        Real energy = as<Real>(0);
        for (std::size_t a = 0; a < 3; ++a) {
            kinetic[a] = as<Real>(inverse_mass_ / 2) * atoms.p[a] * atoms.p[a];
            energy += kinetic[a] + as<Real>(moves_[a]) * packet[a];
        }
        Real score = energy;
        Real escaped = as<Real>(0);
        if constexpr (Apparatus::has_site) {
            energy += disturbances_.potential(atoms.r);
        }
        Real dressed = energy;
        if constexpr (Apparatus::has_site) {
            const Real per_duty = as<Real>(1 / chop_.duty);
            const vec3<Real> felt{per_duty * kinetic[0], per_duty * kinetic[1], per_duty * kinetic[2]};
            score = detail::score_of(setup().trap(), atoms.r, felt);
            const auto left = is_wide() ? detail::has_gone_for_good(setup().trap(), atoms.r, felt)
                                        : detail::has_escaped(setup().trap(), atoms.r, felt);
            escaped = math::select(left, as<Real>(1), escaped);
            dressed += is_dressed() ? detail::lowest_eigenvalue(h) : potential;
        }

        std::array<observation, lanes> seen;
        const auto fill = [&](Real value, auto&& assign) {
            const auto each = to_lanes(value);
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                assign(seen[lane], each[lane]);
            }
        };
        fill(score, [](observation& o, double x) { o.score = x; });
        fill(escaped, [](observation& o, double x) { o.escaped = x > 0; });
        fill(dressed, [](observation& o, double x) { o.energy = x; });
        const Real per_tick = as<Real>(1 / (steps_per_tick_ * step_));
        fill(atoms.log.expected * per_tick, [](observation& o, double x) { o.activity = x; });
        fill(atoms.log.dark_time * per_tick, [](observation& o, double x) { o.values[observable::dark_share] = x; });
        fill(energy + potential, [](observation& o, double x) { o.values[observable::energy] = x; });
        const vec3<Real> stored = detail::packet_potential_of(model_, atoms.internal, Apparatus::has_site);
        for (std::size_t a = 0; a < 3; ++a) {
            fill(kinetic[a] + as<Real>(moves_[a]) * (packet[a] - stored[a]),
                 [&](observation& o, double x) { o.values[observable::kinetic_energy + a] = x; });
            if constexpr (!Apparatus::has_site) {
                fill(as<Real>(std::sqrt(inverse_mass_ / 2)) * atoms.p[a],
                     [&](observation& o, double x) { o.drift[a] = x; });
            }
        }
        if constexpr (Apparatus::has_site) {
            const auto cycles = std::bit_cast<std::array<std::uint32_t, lanes>>(atoms.cycle);
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                seen[lane].energy -= dressed_bottom_[(std::uint64_t{cycles[lane]} * dressed_bottom_.size()) >> 32U];
                seen[lane].exit_axis = seen[lane].escaped ? furthest_axis(atoms.r, lane) : 0;
            }
        }
        return seen;
    }

    void describe(record& out) const {
        detail::append(out, detail::record_of_motion(setup()));
        out.describe(integrator_);
        out.add("integrator.step", detail::text(step_, " / Gamma"));
        out.describe(model_);
        if (detail::is_narrow(setup().scales()) && setup().site_rabi_squared() > 0 && !is_wide()) {
            out.warnings.add(warning_kinds::model_unfit,
                             "This model is unfit for so narrow a line: it has no sidebands, and no "
                             "separate well for an excited atom. In a steady trap, use `rate_equations`.");
        }
        out.add("numbers", detail::text(lanes, " x ", std::same_as<scalar_of<Real>, double> ? "double" : "float"));
    }

    /// About how many decades the step adds to a lifetime, given log10 of that in seconds. The decades that it exceeds
    /// a usual relaxation time by grow by the square of the photons in a step, as measured in docs/accuracy.md.
    [[nodiscard]] double step_bias(double log10_seconds) const {
        const double decades = log10_seconds - std::log10(2000 * setup().scales().time.si());
        return is_wide() ? 0 : decades * std::pow(fastest_.scattering * step_, 2); // a wide model's is in `error_in`
    }

    /// The model's measured error, if it knows it. A longer step than the phase-space model's own cools too well.
    [[nodiscard]] std::optional<model_error> error_in([[maybe_unused]] const regime& found) const {
        std::optional<model_error> known;
        if constexpr (knows_its_error<model>) {
            known = model_.error_in(found);
        }
        if (known && is_wide() && step_ > *fastest_.allowed_step) {
            const double bias = 0.01 * (std::pow(step_ / *fastest_.allowed_step, 2) - 1); // in decades of the energy
            known->energy.high += bias;
            known->lifetime.low -= std::numbers::ln10 * bias * found.decades;
        }
        return known;
    }

    /// Lets the unraveling warn of a lifetime that it cannot vouch for, if it has such a member.
    void review_lifetime([[maybe_unused]] double log10_seconds, [[maybe_unused]] record& out) const {
        if constexpr (reviews_lifetime<model>) {
            model_.review_lifetime(log10_seconds, out);
        }
    }

private:
    friend class detail::classical_piece<simulator>;

    /// A sequence shortens the step, so that a whole number of them fills a stage.
    void set_step(double step) {
        step_ = step;
        cycle_step_ = period_ > 0 ? to_cycle(step / period_) : 0;
        chop_ = setup().trap_chop().softened(step);
        disturbances_.set_step(step);
    }

    /// With the trap on.
    [[nodiscard]] auto hamiltonian_at(const vec3<Real>& r, Real time) const {
        return hamiltonian_.at(r, chop_.chops() ? clocks_.own_time(0, time) : time);
    }

    /// The internal state and the forces, as an integrator sees them.
    struct driven {
        const simulator* owner;
        batch* atoms;
        double inverse_mass;

        push<Real> advance(const vec3<Real>& r, const internal_step& step) {
            const auto into_step = static_cast<std::uint32_t>(step.centre / owner->step_ * owner->cycle_step_);
            const Real time = owner->time_of(atoms->cycle + word_of<Real>(into_step));
            auto h = owner->hamiltonian_at(r, time);
            if (owner->chop_.chops()) {
                const Real on = owner->chop_.at(owner->clocks_.own_time(1, time));
                for (profile<Real>& term : h.profiles) {
                    term = {on * term.value, {on * term.gradient[0], on * term.gradient[1], on * term.gradient[2]}};
                }
            }
            const vec3<Real> trap = h.trap_force();
            const Real early = as<Real>(step.centre); // the momentum is that at the start of the step
            const vec3<Real>& p = atoms->p;
            const motion<Real> centre{r, {p[0] + early * trap[0], p[1] + early * trap[1], p[2] + early * trap[2]}};
            push<Real> pushed = owner->model_.advance(atoms->internal, centre, h, step, atoms->log, atoms->random);
            MOLASSES_UNROLL
            for (std::size_t a = 0; a < 3; ++a) {
                const Real moves = as<Real>(owner->moves_[a]);
                pushed.force[a] = moves * (pushed.force[a] + trap[a]);
                pushed.kick[a] *= moves;
                pushed.shift[a] *= moves;
            }
            return pushed;
        }
    };

    /// Whether the light's hills and valleys count as part of the well.
    [[nodiscard]] bool is_dressed() const { return !is_wide() && !chop_.chops(); }

    /// Most runs never call it, so it stays out of the step's code.
    [[gnu::noinline]] void disturb(motion<Real>& atoms, random_stream<Real>& random) const {
        disturbances_.kick(setup().trap(), depths_, atoms, random);
    }

    /// The axis along which an atom is furthest out, in half-widths of the site.
    [[nodiscard]] std::size_t furthest_axis(const vec3<Real>& r, std::size_t lane) const {
        vec3<double> reach = setup().trap().site().half_width;
        for (std::size_t a = 0; a < 3; ++a) {
            reach[a] = std::abs(to_lanes(r[a])[lane]) / reach[a];
        }
        return static_cast<std::size_t>(std::max_element(reach.begin(), reach.end()) - reach.begin());
    }

    static time_scales time_scales_of(const Apparatus& setup, const model& unravel) {
        time_scales fastest = detail::find_time_scales(setup);
        fastest.allowed_step = detail::wide_step_of(unravel, fastest);
        return fastest;
    }

    static bool is_free(const Apparatus& setup) {
        const auto& shifts = setup.trap().shifts();
        return !Apparatus::has_site && std::all_of(shifts.begin(), shifts.end(), [](const level_shift& s) {
            return s.ground == 0 && s.excited == 0 && s.ground_matrix.isZero(0) && s.excited_matrix.isZero(0);
        });
    }

    static std::uint32_t to_cycle(double turns) {
        return static_cast<std::uint32_t>(std::llround((turns - std::floor(turns)) * 0x1p32));
    }
    [[nodiscard]] Real time_of(word_of<Real> cycle) const {
        return detail::number_traits<Real>::to_real(cycle >> 1) * as<Real>(period_ * 0x1p-31);
    }

    hamiltonian<Apparatus, Real> hamiltonian_;
    Integrator integrator_;
    Unraveling unraveling_;
    model model_;
    time_scales fastest_;
    double step_;
    detail::chopper chop_;         ///< of the trap
    detail::shared_period clocks_; ///< of the light and of that
    double period_;
    double inverse_mass_;
    detail::disturbances disturbances_;
    std::uint32_t cycle_step_;
    double bottom_;
    bool wraps_; ///< the atom may be moved by whole wavelengths
    vec3<double> moves_{};
    std::array<double, Apparatus::trap_type::terms> depths_{}; ///< the ground level's scalar shift by each term
    int steps_per_tick_ = 1;
    std::vector<double> dressed_bottom_; ///< the lowest eigenvalue at the centre, through the light's period
};

namespace detail {

/// The first of the options that `Wanted` accepts, or else the fallback.
template <template <class> class Wanted, class Fallback> Fallback pick(const Fallback& fallback) {
    return fallback;
}
template <template <class> class Wanted, class Fallback, class First, class... Rest>
auto pick(const Fallback& fallback, const First& first, const Rest&... rest) {
    if constexpr (Wanted<First>::value) {
        static_assert(!(Wanted<Rest>::value || ...), "Give make_simulator at most one option of each kind.");
        return first;
    } else {
        return pick<Wanted>(fallback, rest...);
    }
}

template <class T> using is_conditions = std::is_same<T, conditions>;
template <class T> using is_integrator = std::bool_constant<integrator<T>>;
template <class T> using is_other = std::bool_constant<!integrator<T> && !is_conditions<T>::value>;

/// The concepts try an integrator and an unraveling on doubles, and on one atom. This tries them on what they will get.
template <number Real, class Apparatus, class Integrator, class Unraveling> constexpr bool check_step() {
    constexpr bool integrates = integrates_on<Integrator, Real>;
    static_assert(
        integrates,
        "This integrator takes only doubles: make advance a template over number, or call make_simulator<double>.");
    constexpr bool unravels =
        unravels_on<model_type<Unraveling, Apparatus>, typename hamiltonian<Apparatus, Real>::local>;
    static_assert(unravels,
                  "This unraveling does not take this atom or this number: make its members templates over both.");
    return integrates && unravels;
}

} // namespace detail

/// Joins a `level_structure`, a `potential` and a `light_field` into a process. After the light come, in any order and
/// each optional, an integrator, an unraveling and `conditions`. `make_simulator<double>` runs the same source on one
/// trajectory at a time, in double precision.
template <number Real = simd, class Levels, class Trap, class Light, class... Options>
[[nodiscard]] auto make_simulator(const Levels& atom, const Trap& trap, const Light& light, const Options&... options) {
    if constexpr (detail::check_parts<Levels, Trap, Light>()) {
        auto setup = make_apparatus(atom, trap, light, detail::pick<detail::is_conditions>(conditions{}, options...));
        auto method = detail::pick<detail::is_integrator>(default_integrator{}, options...);
        auto unravel = detail::pick<detail::is_other>(default_unraveling{}, options...);
        constexpr bool fits = unraveling<decltype(unravel), decltype(setup)>;
        static_assert(fits, "An argument after the light is not conditions, nor an integrator (with step_length and "
                            "advance), nor an unraveling (with start, advance and packet_energy).");
        if constexpr (detail::moves_the_atom<decltype(unravel), decltype(setup)>) {
            static_assert(!(integrator<Options> || ...),
                          "Quantum motion takes no integrator: give its step as quantum_motion{.step = ...}.");
            return unravel.template simulator_for<Real>(setup);
        } else if constexpr (fits) {
            if constexpr (detail::check_step<Real, decltype(setup), decltype(method), decltype(unravel)>()) {
                return simulator<Real, decltype(setup), decltype(method), decltype(unravel)>(setup, method, unravel);
            }
        }
    }
}

} // namespace molasses
