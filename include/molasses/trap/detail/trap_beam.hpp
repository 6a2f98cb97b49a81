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

/// How an atom in the site meets one beam, in terms of the rate at which it would scatter at the peak.
struct beam_exposure {
    double photons = 1;
    double recoils = 2; ///< the energy gained, in recoil energies of the trap light
};

/// What the model leaves out of a trap's light, or does not know of it.
class trap_notes {
public:
    /// The rates are Kramers and Heisenberg's, for an unpolarized atom in F = I + 1/2.
    template <level_structure Levels>
    void add(const Levels& atom, const trap_light& light, bool with_excited, beam_exposure exposure) {
        if constexpr (requires { atom.plain(); }) {
            if (const plain_line* line = atom.plain()) {
                add_photons({.scalar = line->ground_scalar(light)}, line->data.mass, light, exposure);
                if (const std::string doubt = line->doubt(light, with_excited); !doubt.empty()) {
                    doubts_.add(warning_kinds::trap_shift_uncertain, doubt);
                }
                if (const std::string loss = line->unseen_loss(light); !loss.empty()) {
                    doubts_.add(warning_kinds::loss_left_out, loss);
                }
                return;
            }
        }
        const alkali_data& species = atom.species();
        int twice_f = -1;
        for (std::size_t g = 0; g < Levels::ground_states; ++g) {
            twice_f += ground_level_of<Levels>(g) == 0 ? 1 : 0;
        }
        const polarizability alpha =
            sum_over_lines(species, 1, partners_of_ground(species),
                           light.frequency + hyperfine_shift(species.ground, twice_f - 1, twice_f));
        const double raman = add_photons(alpha, species.mass, light, exposure);
        depumping_ += exposure.photons * raman * 2 * (twice_f - 1) / (3 * twice_f);

        if (with_excited && !light.excited_polarizability) {
            note_end_of_table(atom.cooling_line() == d_line::d1 ? species.from_d1 : species.from_d2, light);
        }
    }

    template <class Apparatus> void review(const Apparatus& setup, record& out) const {
        // A narrow line is driven on one sublevel's resonance, far from the scalar one.
        review(setup.scales(), setup.site_rabi_squared(), setup.scales().is_narrow() ? 0 : setup.detuning_at({}), out);
    }

private:
    /// Returns the Raman rate at the peak.
    double add_photons(const polarizability& alpha, units::mass mass, const trap_light& light, beam_exposure exposure) {
        namespace si = units::si;
        const double k = light.frequency.si() / si::speed_of_light;
        const double per_square = k * k * k * squared_field(light.intensity) * std::pow(si::atomic_polarizability, 2) /
                                  (3 * std::numbers::pi * si::vacuum_permittivity * si::hbar);
        const double rayleigh = per_square * alpha.scalar * alpha.scalar;
        const double raman = per_square * alpha.vector * alpha.vector / 2;
        rayleigh_ += exposure.photons * rayleigh;
        raman_ += exposure.photons * raman;
        heating_ += exposure.recoils * (rayleigh + raman) * std::pow(si::hbar * k, 2) / (2 * mass.si());
        return raman;
    }

    /// `saturation` and `detuning` are the cooling light's at the site.
    void review(const atomic_scales& scales, double saturation, double detuning, record& out) const {
        const auto per_axis = units::heating_rate::from_si(heating_ / 3);
        out.add("trap.rayleigh_rate", rayleigh_ * units::per_s);
        out.add("trap.raman_rate", raman_ * units::per_s);
        out.add("trap.recoil_heating", per_axis);
        out.warnings.add_all(doubts_);
        if (table_ends_) {
            out.warnings.add(warning_kinds::trap_shift_uncertain,
                             text("Below ", *table_ends_, " the excited level's lines lie close together, and the ",
                                  "species lists only some: its trap shift may be far off. Give ",
                                  "`trap.excited_polarizability`."));
        }

        // Two levels, with half the stretched transition's strength.
        const double cooling = saturation / 2 / (1 + saturation + 4 * std::pow(detuning, 2)) / scales.time.si();
        if (cooling <= 0) {
            return;
        }
        std::string effects;
        const auto compare = [&](double share, double limit, std::string_view effect) {
            if (share > limit) {
                effects += text(effects.empty() ? "" : "; ", effect, " ", std::round(100 * share), "%");
            }
        };
        compare(heating_ / (cooling * scales.energy.si() / scales.mass), 0.05,
                text("recoil heating (", per_axis, " per axis, for `conditions.extra_heating`)"));
        compare(depumping_ / cooling, 0.01, "pumping to the other ground level");
        compare((rayleigh_ + raman_) / cooling, 0.05, "false signal");
        if (!effects.empty()) {
            out.warnings.add(warning_kinds::trap_scattering,
                             text("The model leaves out the trap light's own ", rayleigh_ + raman_,
                                  " photons per second. Against the cooling light's, they bring: ", effects, "."),
                             {{"rate_per_s", rayleigh_ + raman_}});
        }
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
    double depumping_ = 0;
    double heating_ = 0; ///< in watts, along all three axes
    std::optional<units::length> table_ends_;
    warning_list doubts_; ///< of a line that is no alkali's
};

} // namespace molasses::detail
