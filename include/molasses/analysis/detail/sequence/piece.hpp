#pragma once

// A piece is a stretch of a sequence in which nothing is changed: a stage, or a slice of a ramp. Its interface hides
// the model and the apparatus, so that the rest of a sequence is compiled once. All is in kernel units.

#include <molasses/core/random.hpp>
#include <molasses/core/results.hpp>
#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/splitter/run_options.hpp>

#include <memory>
#include <span>

namespace molasses::detail {

struct site_model;

/// An atom as it is handed to a model: at the start, or from another model.
struct handed_atom {
    vec3<double> r{}; ///< with p, a sample of Wigner's function, so it holds the zero-point motion
    vec3<double> p{};
    std::vector<std::complex<double>> ground{}; ///< the sublevels' amplitudes
    double turns = 0;                           ///< the light's phase
    /// At a thermal start, each axis's mean vibrational number. Quantum motion draws a level by it.
    std::optional<vec3<double>> mean_quanta{};
};

struct atom_reading {
    double score = 0;
    bool escaped = false;
    double leaked = 0;         ///< the probability that a wave escaped since the last reading
    bool leaks_slowly = false; ///< that share of its weight has left, and the rest goes on
    double photons = 0;        ///< since the last reading
    double expected = 0;       ///< the integral of their rate
    vec3<double> r{};          ///< a wave leaves it 0
    vec3<double> kinetic{};
    vec3<double> energy{}; ///< of each axis, less the trap's potential along it at r
    double total = 0;
    double edge = 0; ///< a wave's population at the edge of its grid
};

/// The atoms of one replica, in the form that a model keeps them in.
class atom_store {
public:
    virtual ~atom_store() = default;
    /// `to` may be the end. With a `stream`, the copy gets a future of its own.
    virtual void copy(std::size_t from, std::size_t to, std::optional<stream_id> stream) = 0;
    virtual void drop_last() = 0;
};

struct piece_facts {
    std::string model;
    atomic_scales scales;
    vec3<bool> moves{};
    vec3<double> frequency{};                             ///< in the mean trap
    site_shape site{};                                    ///< of depth 0 for a free atom
    std::function<double(const vec3<double>&)> potential; ///< the mean trap's, above its centre
    hamiltonian_terms terms;
    double saturation;
    bool is_noisy;             ///< the trap fluctuates or is chopped
    vec3<double> zero_point{}; ///< the energy that the model adds to a point's own
    double look = 0;           ///< the longest time between two readings
    double step = 0;
    double work = 0;                  ///< for one atom and one unit of time, in classical steps
    const site_model* grid = nullptr; ///< of quantum motion alone

    template <class Apparatus>
    explicit piece_facts(const Apparatus& setup)
        : scales(setup.scales()), terms(setup.terms()), saturation(2 * setup.site_rabi_squared()),
          is_noisy(setup.is_noisy() || setup.trap_chop().chops()) {
        const double duty = setup.trap_chop().duty;
        for (std::size_t a = 0; a < 3; ++a) {
            moves[a] = setup.moves(a);
            frequency[a] = moves[a] ? std::sqrt(duty) * setup.trap_frequency(a) : 0;
        }
        if constexpr (Apparatus::has_site) {
            site = setup.trap().site();
            site.depth *= duty;
        }
        potential = [duty, shift = ground_potential(setup.trap()), centre = setup.scalar_shifts({}).first](
                        const vec3<double>& r) { return duty * (shift(r) - centre); };
    }

    [[nodiscard]] bool holds() const { return site.depth > 0; }
    [[nodiscard]] double potential_along(std::size_t axis, double x) const {
        vec3<double> r{};
        r.at(axis) = x;
        return potential(r);
    }
    /// Whether the next site along an axis is like this one.
    [[nodiscard]] bool is_periodic(std::size_t axis) const {
        return holds() && std::abs(potential_along(axis, 2 * site.half_width.at(axis))) < 1e-6 * site.depth;
    }
    [[nodiscard]] bool is_lattice() const { return is_periodic(0) || is_periodic(1) || is_periodic(2); }
};

/// The grid on which quantum motion runs all of a sequence: that of its deepest trap.
struct grid_choice {
    const site_model* well = nullptr;
    vec3<double> mean_quanta{}; ///< at the start
};

class piece {
public:
    piece_facts facts;

    explicit piece(piece_facts known) : facts(std::move(known)) {}
    virtual ~piece() = default;

    /// Comes before all that follows. Quantum motion sets `look`, `step` and `work` only here.
    virtual void choose_grid(const grid_choice& /*choice*/) {}
    /// Sets the time that `advance` covers.
    virtual void prepare(double time) = 0;

    /// `stratum` picks the axis that a grid follows.
    [[nodiscard]] virtual std::unique_ptr<atom_store> load(std::span<const handed_atom> atoms, std::size_t stratum,
                                                           stream_source& random) const = 0;
    [[nodiscard]] virtual handed_atom unload(atom_store& atoms, std::size_t n, stream_source& random) const = 0;
    /// Takes the atoms of the piece `before` as they are, or says that it cannot.
    [[nodiscard]] virtual bool take_over(atom_store& atoms, const piece& before, stream_source& random) const = 0;
    /// Reads each atom, after the prepared time or at once.
    virtual void advance(atom_store& atoms, std::span<atom_reading> readings, bool at_once) const = 0;

    [[nodiscard]] virtual record notes() const = 0;
    [[nodiscard]] virtual std::optional<model_error> error_in(const regime& found) const = 0;
    [[nodiscard]] virtual equilibrium_result steady_state(const run_options& options) const = 0;
};

/// For a model that adds the energy `zero_point` itself: shrinks each axis's orbit by that, as far as it goes.
inline handed_atom less_zero_point(handed_atom atom, const piece_facts& facts) {
    for (std::size_t a = 0; a < 3; ++a) {
        const double energy = atom.p[a] * atom.p[a] / (2 * facts.scales.mass) + facts.potential_along(a, atom.r[a]);
        double kept = 1;
        if (facts.zero_point[a] > 0 && atom.mean_quanta) { // a thermal state is a Gaussian mixture of coherent ones
            kept = (*atom.mean_quanta)[a] / ((*atom.mean_quanta)[a] + 0.5);
        } else if (facts.zero_point[a] > 0) {
            kept = std::max(0.0, 1 - facts.zero_point[a] / (energy + 1e-300));
        }
        atom.r[a] *= std::sqrt(kept);
        atom.p[a] *= std::sqrt(kept);
    }
    return atom;
}

} // namespace molasses::detail
