#pragma once

// Finds a direction of motion along which the light does not vary, and so cannot cool.

#include <molasses/core/complex.hpp>
#include <molasses/core/random.hpp>
#include <molasses/core/record.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>

#include <Eigen/Eigenvalues>

namespace molasses::detail {

/// Of two levels with two thirds of the stretched transition's strength, in Gamma.
inline double guess_scattering(double rabi_squared, double detuning) {
    const double saturation = 4 * rabi_squared / 3;
    return saturation / 2 / (1 + saturation + 4 * detuning * detuning);
}

/// The mean of Re (dE/da)* (dE/db) around the centre, at trace 1. For plane waves that is the mean of k_a k_b / k^2.
inline Eigen::Matrix3d beam_directions(const hamiltonian_terms& terms) {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    stream_source random(stream_id(0));
    for (int n = 0; n < 96; ++n) {
        const auto any = [&] { return 6 * random.uniform() - 3; };
        const auto slopes = terms.drives[0].sample({any(), any(), any()}, terms.period * (n + 0.5) / 96).gradient;
        for (std::size_t m = 0; m < 27; ++m) {
            sum(static_cast<Eigen::Index>(m / 9), static_cast<Eigen::Index>(m / 3 % 3)) +=
                real_dot(slopes[m / 9][m % 3], slopes[m / 3 % 3][m % 3]);
        }
    }
    return sum.trace() > 0 ? Eigen::Matrix3d(sum / sum.trace()) : sum;
}

/// What `review_cooling` needs besides the light, in kernel units.
struct cooled_motion {
    vec3<bool> moves;
    vec3<double> frequency; ///< 0 for a free atom
    double depth;
    double scattering;
};

/// A trap turns a slanted direction into its own axes, unless they share a frequency. So each set of axes with one
/// frequency is taken on its own.
inline void review_cooling(const hamiltonian_terms& terms, const cooled_motion& motion, const atomic_scales& scales,
                           record& out) {
    const Eigen::Matrix3d all = beam_directions(terms);
    vec3<bool> done{};
    for (std::size_t a = 0; a < 3 && all.trace() > 0; ++a) {
        if (!motion.moves[a] || done[a]) {
            continue;
        }
        Eigen::Vector3d within = Eigen::Vector3d::Zero();
        for (std::size_t b = a; b < 3; ++b) {
            if (motion.moves[b] && std::abs(motion.frequency[b] - motion.frequency[a]) <= 1e-4 * motion.frequency[a]) {
                done[b] = true;
                within(static_cast<Eigen::Index>(b)) = 1;
            }
        }
        Eigen::Matrix3d own = within.asDiagonal() * all * within.asDiagonal();
        own.diagonal().array() += 1 - within.array();
        const auto solver = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>().computeDirect(own);
        if (solver.eigenvalues()(0) > 1e-3) { // the square of 1.8 degrees
            continue;
        }
        Eigen::Index nearest = 0;
        Eigen::Vector3d dark = solver.eigenvectors().col(0);
        const bool is_axis = dark.cwiseAbs().maxCoeff(&nearest) > 0.999;
        dark = (100 * dark / (dark(nearest) < 0 ? -1 : 1)).array().round() / 100 + 0.0;
        const bool has_second = solver.eigenvalues()(1) <= 1e-3;
        const std::string name = has_second ? "two directions"
                                 : is_axis  ? text("xyz"[nearest])
                                            : "[" + list(vec3<double>{dark(0), dark(1), dark(2)}) + "]";
        const double heating = motion.scattering / (6 * scales.mass); // a third of a recoil energy for each photon
        const std::string fault = "No beam cools the motion along " + name + ". ";
        if (motion.depth > 0) {
            const units::duration filled = motion.depth / heating * scales.time;
            out.warnings.add(warning_kinds::uncooled_axis,
                             text(std::setprecision(2), fault,
                                  "Unless the trap passes its energy on to other axes, recoil fills the well in about ",
                                  filled, "."),
                             {{"fill_time_s", filled.si()}});
        } else {
            out.warnings.add(warning_kinds::uncooled_axis,
                             text(std::setprecision(2), fault, "Recoil heats it without end, at about ",
                                  units::heating_rate::from_si(heating * scales.energy.si() / scales.time.si()), "."));
        }
    }
}

/// The apparatus's record, for an atom that moves in it.
inline record record_of_motion(const flat_apparatus& setup) {
    record out = record_of(setup);
    const cooled_motion motion{{setup.moves(0), setup.moves(1), setup.moves(2)},
                               {setup.trap_frequency(0), setup.trap_frequency(1), setup.trap_frequency(2)},
                               setup.held_depth(),
                               guess_scattering(setup.site_rabi_squared(), setup.detuning_at({}))};
    review_cooling(setup.terms(), motion, setup.scales(), out);
    return out;
}

} // namespace molasses::detail
