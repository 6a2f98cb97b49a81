#pragma once

// An apparatus's internal Hamiltonian as two lists, in the frame that turns with the light:
//
//     H(r, t) = sum over static terms of profile(r) shift + sum over drives of -(Omega(r, t).D^+ + h.c.) / 2.
//
// The lists hide the apparatus's type, so a solver that reads them is compiled once for all atoms, traps and lights.

#include <molasses/apparatus.hpp>
#include <molasses/detail/dense.hpp>

#include <functional>
#include <vector>

namespace molasses::detail {

/// A shift that does not change in time: a term of the trap, or the detunings and the magnetic field.
struct static_term {
    std::function<double(const vec3<double>&)> profile;
    Eigen::MatrixXcd ground;
    Eigen::MatrixXcd excited;
};

/// A Rabi frequency at (r, t), Cartesian and in Gamma. The time is absolute: it need not lie in the light's period.
template <number Real> using rabi_field = std::function<vec3<amplitude<Real>>(const vec3<Real>&, double)>;

/// One frequency of light, and the line that it drives. The atom also decays along that line.
struct drive {
    std::size_t level = 0;            ///< the ground level that it starts from
    double detuning = 0;              ///< from the free atom's line. The static terms hold it too.
    double wavenumber = 1;            ///< in k
    double linewidth = 1;             ///< in Gamma
    vec3<Eigen::MatrixXcd> raising{}; ///< D^+ along x, y and z, as (excited, ground)
    /// The other ground level shifts by the sum of conj(Omega_i) Omega_j far_shifts[3 i + j]. There may be none.
    std::vector<Eigen::MatrixXcd> far_shifts{};
    rabi_field<double> rabi{};
    rabi_field<simd> rabi_in_lanes{};

    template <number Real> [[nodiscard]] vec3<amplitude<Real>> field(const vec3<Real>& r, double time) const {
        if constexpr (std::floating_point<Real>) {
            const auto exact = rabi({r[0], r[1], r[2]}, time);
            return {as<Real>(to_std(exact[0])), as<Real>(to_std(exact[1])), as<Real>(to_std(exact[2]))};
        } else {
            return rabi_in_lanes(r, time);
        }
    }
};

struct hamiltonian_terms {
    std::vector<std::size_t> ground_level;  ///< of each ground state: 0 is cooled, 1 is repumped
    std::vector<std::size_t> excited_level; ///< of each excited state
    std::vector<static_term> statics;
    std::vector<drive> drives;
    double period = 0;    ///< of the light; 0 if it is steady
    double bandwidth = 0; ///< the fastest angular frequency at which it changes

    /// The ground and the excited block of the static terms at r.
    [[nodiscard]] std::pair<Eigen::MatrixXcd, Eigen::MatrixXcd> static_part(const vec3<double>& r) const {
        std::pair<Eigen::MatrixXcd, Eigen::MatrixXcd> sum{0 * statics[0].ground, 0 * statics[0].excited};
        for (const static_term& term : statics) {
            const double size = term.profile(r);
            sum.first += size * term.ground;
            sum.second += size * term.excited;
        }
        return sum;
    }
};

template <class Levels, class Profile> static_term term_of(const level_shift& shift, Profile profile) {
    Eigen::MatrixXcd whole = Eigen::MatrixXcd::Zero(state_size<Levels>, state_size<Levels>);
    for (const auto& [matrix, size] :
         {std::pair{&shift.ground_matrix, ground_size<Levels>}, {&shift.excited_matrix, excited_size<Levels>}}) {
        require(matrix->size() == 0 || (matrix->rows() == size && matrix->cols() == size),
                "a level_shift's matrix size", text(matrix->rows(), " x ", matrix->cols()),
                text("empty or ", size, " x ", size));
    }
    add_shift<Levels>(whole, 1, shift);
    require_finite("the size of a level_shift", whole.norm());
    return {std::move(profile), whole.topLeftCorner(ground_size<Levels>, ground_size<Levels>),
            whole.bottomRightCorner(excited_size<Levels>, excited_size<Levels>)};
}

/// `field(r, t)` gives a `field_sample` for t within the period. One that takes only `double` serves lane by lane.
template <class Levels, class Field> drive drive_of(std::size_t level, double detuning, double period, Field field) {
    drive result{.level = level, .detuning = detuning};
    for (std::size_t a = 0; a < 3; ++a) {
        vec3<amplitude<double>> unit{};
        unit.at(a).re = 1;
        result.raising.at(a) =
            dense_raising<Levels>(unit, level).bottomLeftCorner(excited_size<Levels>, ground_size<Levels>);
    }
    const auto wrapped = [period](double time) { return period > 0 ? time - period * std::floor(time / period) : 0; };
    result.rabi = [=](const vec3<double>& r, double time) { return field(r, wrapped(time)).rabi; };
    result.rabi_in_lanes = [=](const vec3<simd>& r, double time) {
        if constexpr (std::is_invocable_r_v<field_sample<simd>, Field, vec3<simd>, simd>) {
            return field(r, as<simd>(wrapped(time))).rabi;
        } else {
            std::array<std::array<float, lanes_of<simd>>, 6> parts{};
            for (std::size_t lane = 0; lane < lanes_of<simd>; ++lane) {
                const vec3<double> at{to_lanes(r[0])[lane], to_lanes(r[1])[lane], to_lanes(r[2])[lane]};
                const auto rabi = field(at, wrapped(time)).rabi;
                for (std::size_t n = 0; n < parts.size(); ++n) {
                    parts[n][lane] = static_cast<float>(n % 2 == 0 ? rabi[n / 2].re : rabi[n / 2].im);
                }
            }
            return std::bit_cast<vec3<amplitude<simd>>>(parts);
        }
    };
    return result;
}

template <class Apparatus> hamiltonian_terms terms_of(const Apparatus& setup) {
    using levels = typename Apparatus::levels;
    const light_summary light = setup.light().summary();
    hamiltonian_terms terms{{}, {}, {}, {}, light.period, light.bandwidth};
    for (std::size_t g = 0; g < levels::ground_states; ++g) {
        terms.ground_level.push_back(ground_level_of<levels>(g));
    }
    for (std::size_t e = 0; e < levels::excited_states; ++e) {
        terms.excited_level.push_back(excited_level_of<levels>(e));
    }

    terms.statics.push_back(term_of<levels>(uniform_shift(setup), [](const vec3<double>& /*r*/) { return 1.0; }));
    terms.statics[0].excited.diagonal() += hyperfine_energies(setup.atom()).tail(excited_size<levels>);
    const auto& shifts = setup.trap().shifts();
    for (std::size_t j = 0; j != shifts.size(); ++j) {
        terms.statics.push_back(term_of<levels>(
            shifts[j], [trap = setup.trap(), j](const vec3<double>& r) { return trap.profiles(r)[j].value; }));
    }

    const auto& model = setup.light();
    terms.drives.push_back(
        drive_of<levels>(0, setup.detuning(), light.period,
                         [model](const auto& r, auto t) -> decltype(model.field(r, t)) { return model.field(r, t); }));
    if constexpr (repumped_levels<levels>) {
        terms.drives.push_back(drive_of<levels>(1, repumper_detuning(setup), light.period,
                                                [model](const auto& r, auto t) -> decltype(model.repumper_field(r, t)) {
                                                    return model.repumper_field(r, t);
                                                }));
        for (std::size_t n = 0; n < 18 && setup.atom().has_cross_shifts(); ++n) {
            terms.drives[n / 9].far_shifts.push_back(cross_matrix(setup, n / 9, n % 9 / 3, n % 3));
        }
    }
    return terms;
}

} // namespace molasses::detail
