#pragma once

// What the traps that are made of real light share: polarizations, sublevel depths, and the light's own scattering.

#include <molasses/trap/potential.hpp>

#include <string>
#include <vector>

namespace molasses::detail {

inline std::string shown(const vec3<std::complex<double>>& v) {
    return text("[", v[0], ", ", v[1], ", ", v[2], "]");
}

inline void describe_polarizability(record& out, const std::string& owner, const std::optional<polarizability>& given) {
    if (given) {
        out.add(owner + ".excited_polarizability",
                text("scalar ", given->scalar, ", vector ", given->vector, ", tensor ", given->tensor, " a.u."));
    }
}

inline units::frequency trap_frequency_at(const std::string& name, units::length wavelength) {
    require_between(name, wavelength, 300 * units::nm, 20 * units::um);
    return frequency_of(wavelength);
}

/// The unit vector of a polarization, for light that runs along an axis.
inline vec3<std::complex<double>> transverse_unit(const std::string& name, vec3<std::complex<double>> u,
                                                  std::size_t axis) {
    const double size = std::hypot(std::abs(u[0]), std::abs(u[1]), std::abs(u[2]));
    require(is_finite(size) && size > 0, name, shown(u), "finite and not zero");
    require(std::abs(u.at(axis)) <= 1e-3 * size, name, shown(u),
            text("at right angles to the trap's own ", std::string_view("xyz").at(axis), " axis, to 1 mrad"));
    return {u[0] / size, u[1] / size, u[2] / size};
}

inline void describe_scattering(record& out, bool scatters) {
    out.add("trap.scattering", scatters ? std::nullopt : std::optional("left out"));
}

/// A shift within the ground level that is cooled, its scalar part included.
template <level_structure Levels> Eigen::MatrixXcd cooled_level(const level_shift& shift) {
    std::vector<Eigen::Index> states;
    for (std::size_t g = 0; g < Levels::ground_states; ++g) {
        if (ground_level_of<Levels>(g) == 0) {
            states.push_back(static_cast<Eigen::Index>(g));
        }
    }
    const auto size = static_cast<Eigen::Index>(states.size());
    Eigen::MatrixXcd block = Eigen::MatrixXcd::Zero(size, size);
    if (shift.ground_matrix.size() > 0) {
        block = shift.ground_matrix(states, states);
    }
    block.diagonal().array() += shift.ground;
    return block;
}

/// Whether light pulls every sublevel towards it. Light that pulls some and pushes others is refused.
inline bool attracts(const Eigen::MatrixXcd& shift, const std::string& name, const trap_light& light) {
    const double lowest = least_eigenvalue(shift);
    require(lowest * least_eigenvalue(-shift) < 0, name, wavelength_of(light.frequency),
            "away from where some sublevels are trapped and others are not");
    return lowest < 0;
}

/// How one beam lies in the trap.
struct beam_course {
    std::size_t axis = 2; ///< along which it runs, or stands
    double standing = 0;  ///< (the wave number of its standing wave / that of its light)^2; 0 for a running wave
    bool is_red = true;   ///< if not, the site lies on a node
};

/// What a trap's light scatters, and what is not known of that light.
class trap_notes {
public:
    /// The rates are Kramers and Heisenberg's, for an unpolarized atom in F = I + 1/2.
    template <level_structure Levels>
    trap_photons add(const Levels& atom, const trap_light& light, bool with_excited, beam_course course) {
        if constexpr (requires { atom.plain(); }) {
            if (const plain_line* line = atom.plain()) {
                if (const std::string doubt = line->doubt(light, with_excited); !doubt.empty()) {
                    doubts_.add(warning_kinds::trap_shift_uncertain, doubt);
                }
                if (const std::string loss = line->unseen_loss(light); !loss.empty()) {
                    doubts_.add(warning_kinds::loss_left_out, loss);
                }
                return add_photons({.scalar = line->ground_scalar(light)}, atom.scales(), light, course);
            }
        }
        const alkali_data& species = atom.species();
        int twice_f = -1;
        for (std::size_t g = 0; g < Levels::ground_states; ++g) {
            twice_f += ground_level_of<Levels>(g) == 0 ? 1 : 0;
        }
        if (with_excited && !light.excited_polarizability) {
            note_end_of_table(atom.cooling_line() == d_line::d1 ? species.from_d1 : species.from_d2, light);
        }
        return add_photons(sum_over_lines(species, 1, partners_of_ground(species),
                                          light.frequency + hyperfine_shift(species.ground, twice_f - 1, twice_f)),
                           atom.scales(), light, course);
    }

    void describe(record& out) const {
        out.add("trap.rayleigh_rate", rayleigh_ * units::per_s);
        out.add("trap.raman_rate", raman_ * units::per_s);
        out.add("trap.recoil_heating", units::heating_rate::from_si(heating_ / 3));
        out.warnings.add_all(doubts_);
        if (table_ends_) {
            out.warnings.add(warning_kinds::trap_shift_uncertain,
                             text("Below ", *table_ends_, " the excited level's lines lie close together, and the ",
                                  "species lists only some: its trap shift may be far off. Give ",
                                  "`trap.excited_polarizability`."));
        }
    }

private:
    /// A dipole u emits with <k_a^2> = k^2 (2 - |u_a|^2) / 5. Absorption kicks along a running wave, and across a
    /// standing one whose beams cross at an angle. Along that, the kicks come from its gradient (Gordon and Ashkin,
    /// Phys. Rev. A 21, 1606).
    trap_photons add_photons(const polarizability& alpha, const atomic_scales& scales, const trap_light& light,
                             beam_course course) {
        namespace si = units::si;
        const double k = light.frequency.si() / si::speed_of_light;
        const double per_square = k * k * k * squared_field(light.intensity) * std::pow(si::atomic_polarizability, 2) /
                                  (3 * std::numbers::pi * si::vacuum_permittivity * si::hbar);
        const double rayleigh = per_square * alpha.scalar * alpha.scalar;
        const double raman = per_square * alpha.vector * alpha.vector / 2;
        const double squared_kick = std::pow(k * scales.length.si(), 2);
        trap_photons photons{.rate = (rayleigh + raman) * scales.time.si(),
                             .spin_rate = 2 * raman * scales.time.si(),
                             .polarization = light.polarization};
        for (std::size_t a = 0; a < 3; ++a) {
            const double across = course.standing > 0 ? (1 - course.standing) / 2 : 0;
            const double absorbed = a == course.axis ? (course.standing > 0 ? 0 : 1) : across;
            photons.kicks[a] = squared_kick * ((2 - std::norm(light.polarization[a])) / 5 + absorbed);
            photons.kicks_at_node[a] = a == course.axis ? squared_kick * course.standing : 0;
            heating_ += (rayleigh + raman) * (course.is_red ? photons.kicks : photons.kicks_at_node)[a] /
                        (2 * scales.mass) * scales.energy.si();
        }
        // At a node, an atom with a tenth of the depth meets a twentieth of the peak.
        rayleigh_ += (course.is_red ? 1 : 0.05) * rayleigh;
        raman_ += (course.is_red ? 1 : 0.05) * raman;
        return photons;
    }

    void note_end_of_table(std::span<const far_line> lines, const trap_light& light) {
        units::length end = 20 * units::um;
        for (const far_line& line : lines) {
            end = std::min(end, std::round(1.03 * (line.wavelength / units::nm)) * units::nm);
        }
        if (wavelength_of(light.frequency) < end) {
            table_ends_ = end;
        }
    }

    double rayleigh_ = 0; ///< per second
    double raman_ = 0;
    double heating_ = 0; ///< in watts, along all three axes
    std::optional<units::length> table_ends_;
    warning_list doubts_; ///< of a line that is no alkali's
};

} // namespace molasses::detail
