#pragma once

// What the library asks of a model of motion. All is in kernel units. docs/own-model.md has an example.

#include <molasses/core/process.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>

namespace molasses {

/// An atom as it is handed to a model: at the start of a sequence, or from another model.
struct handed_atom {
    vec3<double> r{}; ///< with p, a sample of Wigner's function, so it holds the zero-point motion
    vec3<double> p{};
    std::vector<std::complex<double>> ground{}; ///< the amplitudes of the ground states
    double turns = 0;                           ///< the light's phase, as a share of its period
    /// At a thermal start, each axis's mean vibrational number. Quantum motion draws a level by it.
    std::optional<vec3<double>> mean_quanta{};
    std::size_t stratum = 0; ///< of the process, if that has several
    /// The amplitudes of the excited states, if any. Beside them, `ground` counts times sqrt(1 - |excited|^2).
    std::vector<std::complex<double>> excited{};
};

/// Where an atom is, and its energies.
struct atom_reading {
    vec3<double> r{}; ///< a wave leaves it 0
    vec3<double> kinetic{};
    vec3<double> energy{}; ///< of each axis, less the trap's potential along it at r
    double total = 0;
    double edge = 0; ///< a wave's population at the edge of its grid
};

/// A process that follows an atom, which is enough for a steady state. Its observations have the scattering rate as the
/// activity, and the values that `observable` names.
template <class T>
concept atom_process = process<T> && requires(const T simulator) {
    { simulator.setup() } -> std::convertible_to<const flat_apparatus&>;
};

/// An `atom_process` that also follows sequences. `load` makes a walker of an atom, and `unload` does the reverse. Both
/// may draw from the source of random numbers. After `set_tick(time)`, a whole number of ticks covers that time.
template <class T>
concept motion_model = atom_process<T> && requires(T model, const T fixed, handed_atom atom, typename T::walker one,
                                                   stream_source random) {
    { fixed.load(atom, random) } -> std::same_as<typename T::walker>;
    { fixed.unload(one, random) } -> std::same_as<handed_atom>;
    model.set_tick(1.0);
};

namespace detail {

/// What a model on a grid needs to know of a whole sequence, so that all stages share one basis.
struct sequence_basis {
    std::optional<flat_apparatus> deepest{}; ///< of the stages on a grid
    vec3<double> side_states{};              ///< that each axis needs where it is not followed
};

/// The amplitudes of all an atom's states, the ground ones first. They end early if it has no excited part.
inline std::vector<std::complex<double>> amplitudes_of(const handed_atom& atom) {
    double rest = 1;
    for (const std::complex<double> part : atom.excited) {
        rest -= std::norm(part);
    }
    std::vector<std::complex<double>> all = atom.ground;
    for (std::complex<double>& part : all) {
        part *= std::sqrt(std::max(rest, 0.0));
    }
    all.insert(all.end(), atom.excited.begin(), atom.excited.end());
    return all;
}

/// The reverse, from amplitudes of any length.
inline void set_amplitudes(handed_atom& atom, std::span<const std::complex<double>> all, std::size_t ground_states) {
    const auto scaled = [](std::span<const std::complex<double>> some, std::span<const std::complex<double>> unit) {
        double size = 0;
        for (const std::complex<double> part : unit) {
            size += std::norm(part);
        }
        std::vector<std::complex<double>> result(some.begin(), some.end());
        for (std::complex<double>& part : result) {
            part = size > 0 ? part / std::sqrt(size) : 1 / std::sqrt(static_cast<double>(some.size()));
        }
        return result;
    };
    atom.ground = scaled(all.first(ground_states), all.first(ground_states));
    atom.excited = scaled(all.subspan(ground_states), all);
}

/// The trap's angular frequency as an atom feels it through any chop. It is 0 along an axis that does not move.
inline double mean_frequency(const flat_apparatus& setup, std::size_t axis) {
    return setup.moves(axis) ? std::sqrt(setup.trap_duty()) * setup.trap_frequency(axis) : 0;
}

/// For a model that adds the energy `zero_point` itself: shrinks each axis's orbit by that, as far as it goes.
inline handed_atom less_zero_point(handed_atom atom, const flat_apparatus& setup, const vec3<double>& zero_point) {
    for (std::size_t a = 0; a < 3; ++a) {
        double kept = 1;
        if (zero_point[a] > 0 && atom.mean_quanta) { // a thermal state is a Gaussian mixture of coherent ones
            kept = (*atom.mean_quanta)[a] / ((*atom.mean_quanta)[a] + 0.5);
        } else if (zero_point[a] > 0) {
            vec3<double> along{};
            along[a] = atom.r[a];
            const double height = setup.scalar_shifts(along).first - setup.scalar_shifts({}).first;
            const double energy = atom.p[a] * atom.p[a] / (2 * setup.mass()) + setup.trap_duty() * height;
            kept = std::max(0.0, 1 - zero_point[a] / (energy + 1e-300));
        }
        atom.r[a] *= std::sqrt(kept);
        atom.p[a] *= std::sqrt(kept);
    }
    return atom;
}

} // namespace detail
} // namespace molasses
