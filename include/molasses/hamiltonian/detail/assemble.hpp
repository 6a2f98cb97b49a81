#pragma once

// Makes the `hamiltonian_terms` of an apparatus, in the frame that turns with the light. The cooled ground level lies
// at 0, and the excited level at minus the detuning. Any other ground level turns with its own drive, so it lies that
// drive's detuning above the excited level that it drives.

#include <molasses/hamiltonian/conditions.hpp>
#include <molasses/hamiltonian/detail/terms.hpp>
#include <molasses/light/detail/drives.hpp>

#include <span>

namespace molasses::detail {

/// The mean of a shift's matrix over one ground level. `levels` gives each ground state's.
inline double level_mean(const level_shift& shift, std::span<const std::size_t> levels, std::size_t level) {
    double sum = 0;
    double count = 0;
    for (Eigen::Index g = 0; g < shift.ground_matrix.rows(); ++g) {
        if (levels[static_cast<std::size_t>(g)] == level) {
            sum += shift.ground_matrix(g, g).real();
            count += 1;
        }
    }
    return count > 0 ? sum / count : 0;
}

/// The largest sum over a row, with `centre(row)` taken off the diagonal.
template <class Centre> double spread_of(const Eigen::MatrixXcd& matrix, Centre&& centre) {
    double largest = 0;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
        double row = 0;
        for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
            row += std::abs(matrix(i, j) - (i == j ? centre(static_cast<std::size_t>(i)) : 0));
        }
        largest = std::max(largest, row);
    }
    return largest;
}

/// Checks a static term's shift, and fills in what follows from it.
inline void expand(static_term& term, const hamiltonian_terms& terms) {
    const auto block = [](double scalar, const Eigen::MatrixXcd& matrix, Eigen::Index size) {
        require(matrix.size() == 0 || (matrix.rows() == size && matrix.cols() == size),
                {"level_shift", "a level_shift's matrix size"}, text(matrix.rows(), " x ", matrix.cols()),
                text("empty or ", size, " x ", size));
        Eigen::MatrixXcd whole = matrix.size() > 0 ? matrix : Eigen::MatrixXcd::Zero(size, size);
        whole.diagonal().array() += scalar;
        require_finite({"level_shift", "an element of a level_shift's matrix"}, whole.squaredNorm());
        const double rounding = 1e-9 * std::max(1.0, matrix.norm());
        for (Eigen::Index n = 0; n < matrix.size(); ++n) {
            const std::complex<double> element = matrix(n / size, n % size);
            require(std::abs(element - std::conj(matrix(n % size, n / size))) < rounding,
                    {"level_shift", "an element of a level_shift's matrix"}, element, "that of a Hermitian matrix");
        }
        return whole;
    };
    require_finite("level_shift.ground", term.shift.ground);
    require_finite("level_shift.excited", term.shift.excited);
    term.ground = block(term.shift.ground, term.shift.ground_matrix, terms.ground_size());
    term.excited = block(term.shift.excited, term.shift.excited_matrix, terms.excited_size());
    term.repumped = level_mean(term.shift, terms.ground_level, 1);
    term.ground_spread = spread_of(term.shift.ground_matrix,
                                   [&](std::size_t g) { return terms.ground_level[g] == 1 ? term.repumped : 0; });
    term.excited_spread = spread_of(term.shift.excited_matrix, [](std::size_t /*e*/) { return 0.0; });
}

/// Begins the list with the uniform term.
inline void add_field(hamiltonian_terms& terms, const level_shift& zeeman) {
    terms.statics.push_back({[](const vec3<double>& /*r*/) { return profile<double>{.value = 1}; }, zeeman});
    expand(terms.statics[0], terms);
}

/// The factor with which the Cartesian component `axis` of a field takes part in a dipole element.
inline std::complex<double> cartesian_strength(const dipole_element& d, std::size_t axis) {
    vec3<amplitude<double>> unit{};
    unit.at(axis).re = 1;
    return d.strength * to_std(to_spherical(unit).at(d.component));
}

/// M_ij = sum over excited states of D_i^- D_j^+ delta / (4 delta^2 + 1), on the ground levels that are not the
/// drive's.
inline Eigen::MatrixXcd far_matrix(const hamiltonian_terms& terms, const drive& light, std::size_t i, std::size_t j) {
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(terms.ground_size(), terms.ground_size());
    for (const dipole_element& down : terms.dipole) {
        for (const dipole_element& up : terms.dipole) {
            if (up.excited == down.excited && terms.ground_level[up.ground] != light.level &&
                terms.ground_level[down.ground] != light.level) {
                const double delta = light.far_detuning - terms.excited_energies.at(terms.excited_level[up.excited]);
                matrix(static_cast<Eigen::Index>(down.ground), static_cast<Eigen::Index>(up.ground)) +=
                    delta / (4 * delta * delta + 1) * std::conj(cartesian_strength(down, i)) *
                    cartesian_strength(up, j);
            }
        }
    }
    return matrix;
}

/// Appends the drive of the next ground level. The trap's terms must be there already. `centre` holds the scalar shifts
/// of the cooled and the excited level at the site's centre.
inline void add_drive(hamiltonian_terms& terms, const light_summary& given, double target,
                      std::pair<double, double> centre, decltype(drive::sample) sample) {
    drive light{.level = terms.drives.size(), .target = target, .sample = std::move(sample)};
    light.line_shift = light.level == 0 ? centre.second - centre.first : 0;
    for (std::size_t j = 1; light.level > 0 && j < terms.statics.size(); ++j) {
        const level_shift& shift = terms.statics[j].shift;
        light.line_shift +=
            terms.statics[j].shape({}).value * (shift.excited - shift.ground - terms.statics[j].repumped);
    }
    light.from_site = given.reference == detuning_from::site;
    light.detuning = given.detuning + (light.from_site ? light.line_shift : 0);
    for (std::size_t a = 0; a < 3; ++a) {
        light.raising[a].setZero(terms.excited_size(), terms.ground_size());
        for (const dipole_element& d : terms.dipole) {
            if (terms.ground_level[d.ground] == light.level) {
                light.raising[a](static_cast<Eigen::Index>(d.excited), static_cast<Eigen::Index>(d.ground)) =
                    cartesian_strength(d, a);
            }
        }
    }
    terms.drives.push_back(std::move(light));
}

/// Completes the uniform term, which so far holds the magnetic field, with the detunings.
inline void enter_rotating_frame(hamiltonian_terms& terms) {
    static_term& uniform = terms.statics[0];
    const double cooling = terms.drives[0].detuning;
    uniform.shift.excited -= cooling;
    Eigen::MatrixXcd& matrix = uniform.shift.ground_matrix;
    if (terms.drives.size() > 1 && matrix.size() == 0) {
        matrix.setZero(terms.ground_size(), terms.ground_size());
    }
    for (Eigen::Index g = 0; g < terms.ground_size(); ++g) {
        if (const drive& own = terms.drives.at(terms.ground_level[static_cast<std::size_t>(g)]); own.level > 0) {
            matrix(g, g) += own.target - cooling + own.detuning;
        }
    }
    expand(uniform, terms);
    for (Eigen::Index e = 0; e < terms.excited_size(); ++e) {
        uniform.excited(e, e) += terms.excited_energies.at(terms.excited_level[static_cast<std::size_t>(e)]);
    }
}

/// For two ground levels that lie `splitting` apart.
inline void add_far_shifts(hamiltonian_terms& terms, double splitting, bool with_matrices) {
    for (drive& light : terms.drives) {
        const drive& other = terms.drives.at(1 - light.level);
        light.far_detuning =
            light.detuning + light.target + (light.level == 0 ? -splitting : splitting) - other.line_shift;
        for (std::size_t n = 0; with_matrices && n < far_terms; ++n) {
            light.far_shifts.push_back(far_matrix(terms, light, n / 3, n % 3));
        }
    }
}

inline double within_period(double time, double period) {
    return period > 0 ? time - period * std::floor(time / period) : 0;
}

// These depend on the trap's or the light's type alone, so that all atoms share them.

template <potential_model Trap> void add_trap(hamiltonian_terms& terms, const Trap& trap) {
    const auto& shifts = trap.shifts();
    for (std::size_t j = 0; j != Trap::terms; ++j) {
        terms.statics.push_back({[trap, j](const vec3<double>& r) { return trap.profiles(r)[j]; }, shifts[j]});
        expand(terms.statics.back(), terms);
    }
}

template <std::size_t Drive = 0, light_model Light>
void add_drives(hamiltonian_terms& terms, const Light& light, std::span<const double> targets,
                std::pair<double, double> centre) {
    const auto sample = [light, period = terms.period](const vec3<double>& r, double time) {
        return drive_field<Drive>(light, r, within_period(time, period));
    };
    add_drive(terms, drive_summary(light, Drive), targets[Drive], centre, sample);
    if constexpr (has_running_waves<Light>) {
        terms.drives.back().waves = light.running_waves();
    }
    if constexpr (Drive + 1 < drives_of<Light>) {
        add_drives<Drive + 1>(terms, light, targets, centre);
    }
}

/// Lets each drive give its field on SIMD lanes.
template <std::size_t Drive = 0, light_model Light> void add_lanes(hamiltonian_terms& terms, const Light& light) {
    terms.drives.at(Drive).sample_in_lanes = [light](const vec3<simd>& r, simd time) {
        return drive_field<Drive>(light, r, time);
    };
    terms.drives.at(Drive).rabi_in_lanes = [light, period = terms.period](const vec3<simd>& r, double time) {
        return drive_field<Drive>(light, r, as<simd>(within_period(time, period))).rabi;
    };
    if constexpr (Drive + 1 < drives_of<Light>) {
        add_lanes<Drive + 1>(terms, light);
    }
}

/// The line's own leak, and what the trap's light adds at the site's centre.
inline double whole_leak(double own, const hamiltonian_terms& terms) {
    double pumped = 0;
    double expelled = 0;
    for (const static_term& term : terms.statics) {
        pumped += term.shape({}).value * term.shift.pumped_leak;
        expelled = std::max(expelled, term.shape({}).value > 0 ? term.shift.expelled_leak : 0);
    }
    return own + pumped + expelled;
}

/// A level structure as data. Energies are in hbar Gamma.
struct level_table {
    state_pattern states;
    std::vector<double> excited_energies{0};
    std::array<double, 2> targets{}; ///< the energy of the excited level that each drive's detuning counts from
    std::optional<double> leak{};
    double ground_splitting = 0;
    bool has_cross_shifts = false;

    template <level_structure Levels> explicit level_table(const Levels& atom) : states(state_pattern::of<Levels>()) {
        if constexpr (repumped_levels<Levels>) {
            const auto energies = atom.excited_energies();
            excited_energies.assign(energies.begin(), energies.end());
            targets[1] = atom.repumper_target();
            ground_splitting = atom.ground_splitting() / atom.scales().frequency;
            has_cross_shifts = atom.has_cross_shifts();
        }
        if constexpr (requires { atom.leak(); }) {
            leak = atom.leak();
        }
    }
};

template <light_model Light> void add_oscillators(hamiltonian_terms& terms, Light light) {
    shift_phases(light, [&](const oscillator& one) {
        terms.oscillators.push_back(one);
        return 0.0;
    });
}

inline oscillator oscillator_of(const chopper& trap) {
    return {{2, 0, 0}, trap.frequency, oscillator::kind::chop};
}

template <potential_model Trap, light_model Light>
hamiltonian_terms assemble(const level_table& atom, const level_shift& zeeman, const Trap& trap, const Light& light) {
    const light_summary summary = light.summary();
    hamiltonian_terms terms{atom.states, atom.excited_energies};
    terms.period = summary.period;
    terms.bandwidth = summary.bandwidth;
    terms.is_chopped = summary.is_chopped;
    terms.pulse = summary.pulse;
    add_oscillators(terms, light);
    add_field(terms, zeeman);
    add_trap(terms, trap);
    terms.leak = atom.leak ? whole_leak(*atom.leak, terms) : 0;
    add_drives(terms, light, atom.targets, scalar_shifts(trap, {}));
    enter_rotating_frame(terms);
    if (terms.drives.size() > 1) {
        add_far_shifts(terms, atom.ground_splitting, atom.has_cross_shifts);
    }
    return terms;
}

/// `gravity` is along the trap's axes, in m / s^2.
inline void add_surroundings(hamiltonian_terms& terms, const conditions& given, const atomic_scales& scales,
                             const vec3<double>& gravity) {
    const double seconds = scales.time.si();
    terms.trap = {{"conditions.trap_chop", given.trap_chop, scales}, given.intensity_noise / seconds};
    if (terms.trap.chop.chops()) {
        terms.is_chopped = true;
        terms.oscillators.push_back(oscillator_of(terms.trap.chop));
    }
    terms.heating = given.extra_heating.si() * seconds / scales.energy.si();
    const double size = std::hypot(gravity[0], gravity[1], gravity[2]);
    for (std::size_t a = 0; a < 3; ++a) {
        terms.trap.pointing_noise[a] = std::pow(given.pointing_noise[a] / scales.length, 2) / seconds;
        const bool counts = has_axis(given.axes, a) && std::abs(gravity[a]) > 1e-12 * size; // a turn leaves rounding
        terms.weight[a] = counts ? gravity[a] * scales.mass * seconds / scales.speed.si() : 0;
    }
}

} // namespace molasses::detail
