#pragma once

// An apparatus's internal Hamiltonian as two lists, in the frame that turns with the light:
//
//     H(r, t) = sum over static terms of profile(r) shift + sum over drives of -(Omega(r, t).D^+ + h.c.) / 2.
//
// The trap's terms may be chopped, and may fluctuate. Gravity and a white noise in the force act on the motion alone.
//
// Every solver takes its Hamiltonian from here. The lists hide the apparatus's type, so a solver that reads them is
// compiled once for all atoms, traps and lights. Dense matrices hold the ground states first, and then the excited
// ones.

#include <molasses/atom/spinor.hpp>
#include <molasses/hamiltonian/detail/far_shifts.hpp>
#include <molasses/light/detail/running_wave.hpp>

#include <functional>
#include <vector>

namespace molasses::detail {

/// A shift that does not change in time: a term of the trap, or the detunings and the magnetic field.
struct static_term {
    std::function<profile<double>(const vec3<double>&)> shape;
    level_shift shift;
    Eigen::MatrixXcd ground{}; ///< the same, with its scalar parts on the diagonals
    Eigen::MatrixXcd excited{};
    double repumped = 0;      ///< the mean of the shift's `ground_matrix` over the repumper's level
    double ground_spread = 0; ///< bounds how far the shift's matrix moves a sublevel from its level's mean
    double excited_spread = 0;
};

/// How the trap's terms change in time. The noises are white, and these are their one-sided spectral densities.
struct trap_modulation {
    chopper chop{};
    double intensity_noise = 0;    ///< of the relative intensity, in 1 / Gamma
    vec3<double> pointing_noise{}; ///< of the position, in 1 / (k^2 Gamma)

    [[nodiscard]] bool is_noisy() const { return intensity_noise > 0 || pointing_noise != vec3<double>{}; }
    [[nodiscard]] bool is_steady() const { return !is_noisy() && !chop.chops(); }
};

/// One frequency of light, and the line that it drives. The atom also decays along that line. Its functions take the
/// absolute time, which need not lie in the light's period.
struct drive {
    std::size_t level = 0;            ///< the ground level that it starts from
    double target = 0;                ///< the energy of the excited level that its detunings count from
    double detuning = 0;              ///< from the free atom's line. The static terms hold it too.
    double line_shift = 0;            ///< of that line by the trap's scalar shifts, at the site's centre
    bool from_site = false;           ///< whether the user counted the detuning from the line as that shifts it
    double far_detuning = 0;          ///< there, from the other ground level's line to the excited level at 0
    double wavenumber = 1;            ///< in k
    double linewidth = 1;             ///< in Gamma
    vec3<Eigen::MatrixXcd> raising{}; ///< D^+ along x, y and z, as (excited, ground)
    std::vector<Eigen::MatrixXcd> far_shifts{}; ///< M_ij at 3 i + j: see far_shifts.hpp. There may be none.
    std::function<field_sample<double>(const vec3<double>&, double)> sample{};
    std::optional<std::vector<running_wave>> waves{}; ///< if the light is known to be a sum of plane waves
    /// Only `add_lanes` sets these two, since a user's template need not compile for SIMD. The first takes a time
    /// within the period.
    std::function<field_sample<simd>(const vec3<simd>&, simd)> sample_in_lanes{};
    std::function<vec3<amplitude<simd>>(const vec3<simd>&, double)> rabi_in_lanes{};

    /// Cartesian, in Gamma.
    template <number Real = double> [[nodiscard]] vec3<amplitude<Real>> rabi(const vec3<Real>& r, double time) const {
        if constexpr (std::floating_point<Real>) {
            const auto exact = sample({r[0], r[1], r[2]}, time).rabi;
            return {as<Real>(to_std(exact[0])), as<Real>(to_std(exact[1])), as<Real>(to_std(exact[2]))};
        } else {
            return rabi_in_lanes(r, time);
        }
    }
};

/// Which states there are, and which pairs of them light couples.
struct state_pattern {
    std::vector<dipole_element> dipole{};
    std::vector<std::size_t> ground_level{};  ///< of each ground state: the index of its drive
    std::vector<std::size_t> excited_level{}; ///< of each excited state

    template <level_structure Levels> static state_pattern of() {
        state_pattern states{{std::begin(Levels::dipole), std::end(Levels::dipole)}};
        for (std::size_t g = 0; g < Levels::ground_states; ++g) {
            states.ground_level.push_back(ground_level_of<Levels>(g));
        }
        for (std::size_t e = 0; e < Levels::excited_states; ++e) {
            states.excited_level.push_back(excited_level_of<Levels>(e));
        }
        return states;
    }
};

struct hamiltonian_terms : state_pattern {
    std::vector<double> excited_energies{0}; ///< of each excited level. Of a static term, only `excited` holds them.
    std::vector<static_term> statics{};      ///< the uniform one, and then the trap's
    std::vector<drive> drives{};
    double period = 0;                     ///< of the light; 0 if it is steady
    double bandwidth = 0;                  ///< the fastest angular frequency at which it changes
    std::vector<oscillator> oscillators{}; ///< of the light, and the trap's chop
    bool is_chopped = false;               ///< the light or the trap
    double pulse = 0;                      ///< the shortest time for which the light is on; 0 if it stays on
    std::uint32_t occupied = 0; ///< a bit for each excited level that an atom may be in, as it comes from another stage
    double leak = 0;            ///< the share of photons after which an atom at the site's centre is dark for good
    trap_modulation trap{};
    vec3<double> weight{}; ///< the force of gravity along the moving axes
    double heating = 0;    ///< the energy that a white noise in the force gives each moving axis, per time

    [[nodiscard]] Eigen::Index ground_size() const { return static_cast<Eigen::Index>(ground_level.size()); }
    [[nodiscard]] Eigen::Index excited_size() const { return static_cast<Eigen::Index>(excited_level.size()); }
    [[nodiscard]] Eigen::Index size() const { return ground_size() + excited_size(); }

    /// Whether the light goes on and off too soon for an eliminated excited level. That level would follow at once, and
    /// so miss up to two lifetimes' photons in a pulse: 1% here.
    [[nodiscard]] bool has_short_pulses() const { return pulse > 0 && pulse < 200; }
    /// Whether the atom is seen before its levels have settled. Their phases then count, and need shorter steps.
    [[nodiscard]] bool is_transient() const { return has_short_pulses() || occupied != 0; }

    /// The largest squared dipole element from each ground level to each excited level; 0 if there is none.
    [[nodiscard]] std::vector<std::vector<double>> peak_strengths() const {
        std::vector peaks(drives.size(), std::vector<double>(excited_energies.size()));
        for (const dipole_element& d : dipole) {
            double& peak = peaks[ground_level[d.ground]][excited_level[d.excited]];
            peak = std::max(peak, d.strength * d.strength);
        }
        return peaks;
    }

    /// The ground and the excited block of the static terms at r.
    [[nodiscard]] std::pair<Eigen::MatrixXcd, Eigen::MatrixXcd> static_part(const vec3<double>& r) const {
        return static_sum(r, [](const profile<double>& shape) { return shape.value; });
    }

    /// The cooling light minus the line as the trap's scalar shifts move it at r.
    [[nodiscard]] double detuning_at(const vec3<double>& r) const {
        double detuning = drives[0].detuning;
        for (std::size_t j = 1; j < statics.size(); ++j) {
            detuning -= statics[j].shape(r).value * (statics[j].shift.excited - statics[j].shift.ground);
        }
        return detuning;
    }

    /// H(r, t)
    [[nodiscard]] Eigen::MatrixXcd at(const vec3<double>& r, double time) const {
        return dense(
            r, time, [](const profile<double>& shape) { return shape.value; },
            [](const field_sample<double>& light) { return light.rabi; });
    }

    /// dH / dr along one axis.
    [[nodiscard]] Eigen::MatrixXcd gradient(const vec3<double>& r, double time, std::size_t axis) const {
        return dense(
            r, time, [axis](const profile<double>& shape) { return shape.gradient.at(axis); },
            [axis](const field_sample<double>& light) { return light.gradient.at(axis); });
    }

private:
    using profile_part = std::function<double(const profile<double>&)>;
    using field_part = std::function<vec3<amplitude<double>>(const field_sample<double>&)>;

    [[nodiscard]] std::pair<Eigen::MatrixXcd, Eigen::MatrixXcd> static_sum(const vec3<double>& r,
                                                                           const profile_part& part) const {
        std::pair<Eigen::MatrixXcd, Eigen::MatrixXcd> sum{0 * statics[0].ground, 0 * statics[0].excited};
        for (const static_term& term : statics) {
            const double factor = part(term.shape(r));
            sum.first += factor * term.ground;
            sum.second += factor * term.excited;
        }
        return sum;
    }

    [[nodiscard]] Eigen::MatrixXcd dense(const vec3<double>& r, double time, const profile_part& of_profile,
                                         const field_part& of_field) const {
        auto [ground, excited] = static_sum(r, of_profile);
        Eigen::MatrixXcd coupling = Eigen::MatrixXcd::Zero(excited_size(), ground_size());
        for (const drive& light : drives) {
            const field_sample<double> field = light.sample(r, time);
            for (std::size_t a = 0; a < 3; ++a) {
                coupling -= 0.5 * to_std(of_field(field)[a]) * light.raising[a];
            }
            for (std::size_t n = 0; n < light.far_shifts.size(); ++n) {
                profile<double> shape;
                set_far_profile(shape, field, n);
                ground += of_profile(shape) * far_level_shift(light.far_shifts[n], n).ground_matrix;
            }
        }
        Eigen::MatrixXcd whole(size(), size());
        whole.topLeftCorner(ground_size(), ground_size()) = ground;
        whole.bottomLeftCorner(excited_size(), ground_size()) = coupling;
        whole.topRightCorner(ground_size(), excited_size()) = coupling.adjoint();
        whole.bottomRightCorner(excited_size(), excited_size()) = excited;
        return whole;
    }
};

} // namespace molasses::detail
