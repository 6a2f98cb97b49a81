#pragma once

// Quantum trajectories with quantum motion. A cycle is the bare well's exact propagator along each moving axis,
// then two or four Cayley steps of the internal state at each point. The number is even, so that the midpoints
// do not feel the jerks of the motion. A photon leaves from a step's midpoint, and the next cycle starts there.

#include <molasses/atom/emission.hpp>
#include <molasses/integrator/cayley.hpp>
#include <molasses/integrator/time_scales.hpp>
#include <molasses/quantum/photon.hpp>
#include <molasses/quantum/wave_grid.hpp>
#include <molasses/splitter/process.hpp>

#include <numeric>

namespace molasses {

/// How finely quantum trajectories resolve the motion.
struct quantum_grid {
    /// Along each moving axis. If left out: for one axis, enough to reach past the lips; 32 for two; 16 for three.
    std::optional<int> states{};
    /// In 1 / Gamma; chosen from the apparatus if left out. The error in the energy falls as its square.
    std::optional<double> step{};
};

namespace detail {

/// A `process` of one walker to a batch. Its observations are the simulator's, as means over the wave function.
/// Only a grid that reaches past the lips lets atoms leave.
template <number Real, class Apparatus> class quantum_simulator {
    using levels = typename Apparatus::levels;
    using grid_type = wave_grid<levels, Real>;
    using wave = typename grid_type::wave;
    static_assert(
        !repumped_levels<levels>,
        "Quantum trajectories take only a closed transition: for a hyperfine atom, use quantum_steady_state.");

public:
    struct walker {
        wave psi{};
        random_stream<double> random{};
        double time = 0;      ///< within the light's period
        double ahead = 0;     ///< of the end of the last tick
        std::size_t move = 0; ///< which of the propagators comes next
    };
    using batch = walker;
    static constexpr std::size_t lanes = 1;

    /// An observation, and the populations of each moving axis's eigenstates.
    struct detailed_observation : observation {
        vec3<Eigen::VectorXd> populations{};
        vec3<double> axis_energy{};
        /// The energy that the photons' directions and polarizations added beyond their average. Its mean is 0.
        vec3<double> luck{};
    };

    quantum_simulator(const Apparatus& setup, const quantum_grid& options)
        : hamiltonian_(setup), grids_(choose_grids(setup, options.states)), grid_(grids_),
          step_(choose_step(setup, options.step)), steps_(setup.moving_axes() == 3 ? 4 : 2),
          period_(setup.light().summary().period), positions_(grid_.blocks()), absorbed_(grid_.blocks(), as<Real>(0)) {
        double fastest = 0.03;
        for (std::size_t a = 0; a < 3; ++a) {
            if (const auto& axis = grids_[a]) {
                add_axis(a, *axis);
                fastest = std::max(fastest, setup.trap_frequency(a));
            }
        }
        add_cross_terms();
        tick_ = std::max(std::numbers::pi / 2 / fastest, 16 * step_);
    }

    [[nodiscard]] const Apparatus& setup() const { return hamiltonian_.setup(); }
    [[nodiscard]] const vec3<std::optional<axis_grid>>& grids() const { return grids_; }
    [[nodiscard]] bool lets_atoms_leave() const {
        return std::all_of(grids_.begin(), grids_.end(), [](const auto& axis) { return !axis || axis->open; });
    }

    /// Work counts a step once for every sixteen points.
    [[nodiscard]] process_scales scales() const {
        return {.tick = tick_,
                .period = period_,
                .barrier = lets_atoms_leave() ? setup().trap().site().depth : 0,
                .cost = tick_ / step_ * std::ceil(static_cast<double>(grid_.points()) / 16)};
    }

    /// An atom in the well's lowest state, in a ground sublevel picked at random.
    [[nodiscard]] walker start(stream_id stream, double turns = 0) const {
        walker atom{.psi = wave(grid_.blocks()), .time = period_ * (turns - std::floor(turns)), .move = steps_};
        const std::size_t sublevel = stream_source(stream).below(levels::ground_states);
        for (block& part : atom.psi) {
            part.ground[sublevel].re = as<Real>(1);
        }
        for (const moving_axis& m : axes_) {
            const auto factors = grid_.spread(m.axis, m.lowest_state);
            for (std::size_t b = 0; b < factors.size(); ++b) {
                atom.psi[b].ground[sublevel].re *= factors[b];
            }
        }
        reseed(atom, stream);
        return atom;
    }

    static void reseed(walker& atom, stream_id stream) { atom.random.seed(stream); }
    static walker get(const batch& atom, std::size_t /*lane*/) { return atom; }
    static void set(batch& atom, std::size_t /*lane*/, const walker& other) { atom = other; }

    std::array<observation, lanes> advance(batch& atom) const { return {take_tick(atom, false)}; }

    detailed_observation take_tick(walker& atom, bool with_luck = true) const {
        detailed_observation seen;
        wave spare(grid_.blocks());
        while (atom.ahead < tick_ && !seen.escaped) {
            apply_cross_terms(atom.psi, move_length(atom.move) / 2);
            for (const moving_axis& m : axes_) {
                grid_.apply(m.moves[atom.move], atom.psi, spare);
                atom.psi.swap(spare);
            }
            apply_cross_terms(atom.psi, move_length(atom.move) / 2);
            const double time = in_period(atom.time + cycle() / 2);
            const cycle_odds odds = internal_steps(atom.psi, time, steps_, spare);
            double draw = atom.random.uniform()[0] - odds.escape;
            seen.escaped = draw < 0;
            for (atom.move = 0; atom.move < steps_ && (draw -= odds.photon[atom.move]) >= 0;) {
                ++atom.move;
            }
            if (atom.move < steps_ && !seen.escaped) {
                internal_steps(atom.psi, time, atom.move, spare);
                const vec3<double> kappa = emit(spare, atom.random);
                if (with_luck) {
                    book_luck(spare, kappa, atom.psi, seen);
                }
                for (block& part : spare) {
                    part.excited = {};
                }
            }
            atom.psi.swap(spare);
            seen.activity += std::accumulate(odds.photon.begin(), odds.photon.end(), 0.0) / tick_;
            atom.ahead += odds.duration;
            atom.time = in_period(atom.time + odds.duration);
        }
        // The light's phase is kept in step with the ticks, even if the atom left within one.
        atom.time = in_period(atom.time + std::max(tick_ - atom.ahead, 0.0));
        atom.ahead = std::max(atom.ahead - tick_, 0.0);
        shake_and_normalize(atom);
        observe(atom.psi, seen, spare);
        return seen;
    }

    void describe(record& out) const {
        out.describe(setup());
        out.add("solver", "quantum trajectories");
        for (const moving_axis& m : axes_) {
            out.add(text("solver.states.", "xyz"[m.axis]), m.energies.size());
        }
        out.add("solver.step", text(step_, " / Gamma"));
        out.add("numbers", text(lanes_of<Real>, " x ", std::same_as<scalar_of<Real>, double> ? "double" : "float"));
    }

private:
    using block = typename grid_type::block;
    static constexpr std::size_t most_steps = 4;

    struct moving_axis {
        std::size_t axis;
        /// To the middle of the next cycle: after a photon in each of the steps, and last, after none.
        std::vector<typename grid_type::axis_operator> moves;
        typename grid_type::axis_operator to_eigenstates;
        Eigen::VectorXd lowest_state;
        Eigen::VectorXd energies;
        Eigen::VectorXd potential; ///< at the points
    };

    /// Between jumps the sums of dt |sigma><sigma| are the exact integrals over time, so a step lasts dt |sigma|^2.
    struct cycle_odds {
        std::array<double, most_steps> photon{};
        double escape = 0;
        double duration = 0;
    };

    static vec3<std::optional<axis_grid>> choose_grids(const Apparatus& setup, std::optional<int> states) {
        constexpr std::array most{400, 128, 64}; // by the number of axes: 25 MB for a trajectory of Rb87
        constexpr std::array usual{128, 32, 16};
        const auto moving = static_cast<std::size_t>(setup.moving_axes()) - 1;
        require_between("quantum_grid.states", states.value_or(4), 4, most.at(moving));
        vec3<std::optional<axis_grid>> grids;
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                const bare_well well(setup, a);
                const Eigen::Index open = well.open_states(0);
                const Eigen::Index size = states ? *states : std::min<Eigen::Index>(open, usual.at(moving));
                grids[a] = well.grid(size, size >= open);
            }
        }
        return grids;
    }

    /// The Cayley step stretches the excited state's transient by 1 + (detuning dt / 2)^2, which must stay short
    /// beside an oscillation. Three axes take twice the step, since there the other errors are as large.
    static double choose_step(const Apparatus& setup, std::optional<double> step) {
        const time_scales fastest = find_time_scales(setup);
        const double longest = 1 / std::max({1.0, fastest.optical / 5, fastest.slow / 0.08, fastest.light_shift / 0.5});
        require_between("quantum_grid.step", step.value_or(longest), 1e-3 * longest, 1.25 * longest);
        return step.value_or(setup.moving_axes() == 3 ? longest : longest / 2);
    }

    void add_axis(std::size_t a, const axis_grid& axis) {
        const Eigen::MatrixXcd to_eigenstates = axis.states.transpose().cast<std::complex<double>>();
        const auto propagator = [&](double time) {
            const Eigen::VectorXcd turns =
                axis.energies.unaryExpr([&](double e) { return std::polar(1.0, -e * time); });
            return grid_.pack(
                a, product(transposed(to_eigenstates), Eigen::MatrixXcd(turns.asDiagonal() * to_eigenstates)));
        };
        std::vector<typename grid_type::axis_operator> moves;
        for (std::size_t k = 0; k <= steps_; ++k) {
            moves.push_back(propagator(move_length(k)));
        }
        axes_.push_back({a, moves, grid_.pack(a, to_eigenstates), axis.states.col(0), axis.energies, axis.potential});
        const auto x = grid_.spread(a, axis.points);
        const auto taken =
            grid_.spread(a, axis.point_absorber.unaryExpr([&](double rate) { return -std::expm1(-rate * cycle()); }));
        for (std::size_t b = 0; b < grid_.blocks(); ++b) {
            positions_[b][a] = x[b];
            absorbed_[b] += taken[b] * (as<Real>(1) - absorbed_[b]);
        }
    }

    [[nodiscard]] double move_length(std::size_t move) const {
        return move < steps_ ? (static_cast<double>(move) + 0.5) * step_ : cycle();
    }

    /// What the trap has beyond a sum over axes. A lattice has nothing, and keeps none.
    void add_cross_terms() {
        const auto height = [&](const vec3<double>& r) {
            return setup().scalar_shifts(r).first - setup().scalar_shifts({}).first;
        };
        double largest = 0;
        for (const vec3<Real>& block_points : positions_) {
            std::array<scalar_of<Real>, lanes_of<Real>> each{};
            for (std::size_t lane = 0; lane < each.size(); ++lane) {
                const auto at = [&](std::size_t a) -> double { return to_lanes(block_points[a])[lane]; };
                const double rest = height({at(0), at(1), at(2)}) - height({at(0), 0, 0}) - height({0, at(1), 0}) -
                                    height({0, 0, at(2)});
                each[lane] = static_cast<scalar_of<Real>>(rest);
                largest = std::max(largest, std::abs(rest));
            }
            cross_terms_.push_back(from_lanes<Real>(each));
        }
        if (largest < 1e-9 * setup().trap().site().depth) {
            cross_terms_.clear();
        }
    }

    void apply_cross_terms(wave& psi, double time) const {
        for (std::size_t b = 0; b < cross_terms_.size(); ++b) {
            const amplitude<Real> turn = math::phasor(as<Real>(-time) * cross_terms_[b]);
            psi[b].assign([&](amplitude<Real> x) { return turn * x; }, psi[b]);
        }
    }

    [[nodiscard]] double in_period(double time) const {
        return time < period_ ? time : period_ > 0 ? std::fmod(time, period_) : 0;
    }

    [[nodiscard]] double cycle() const { return static_cast<double>(steps_) * step_; }

    /// Takes the absorber's toll and a cycle's Cayley steps, unless it comes to step `stop`: then it leaves that
    /// step's midpoint in `to`.
    MOLASSES_KERNEL cycle_odds internal_steps(const wave& from, double time, std::size_t stop, wave& to) const {
        const Real dt = as<Real>(step_);
        Real total = as<Real>(0);
        Real lost = as<Real>(0);
        Real ground = as<Real>(0);
        std::array<Real, most_steps> excited{};
        for (std::size_t b = 0; b < from.size(); ++b) {
            const Real here = norm(from[b]);
            total += here;
            lost += absorbed_[b] * here;
            block psi = math::sqrt(as<Real>(1) - absorbed_[b]) * from[b];
            const auto h = hamiltonian_.at(positions_[b], as<Real>(time));
            const cayley_step step(h, dt);
            for (std::size_t k = 0; k < steps_ && k <= stop; ++k) {
                const block sigma = step.midpoint(psi);
                ground += population(sigma.ground);
                excited[k] += population(sigma.excited);
                const Real beyond = as<Real>(k == stop ? 0 : 1);
                psi.assign([&](amplitude<Real> start, amplitude<Real> mid) { return mid + beyond * (mid - start); },
                           psi, sigma);
            }
            to[b].assign(std::identity{}, psi);
        }
        const double scale = step_ / lane_sum(total);
        cycle_odds odds{.escape = lane_sum(lost) / lane_sum(total), .duration = scale * lane_sum(ground)};
        for (std::size_t k = 0; k < most_steps; ++k) {
            odds.photon[k] = scale * lane_sum(excited[k]);
            odds.duration += odds.photon[k];
        }
        return odds;
    }

    /// Puts the state after a photon in the ground level, and leaves the excited level as it was.
    /// Returns the photon's direction.
    MOLASSES_KERNEL vec3<double> emit(wave& psi, random_stream<double>& random) const {
        vec3<vec3<Real>> sum{};
        for (const block& part : psi) {
            const auto here = dipole_moments(lowered(part));
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < 9; ++n) {
                sum[n / 3][n % 3] += here[n / 3][n % 3];
            }
        }
        vec3<vec3<double>> moments{};
        for (std::size_t n = 0; n < 9; ++n) {
            moments[n / 3][n % 3] = lane_sum(sum[n / 3][n % 3]);
        }
        const auto [kappa, u] = draw_photon(moments, random);

        const Real scale = as<Real>(1 / std::sqrt(moments[0][0] + moments[1][1] + moments[2][2]));
        for (std::size_t b = 0; b < psi.size(); ++b) {
            const auto down = lowered(psi[b]);
            const amplitude<Real> recoil = scale * conj(plane_wave_at(kappa, b));
            MOLASSES_UNROLL
            for (std::size_t g = 0; g < levels::ground_states; ++g) {
                const auto d = to_cartesian<Real>({down[0][g], down[1][g], down[2][g]});
                psi[b].ground[g] = recoil * (as<Real>(u[0]) * d[0] + as<Real>(u[1]) * d[1] + as<Real>(u[2]) * d[2]);
            }
        }
        return kappa;
    }

    /// Polarizations sum to no change of the motion, and opposite directions to one recoil energy.
    void book_luck(const wave& emitted, const vec3<double>& kappa, wave& spare, detailed_observation& seen) const {
        for (const moving_axis& m : axes_) {
            grid_.apply(m.to_eigenstates, emitted, spare);
            const double after =
                grid_.marginal(m.axis, spare, [](const block& b) { return population(b.ground); }).dot(m.energies);
            const double before =
                grid_.marginal(m.axis, spare, [](const block& b) { return population(b.excited); }).dot(m.energies);
            seen.luck[m.axis] += after - before - kappa[m.axis] * kappa[m.axis] / (2 * setup().mass());
        }
    }

    [[nodiscard]] amplitude<Real> plane_wave_at(const vec3<double>& k, std::size_t b) const {
        const vec3<Real>& r = positions_[b];
        return math::phasor(as<Real>(k[0]) * r[0] + as<Real>(k[1]) * r[1] + as<Real>(k[2]) * r[2]);
    }

    /// The extra heating of a whole tick comes as one kick.
    void shake_and_normalize(walker& atom) const {
        const double size = std::sqrt(2 * setup().mass() * setup().extra_heating() * tick_);
        const auto uniform = atom.random.uniform();
        const vec3<double> kick{size * unit_noise(uniform[0]), size * unit_noise(uniform[1]),
                                size * unit_noise(uniform[2])};
        Real total = as<Real>(0);
        for (const block& part : atom.psi) {
            total += norm(part);
        }
        const Real scale = as<Real>(1 / std::sqrt(lane_sum(total)));
        for (std::size_t b = 0; b < atom.psi.size(); ++b) {
            const amplitude<Real> factor = scale * plane_wave_at(kick, b);
            atom.psi[b].assign([&](amplitude<Real> x) { return factor * x; }, atom.psi[b]);
        }
    }

    void observe(const wave& psi, detailed_observation& seen, wave& spare) const {
        const auto density = [](const block& b) { return norm(b); };
        double cross_share = 0; // the axes share the cross terms' energy evenly
        for (std::size_t b = 0; b < cross_terms_.size(); ++b) {
            cross_share += lane_sum(cross_terms_[b] * norm(psi[b])) / static_cast<double>(axes_.size());
        }
        for (const moving_axis& m : axes_) {
            grid_.apply(m.to_eigenstates, psi, spare);
            seen.populations[m.axis] = grid_.marginal(m.axis, spare, density);
            const double energy = seen.populations[m.axis].dot(m.energies);
            seen.score = std::max(seen.score, energy / setup().trap().site().depth);
            seen.axis_energy[m.axis] = energy + cross_share;
            seen.energy += energy + cross_share;
            seen.values[1 + m.axis] = energy - grid_.marginal(m.axis, psi, density).dot(m.potential);
        }
        seen.values[0] = seen.energy;
    }

    hamiltonian<Apparatus, Real> hamiltonian_;
    vec3<std::optional<axis_grid>> grids_;
    grid_type grid_;
    double step_;
    std::size_t steps_; ///< in a cycle
    double period_;
    double tick_ = 0;
    std::vector<vec3<Real>> positions_;
    std::vector<Real> absorbed_; ///< the share that the absorber takes in one step
    std::vector<Real> cross_terms_;
    std::vector<moving_axis> axes_;
};

} // namespace detail
} // namespace molasses
