// The listings of docs/policies.md: one of each of the six policies, in runs with classical and with quantum motion.

#include <molasses/molasses.hpp>

#include <iostream>

using namespace molasses;
using namespace molasses::units;

/// Two levels that sigma+ light couples, with the scales of strontium's blue line.
struct two_levels {
    static constexpr std::size_t ground_states = 1;
    static constexpr std::size_t excited_states = 1;
    static constexpr std::size_t band = 2;
    static constexpr std::array<dipole_element, 1> dipole{{{.ground = 0, .excited = 0, .component = 2, .strength = 1}}};

    static atomic_scales scales() { return {88 * dalton, 461 * nm, 30.5 * MHz}; }
    static level_shift zeeman_shift(const vec3<double>& /*field*/) { return {}; }
};

/// A standing wave along z, polarized along x.
struct standing_wave {
    double detuning; ///< in Gamma
    double rabi;     ///< at an antinode

    [[nodiscard]] light_summary summary() const { return {.detuning = detuning}; }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real /*time*/) const {
        const auto [sin, cos] = math::sincos(r[2] + as<Real>(std::numbers::pi / 4));
        field_sample<Real> sample;
        sample.rabi[0].re = as<Real>(rabi) * cos;
        sample.gradient[2][0].re = as<Real>(-rabi) * sin;
        return sample;
    }
};

/// depth (1 - exp(-r^2 / radius^2)) for both levels.
struct dimple {
    static constexpr std::size_t terms = 1;
    double depth;  ///< in hbar Gamma
    double radius; ///< in 1 / k

    [[nodiscard]] std::array<level_shift, terms> shifts() const { return {{{.ground = depth, .excited = depth}}}; }
    [[nodiscard]] site_shape site() const { return {depth, {2 * radius, 2 * radius, 2 * radius}}; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        const Real scale = as<Real>(1 / (radius * radius));
        const Real fall = math::exp(-scale * (r[0] * r[0] + r[1] * r[1] + r[2] * r[2]));
        const Real slope = as<Real>(2) * scale * fall;
        return {{{as<Real>(1) - fall, {slope * r[0], slope * r[1], slope * r[2]}}}};
    }
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        return profiles(r)[0].value + (kinetic[0] + kinetic[1] + kinetic[2]) / as<Real>(depth);
    }
    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return r[0] * r[0] + r[1] * r[1] + r[2] * r[2] > as<Real>(4 * radius * radius);
    }
};

/// A push, and then a drift.
struct symplectic_euler {
    static double step_length(const time_scales& fastest) { return leapfrog{}.step_length(fastest) / 2; }

    template <number Real, class System> static void advance(motion<Real>& atom, System& system, double h) {
        const push<Real> pushed = system.advance(atom.r, {.length = h});
        for (std::size_t a = 0; a < 3; ++a) {
            atom.p[a] += as<Real>(h) * pushed.force[a] + pushed.kick[a];
            atom.r[a] += as<Real>(h * system.inverse_mass) * atom.p[a] + pushed.shift[a];
        }
    }
};

/// The mean force, with as much noise again as emission brings.
struct doubled_recoil : mean_force {
    template <class Spinor, number Real, class... Rest>
    static push<Real> advance(Spinor& psi, const motion<Real>& centre, Rest&&... rest) {
        push<Real> pushed = mean_force::advance(psi, centre, rest...);
        for (Real& kick : pushed.kick) {
            kick *= as<Real>(std::numbers::sqrt2);
        }
        return pushed;
    }

    static void describe(record& out) { out.add("unraveling", "doubled recoil"); }
};

/// Times walkers from rest until they leave. That suits shallow wells.
struct stopwatch {
    template <process Process> static sample run(const Process& walk, run_control& control) {
        constexpr std::size_t count = 256;
        Eigen::Array<double, 3, count> sums = decltype(sums)::Zero(); // ticks, photons and energy
        control.round(count, [&](std::size_t n) {
            stream_source random(control.stream().child(n));
            typename Process::batch many;
            for (std::size_t lane = 0; lane < Process::lanes; ++lane) {
                walk.set(many, lane, walk.start(random.next(), random.uniform()));
            }
            auto own = sums.col(static_cast<Eigen::Index>(n));
            for (observation seen; !seen.escaped;) {
                seen = walk.advance(many)[0];
                own += Eigen::Array3d(1, seen.activity, seen.values[observable::energy]);
            }
            return static_cast<std::size_t>(own[0]) * Process::lanes;
        });
        const Eigen::Array3d all = sums.rowwise().sum();
        const auto mean = [&](Eigen::Index row) { // of a ratio of sums, over independent walkers
            const double value = all[row] / all[0];
            return estimate{value, std::sqrt((sums.row(row) - value * sums.row(0)).square().sum()) / all[0]};
        };
        return {.log10_hop_rate = {std::log10(count / (all[0] * walk.scales().tick)),
                                   1 / (std::sqrt(count) * std::numbers::ln10)},
                .activity = mean(1),
                .values = {mean(2)},
                .converged = true};
    }
};

int main() {
    const dimple trap{.depth = 1, .radius = 0.5};
    const standing_wave light{.detuning = -0.5, .rabi = 0.6};
    const conditions along_z{.axes = axes::z};
    std::cout << site_lifetime(make_simulator(two_levels{}, trap, light, along_z, wave_packet{}), stopwatch{});
    std::cout << site_lifetime(make_simulator(two_levels{}, trap, light, along_z, quantum_motion{}), stopwatch{});
    std::cout << equilibrium(make_simulator(two_levels{}, trap, light, along_z, symplectic_euler{}, doubled_recoil{}));
}
