#pragma once

// The listings of docs/own-model.md: a whole model of motion, in one file.

#include <molasses/molasses.hpp>

namespace manual {

using namespace molasses;

/// Doppler's friction and diffusion, the same along each moving axis, for an atom in the trap's true potential.
class langevin_model {
public:
    struct walker {
        vec3<double> r{};
        vec3<double> p{};
        stream_source random{stream_id(0)};
    };
    using batch = walker;
    static constexpr std::size_t lanes = 1;

    explicit langevin_model(flat_apparatus given) : setup_(std::move(given)) {
        const double saturation = 2 * setup_.site_rabi_squared();
        const double detuning = setup_.detuning_at({});
        const double width = 1 + saturation + 4 * detuning * detuning;
        rate_ = saturation / 2 / width;
        damping_ = -8 * detuning / width * rate_ / setup_.moving_axes() / setup_.mass();
        const double fastest =
            std::max({0.01, setup_.trap_frequency(0), setup_.trap_frequency(1), setup_.trap_frequency(2)});
        tick_ = 1 / fastest;
    }

    [[nodiscard]] const flat_apparatus& setup() const { return setup_; }
    [[nodiscard]] process_scales scales() const {
        return {.tick = tick_, .barrier = setup_.site().depth, .cost = steps};
    }

    static walker start(stream_id stream, double /*turns*/) { return {.random = stream_source(stream)}; }
    static void reseed(walker& atom, stream_id stream) { atom.random = stream_source(stream); }
    static walker get(const batch& atom, std::size_t /*lane*/) { return atom; }
    static void set(batch& atom, std::size_t /*lane*/, const walker& other) { atom = other; }

    std::array<observation, lanes> advance(batch& atom) const {
        for (int n = 0; n < steps; ++n) {
            step(atom, tick_ / steps);
        }
        observation seen{.energy = potential(atom.r), .activity = rate_};
        vec3<double> kinetic{};
        for (std::size_t a = 0; a < 3; ++a) {
            kinetic[a] = seen.values[observable::kinetic_energy + a] = atom.p[a] * atom.p[a] / (2 * setup_.mass());
            seen.energy += kinetic[a];
            if (setup_.holds() && std::abs(atom.r[a]) > setup_.site().half_width[a]) {
                seen.escaped = true;
                seen.exit_axis = a;
            }
        }
        seen.values[observable::energy] = seen.energy;
        seen.score = setup_.holds() ? setup_.score(atom.r, kinetic) : seen.energy;
        return {seen};
    }

    // These three are for sequences.
    static walker load(const handed_atom& atom, stream_source& random) {
        return {atom.r, atom.p, stream_source(random.next())};
    }
    [[nodiscard]] handed_atom unload(const walker& atom, stream_source& /*random*/) const {
        std::vector<std::complex<double>> ground(setup_.ground_states());
        ground[0] = 1;
        return {atom.r, atom.p, ground};
    }
    void set_tick(double time) { tick_ = time; }

    static void describe(record& out) { out.add("unraveling", "Langevin"); }

private:
    static constexpr int steps = 4;

    [[nodiscard]] double potential(const vec3<double>& r) const {
        return setup_.scalar_shifts(r).first - setup_.scalar_shifts({}).first;
    }

    /// Half a drift, a push and half a drift. Each photon gives two kicks of hbar k, which the moving axes share.
    void step(walker& atom, double dt) const {
        const double kick = std::sqrt(2 * rate_ * dt / setup_.moving_axes());
        const auto drift = [&] {
            for (std::size_t a = 0; a < 3; ++a) {
                atom.r[a] += dt / 2 * atom.p[a] / setup_.mass();
            }
        };
        drift();
        const vec3<double> force = setup_.trap_force(atom.r);
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup_.moves(a)) {
                atom.p[a] += dt * (force[a] - damping_ * atom.p[a]) + (atom.random.uniform() < 0.5 ? kick : -kick);
            }
        }
        drift();
    }

    flat_apparatus setup_;
    double rate_;    ///< of scattering
    double damping_; ///< of the momentum
    double tick_;
};

/// What `make_simulator` and `stage` take.
struct langevin {
    static langevin_model bind(const flat_apparatus& setup) { return langevin_model(setup); }
};

} // namespace manual
