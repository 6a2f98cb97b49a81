#pragma once

#include <molasses/core/detail/arithmetic.hpp>
#include <molasses/detail/lanes.hpp>
#include <molasses/hamiltonian/detail/dressed.hpp>
#include <molasses/hamiltonian/detail/flat_hamiltonian.hpp>
#include <molasses/hamiltonian/detail/uncooled.hpp>
#include <molasses/unraveling/detail/classical_state.hpp>
#include <molasses/unraveling/detail/classical_stepping.hpp>
#include <molasses/unraveling/detail/trap_kicks.hpp>
#include <molasses/unraveling/motion_model.hpp>
#include <molasses/unraveling/unraveling.hpp>

#include <tuple>

namespace molasses {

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

/// Joins an apparatus, an integrator and an unraveling into a `motion_model` with classical motion.
template <number Real, class Apparatus, integrator Integrator, class Unraveling> class simulator {
    using levels = typename detail::levels_of<Apparatus>::type;
    using model = detail::model_type<Unraveling, Apparatus>;
    using scalar = scalar_of<Real>;
    template <class R>
    using state = trajectory<R, decltype(detail::internal_state_of<levels, R>(std::declval<model>(), {}, {}))>;

public:
    using real = Real;
    using apparatus_type = Apparatus;
    using unraveling_type = Unraveling;
    using walker = state<scalar>;
    using batch = state<Real>;
    static constexpr std::size_t lanes = lanes_of<Real>;

    /// `make_simulator` calls it, and picks the types.
    simulator(const Apparatus& setup, Integrator method, Unraveling unravel)
        : hamiltonian_(setup), integrator_(std::move(method)), unraveling_(std::move(unravel)),
          model_(detail::model_of(unraveling_, setup)), stepping_(stepping_in(setup)), longest_step_(stepping_.step),
          trap_(detail::trap_functions_of<Real>(setup)), trap_photons_(setup.terms(), stepping_.moves),
          places_(detail::placement_of(setup)) {
        detail::require_sound_arithmetic<Real>();
        if constexpr (!std::is_void_v<levels>) {
            const hamiltonian<Apparatus, double> exact(setup);
            const double period = stepping_.clock.period();
            dressed_bottom_.resize(!stepping_.is_dressed() ? 0 : period > 0 ? 768 : 1);
            for (std::size_t n = 0; n < dressed_bottom_.size(); ++n) {
                const double turns = (static_cast<double>(n) + 0.5) / static_cast<double>(dressed_bottom_.size());
                dressed_bottom_[n] = detail::lowest_eigenvalue(exact.at({}, turns * period));
            }
        }
    }

    [[nodiscard]] const Apparatus& setup() const { return hamiltonian_.setup(); }
    /// In 1 / Gamma.
    [[nodiscard]] double step_length() const { return stepping_.step; }
    /// Whether the model is one for an atom that roams over several wavelengths.
    [[nodiscard]] bool is_wide() const { return stepping_.is_wide(); }
    /// The same under other conditions.
    [[nodiscard]] simulator under(const conditions& other) const {
        return {setup().under(other), integrator_, unraveling_};
    }
    /// The policies that it was made from.
    [[nodiscard]] const Integrator& its_integrator() const { return integrator_; }
    [[nodiscard]] const Unraveling& its_unraveling() const { return unraveling_; }

    /// In kernel units.
    [[nodiscard]] process_scales scales() const {
        process_scales result = stepping_.scales();
        result.walker_bytes = sizeof(walker);
        if constexpr (requires { model_.cost() + model_.extra_bytes(); }) {
            result.cost *= model_.cost();
            result.walker_bytes += model_.extra_bytes();
            result.round_work = 1e7; // so that a tweezer's atom settles in about ten rounds
        }
        return result;
    }

    /// An atom at rest in the centre, in the internal state psi, with noise from `stream`. `turns` is the light's
    /// phase, as a share of its period.
    template <class Levels = levels>
    [[nodiscard]] walker start(stream_id stream, double turns, const spinor<Levels, scalar>& psi) const {
        return at_rest(model_.start(psi), stream, turns);
    }
    /// The same, in a sublevel of the cooled level picked at random.
    [[nodiscard]] walker start(stream_id stream, double turns = 0) const {
        stream_source random(stream);
        std::vector<std::complex<double>> ground(places_.ground.size());
        std::size_t picked = random.below(ground.size());
        while (setup().terms().ground_level[picked] != 0) {
            picked = random.below(ground.size());
        }
        ground[picked] = 1;
        return at_rest(state_of(ground), stream, turns);
    }

    /// Kicks an atom along each moving axis, to a side picked from `stream`. That adds about `score` to its score.
    void heat(walker& atom, double score, stream_id stream) const {
        const double kick = stepping_.heating_kick(setup(), score);
        for (std::size_t a = 0; a < 3; ++a) {
            atom.p[a] += as<scalar>(stepping_.moves[a] * (stream.child(a).uniform() < 0.5 ? kick : -kick));
        }
    }

    /// Gives a copy a future of its own.
    static void reseed(walker& atom, stream_id stream) { atom.random.seed(stream); }
    /// Moves a walker out of a lane, or into one.
    static walker get(const batch& atoms, std::size_t lane) { return detail::get_lane<walker>(atoms, lane); }
    static void set(batch& atoms, std::size_t lane, const walker& atom) { detail::set_lane(atoms, lane, atom); }

    /// Takes `count` steps of the integrator.
    MOLASSES_KERNEL void step(batch& atoms, int count = 1) const {
        driven system{this, &atoms, stepping_.inverse_mass};
        for (int n = 0; n < count; ++n) {
            integrator_.advance(static_cast<motion<Real>&>(atoms), system, stepping_.step);
            atoms.cycle = atoms.cycle + word_of<Real>(stepping_.clock.step_count());
            if (stepping_.others.any()) {
                stepping_.others.kick(trap_, atoms.r, atoms.p, atoms.random);
            }
        }
    }

    /// Takes one tick.
    std::array<observation, lanes> advance(batch& atoms) const {
        atoms.log.photons = atoms.log.expected = atoms.log.dark_time = as<Real>(0);
        step(atoms, stepping_.steps_per_tick);
        if (trap_photons_.any()) {
            scatter_trap_photons(atoms);
        }
        if (stepping_.wraps) {
            for (Real& x : atoms.r) { // far from the origin, single precision would round the drift away
                x -= as<Real>(2 * std::numbers::pi) * math::round(x * as<Real>(0.5 * std::numbers::inv_pi));
            }
        }
        return observe(atoms);
    }

    /// What a splitter sees of each lane now.
    MOLASSES_KERNEL std::array<observation, lanes> observe(const batch& atoms) const {
        std::array<observation, lanes> seen;
        const auto fill = [&](Real value, auto&& assign) {
            const auto each = to_lanes(value);
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                assign(seen[lane], each[lane]);
            }
        };
        const energies own = energies_of(atoms);
        const Real per_tick = as<Real>(1 / stepping_.tick());
        fill(atoms.log.expected * per_tick, [](observation& o, double x) { o.activity = x; });
        fill(atoms.log.photons, [](observation& o, double x) { o.events = x; });
        fill(atoms.log.dark_time * per_tick, [](observation& o, double x) { o.values[observable::dark_share] = x; });
        fill(own.untrapped + own.trap, [](observation& o, double x) { o.values[observable::energy] = x; });
        for (std::size_t a = 0; a < 3; ++a) {
            fill(own.kinetic[a], [&](observation& o, double x) { o.values[observable::kinetic_energy + a] = x; });
        }
        if (stepping_.depth == 0) {
            fill(own.untrapped, [](observation& o, double x) { o.score = o.energy = x; });
            for (std::size_t a = 0; a < 3; ++a) {
                fill(as<Real>(std::sqrt(stepping_.inverse_mass / 2)) * atoms.p[a],
                     [&](observation& o, double x) { o.drift[a] = x; });
            }
            return seen;
        }
        const Real per_duty = as<Real>(1 / stepping_.duty);
        const vec3<Real> felt{per_duty * own.centre[0], per_duty * own.centre[1], per_duty * own.centre[2]};
        fill(trap_.score(atoms.r, felt), [](observation& o, double x) { o.score = x; });
        fill(trap_.has_left(atoms.r, felt, is_wide()), [](observation& o, double x) { o.escaped = x > 0; });
        fill(own.untrapped + (dressed_bottom_.empty() ? own.trap : dressed_potential(atoms)),
             [](observation& o, double x) { o.energy = x; });
        const auto cycles = std::bit_cast<std::array<std::uint32_t, lanes>>(atoms.cycle);
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const std::size_t phase = (std::uint64_t{cycles[lane]} * dressed_bottom_.size()) >> 32U;
            seen[lane].energy -= dressed_bottom_.empty() ? 0 : dressed_bottom_[phase];
            seen[lane].exit_axis = seen[lane].escaped ? furthest_axis(atoms.r, lane) : 0;
        }
        return seen;
    }

    // These serve sequences: see `motion_model`.

    static void set_phases(batch& atoms, const std::array<double, lanes>& turns) {
        std::array<std::uint32_t, lanes> counts{};
        std::ranges::transform(turns, counts.begin(), detail::hamiltonian_clock::count_of);
        atoms.cycle = std::bit_cast<word_of<Real>>(counts);
    }

    /// A bit for each that its walkers hold.
    [[nodiscard]] std::uint32_t excited_levels() const {
        if constexpr (requires { model_.excited_levels(); }) {
            return model_.excited_levels();
        } else {
            return ~std::uint32_t{0};
        }
    }

    void set_tick(double time) { stepping_.set_tick(time, longest_step_); }

    /// The energy that a walker at rest in the centre has along each axis.
    [[nodiscard]] vec3<double> zero_point() const {
        const auto own = model_.packet_energy(start(stream_id(0)).internal);
        return {stepping_.moves[0] * own[0], stepping_.moves[1] * own[1], stepping_.moves[2] * own[2]};
    }

    [[nodiscard]] walker load(const handed_atom& given, stream_source& random) const {
        walker one = at_rest(state_of(detail::amplitudes_of(given)), random.next(), given.turns);
        const auto own = model_.packet_energy(one.internal);
        const handed_atom centre = detail::less_zero_point(given, setup(), {own[0], own[1], own[2]});
        for (std::size_t a = 0; a < 3; ++a) {
            one.r[a] = as<scalar>(centre.r[a]);
            one.p[a] = as<scalar>(centre.p[a]);
        }
        return one;
    }

    /// A packet's own energy becomes noise.
    [[nodiscard]] handed_atom unload(const walker& one, stream_source& random) const {
        const auto own = model_.packet_energy(one.internal);
        const auto stored = detail::packet_potential_of(model_, one.internal, setup().holds());
        const std::vector<std::complex<double>> psi = detail::amplitudes_in(model_, one.internal, places_);
        if (psi.empty()) {
            throw bad_input("this unraveling's state has no member psi, so it cannot pass to another model", "method");
        }
        handed_atom atom{.turns = one.cycle * 0x1p-32};
        detail::set_amplitudes(atom, psi, places_.ground.size());
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup().moves(a)) {
                const double frequency = detail::mean_frequency(setup(), a);
                const double width = frequency > 0 ? std::sqrt(2 * stored[a] / setup().mass()) / frequency : 0;
                const double kinetic = std::max<double>(own[a] - stored[a], 0);
                atom.r[a] = one.r[a] + width * detail::normal_noise(random);
                atom.p[a] = one.p[a] + std::sqrt(2 * setup().mass() * kinetic) * detail::normal_noise(random);
            }
        }
        return atom;
    }

    [[nodiscard]] std::array<atom_reading, lanes> read(const batch& atoms) const {
        const energies own = energies_of(atoms);
        std::array<atom_reading, lanes> all;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            all[lane] = {detail::in_lane(atoms.r, lane), detail::in_lane(own.kinetic, lane),
                         detail::in_lane(own.axis, lane), detail::in_lane<Real>(own.untrapped + own.trap, lane)};
        }
        return all;
    }

    void describe(record& out) const {
        detail::append(out, detail::record_of_motion(setup()));
        out.describe(integrator_);
        out.add("integrator.step", detail::text(stepping_.step, " / Gamma"));
        out.describe(model_);
        if (setup().scales().is_narrow() && setup().site_rabi_squared() > 0 && !is_wide()) {
            out.warnings.add(warning_kinds::model_unfit,
                             "This model is unfit for so narrow a line: it has no sidebands, and no "
                             "separate well for an excited atom. In a steady trap, use `rate_equations`.");
        }
        out.add("numbers", detail::text(lanes, " x ", std::same_as<scalar, double> ? "double" : "float"));
    }

    /// About how many decades the step adds to a lifetime, given log10 of that in seconds. The decades that it exceeds
    /// a usual relaxation time by grow by the square of the photons in a step, as measured in docs/accuracy.md.
    [[nodiscard]] double step_bias(double log10_seconds) const {
        const double decades = log10_seconds - std::log10(2000 * setup().scales().time.si());
        const double photons = stepping_.fastest.scattering * stepping_.step;
        return is_wide() ? 0 : decades * photons * photons; // a wide model's is in `error_in`
    }

    /// The model's measured error, if it knows it.
    [[nodiscard]] std::optional<model_error> error_in(const regime& found) const {
        const std::optional<model_error> known = detail::error_of(model_, found);
        return known ? std::optional(stepping_.with_step_error(*known, found)) : known;
    }

    /// Lets the unraveling warn of a lifetime that it cannot vouch for, if it has such a member.
    void review_lifetime([[maybe_unused]] double log10_seconds, [[maybe_unused]] record& out) const {
        if constexpr (reviews_lifetime<model>) {
            model_.review_lifetime(log10_seconds, out);
        }
    }

private:
    /// The internal state and the forces, as an integrator sees them.
    struct driven {
        const simulator* owner;
        batch* atoms;
        double inverse_mass;

        push<Real> advance(const vec3<Real>& r, const internal_step& step) {
            const detail::classical_stepping& stepping = owner->stepping_;
            const detail::hamiltonian_clock& clock = stepping.clock;
            const word_of<Real> count =
                atoms->cycle +
                word_of<Real>(static_cast<std::uint32_t>(step.centre / stepping.step * clock.step_count()));
            const word_of<Real> sampled = clock.sampled(count, atoms->random.counter[3]);
            auto h = owner->hamiltonian_.at(r, clock.light_time<Real>(sampled));
            vec3<Real> trap = h.trap_force();
            if (clock.chops()) {
                const Real on = clock.mean_trap_share<Real>(count);
                trap = {on * trap[0], on * trap[1], on * trap[2]};
                clock.chop_trap<Real>(h.profiles, sampled);
            }
            const Real early = as<Real>(step.centre); // the momentum is that at the start of the step
            const vec3<Real>& p = atoms->p;
            const motion<Real> centre{r, {p[0] + early * trap[0], p[1] + early * trap[1], p[2] + early * trap[2]}};
            push<Real> pushed = owner->model_.advance(atoms->internal, centre, h, step, atoms->log, atoms->random);
            MOLASSES_UNROLL
            for (std::size_t a = 0; a < 3; ++a) {
                const Real moves = as<Real>(stepping.moves[a]);
                pushed.force[a] = moves * (pushed.force[a] + trap[a]);
                pushed.kick[a] *= moves;
                pushed.shift[a] *= moves;
            }
            return pushed;
        }
    };

    struct energies {
        vec3<Real> centre;  ///< p^2 / 2M
        vec3<Real> axis;    ///< with all of a packet's own energy
        vec3<Real> kinetic; ///< with only the kinetic part of that
        Real untrapped;     ///< of all axes, with gravity's if there is a well
        Real trap;          ///< a chopped trap's mean, above its bottom
    };

    [[nodiscard]] energies energies_of(const batch& atoms) const {
        const bool holds = stepping_.depth > 0;
        const vec3<Real> packet = model_.packet_energy(atoms.internal);
        const vec3<Real> stored = detail::packet_potential_of(model_, atoms.internal, holds);
        energies own;
        own.untrapped = holds ? stepping_.others.potential(atoms.r) : as<Real>(0);
        own.trap = as<Real>(stepping_.duty) * (trap_.potential(atoms.r).value - as<Real>(stepping_.bottom));
        for (std::size_t a = 0; a < 3; ++a) {
            own.centre[a] = as<Real>(stepping_.inverse_mass / 2) * atoms.p[a] * atoms.p[a];
            own.axis[a] = own.centre[a] + as<Real>(stepping_.moves[a]) * packet[a];
            own.kinetic[a] = own.axis[a] - as<Real>(stepping_.moves[a]) * stored[a];
            own.untrapped += own.axis[a];
        }
        return own;
    }

    [[nodiscard]] Real dressed_potential([[maybe_unused]] const batch& atoms) const {
        if constexpr (std::is_void_v<levels>) {
            return as<Real>(0);
        } else {
            return detail::lowest_eigenvalue(hamiltonian_.at(atoms.r, stepping_.clock.light_time<Real>(atoms.cycle)));
        }
    }

    /// The axis along which an atom is furthest out, in half-widths of the site.
    [[nodiscard]] std::size_t furthest_axis(const vec3<Real>& r, std::size_t lane) const {
        vec3<double> reach = setup().site().half_width;
        for (std::size_t a = 0; a < 3; ++a) {
            reach[a] = std::abs(to_lanes(r[a])[lane]) / reach[a];
        }
        return static_cast<std::size_t>(std::max_element(reach.begin(), reach.end()) - reach.begin());
    }

    [[nodiscard]] decltype(walker::internal) state_of(const std::vector<std::complex<double>>& amplitudes) const {
        return detail::internal_state_of<levels, scalar>(model_, amplitudes, places_);
    }

    [[gnu::noinline]] void scatter_trap_photons(batch& atoms) const {
        const auto amplitudes = [&](std::size_t lane) {
            return detail::amplitudes_in(model_, get(atoms, lane).internal, places_);
        };
        const auto start_anew = [&](std::size_t lane, const std::vector<std::complex<double>>& psi) {
            walker one = get(atoms, lane);
            one.internal = state_of(psi);
            set(atoms, lane, one);
        };
        trap_photons_.scatter(trap_, stepping_.tick(), atoms, atoms.random, {amplitudes, start_anew});
    }

    [[nodiscard]] static walker at_rest(decltype(walker::internal) internal, stream_id stream, double turns) {
        walker atom;
        atom.internal = std::move(internal);
        atom.cycle = detail::hamiltonian_clock::count_of(turns);
        reseed(atom, stream);
        return atom;
    }

    [[nodiscard]] detail::classical_stepping stepping_in(const flat_apparatus& setup) const {
        time_scales fastest = detail::find_time_scales(setup);
        fastest.allowed_step = detail::wide_step_of(model_, fastest);
        return {setup, fastest, integrator_.step_length(fastest)};
    }

    hamiltonian<Apparatus, Real> hamiltonian_;
    Integrator integrator_;
    Unraveling unraveling_;
    model model_;
    detail::classical_stepping stepping_;
    double longest_step_;
    detail::trap_functions<Real> trap_;
    detail::trap_kicks<Real> trap_photons_;
    detail::state_placement places_;     ///< of the atom's states in a spinor
    std::vector<double> dressed_bottom_; ///< the lowest eigenvalue at the centre, through the light's period
};

} // namespace molasses
