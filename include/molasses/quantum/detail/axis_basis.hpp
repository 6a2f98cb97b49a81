#pragma once

// The states of motion along one axis, as a discrete variable representation (Harris, Engerholm and Gwinn,
// J. Chem. Phys. 43, 1515). The points are the eigenvalues of x among the bare well's lowest states, so any function
// of x is diagonal, and a recoil is unitary however few states there are.

#include <molasses/detail/products.hpp>
#include <molasses/quantum/detail/site_model.hpp>

#include <Eigen/Eigenvalues>

namespace molasses::detail {

/// An open axis has its walls here, in half-widths. Between lip and wall an absorber takes the atoms that hop.
inline constexpr double open_reach = 1.35;

/// The states that reach past the lips. An atom at the lip gains v k from one photon, and the basis holds that.
inline double open_states(const site_model& site, std::size_t axis) {
    const double margin = 1.5 * std::max(1.5 * site.frequency[axis], std::sqrt(2 * site.depth(axis) / site.mass));
    return site.states_below(axis, site.depth(axis) + margin, open_reach * site.lip(axis));
}

/// The well is even, so its states are even or odd, and every operator is two matrices of half the size.
/// `Matrix` is a parameter so that Eigen's solver is compiled only where it is used.
template <class Matrix> struct axis_basis {
    /// The states of one parity.
    struct family {
        Eigen::VectorXd energies; ///< above the bottom
        Eigen::VectorXd inside;   ///< each state's share that lies between the lips
        Matrix states;            ///< (state, point), where a point is |x> +- |-x>
    };

    std::size_t axis = 0;
    bool open = false;
    Eigen::VectorXd points;       ///< those above 0. A wave holds them, and then their mirror images in the same order.
    std::array<family, 2> parity; ///< of the present well
    /// Its levels that lie below the lips and between them, from the lowest, as the parity times `half()` plus the
    /// index.
    std::vector<std::size_t> bound;
    Eigen::VectorXd fine;         ///< evenly spaced places above 0
    std::array<Matrix, 2> shapes; ///< (place, point): the wave of each point, for each parity

    axis_basis(const site_model& site, std::size_t along, std::size_t size, bool is_open) : axis(along), open(is_open) {
        // Room in x and in p for an oscillator's state of this number, with its tails.
        const auto half = static_cast<Eigen::Index>(size / 2);
        const double length = 1 / std::sqrt(site.mass * site.frequency[axis]);
        const double extent = 1.5 * std::sqrt(2 * static_cast<double>(size) + 1) + 4;
        const double wall = open ? open_reach * site.lip(axis) : std::min(site.lip(axis), extent * length);
        const auto count = std::max(2 * half + 8, static_cast<Eigen::Index>(wall * extent / length / std::numbers::pi));
        const double cell = wall / static_cast<double>(count);
        const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(count, cell / 2, wall - cell / 2);

        std::array<Matrix, 2> waves;
        for (std::size_t odd = 0; odd < 2; ++odd) {
            Matrix h = kinetic_energy(x, wall, odd == 1, site.mass);
            h.diagonal() += x.unaryExpr([&](double at) { return site.well(axis, at); });
            const Eigen::SelfAdjointEigenSolver<Matrix> well(h);
            waves[odd] = well.eigenvectors().leftCols(half);
            parity[odd].energies = well.eigenvalues().head(half);
            const Eigen::Index within = (x.array() < site.lip(axis)).count();
            parity[odd].inside = waves[odd].topRows(within).colwise().squaredNorm().transpose();
        }
        // x joins the two parities. Its singular values are the points.
        const Matrix across = product(transposed(waves[0]), Matrix(x.asDiagonal() * waves[1]));
        const Eigen::SelfAdjointEigenSolver<Matrix> position(product(across, transposed(across)));
        points = position.eigenvalues().cwiseSqrt();
        parity[0].states = position.eigenvectors();
        parity[1].states = product(transposed(across), parity[0].states) * points.cwiseInverse().asDiagonal();
        fine = x;
        shapes = {product(waves[0], parity[0].states), product(waves[1], parity[1].states)};
        enter_present_well(site);
    }

    [[nodiscard]] std::size_t half() const { return static_cast<std::size_t>(points.size()); }
    [[nodiscard]] std::size_t size() const { return 2 * half(); }
    [[nodiscard]] double point(std::size_t n) const {
        return (n < half() ? 1 : -1) * points(static_cast<Eigen::Index>(n % half()));
    }

    [[nodiscard]] double energy(std::size_t level) const {
        return parity.at(level / half()).energies(static_cast<Eigen::Index>(level % half()));
    }

    /// A level's amplitude on each point.
    [[nodiscard]] Eigen::VectorXcd wave_of(std::size_t level) const {
        const Eigen::VectorXd right =
            std::sqrt(0.5) *
            parity.at(level / half()).states.row(static_cast<Eigen::Index>(level % half())).transpose();
        Eigen::VectorXcd whole = Eigen::VectorXcd::Zero(2 * right.size());
        whole.real() << right, (level < half() ? 1.0 : -1.0) * right;
        return whole;
    }

    /// The projector on the bound levels of one parity, on the points.
    [[nodiscard]] Eigen::MatrixXcd bound_part(std::size_t odd) const {
        Eigen::VectorXd kept = Eigen::VectorXd::Zero(points.size());
        for (const std::size_t level : bound) {
            kept(static_cast<Eigen::Index>(level % half())) += level / half() == odd ? 1 : 0;
        }
        return on_points(odd, kept).template cast<std::complex<double>>();
    }

    /// exp(-i H time) on the points of one parity.
    [[nodiscard]] Eigen::MatrixXcd propagator(std::size_t odd, double time) const {
        const family& own = parity.at(odd);
        Eigen::MatrixXcd result(points.size(), points.size());
        result.real() = on_points(odd, (time * own.energies).array().cos());
        result.imag() = on_points(odd, -(time * own.energies).array().sin());
        return result;
    }

private:
    /// The operator that multiplies each level by its factor.
    [[nodiscard]] Matrix on_points(std::size_t odd, const Eigen::VectorXd& factors) const {
        const Matrix& states = parity.at(odd).states;
        return product(transposed(states), Matrix(factors.asDiagonal() * states));
    }

    /// A stage's own well differs from the one that made the points by a function of x, which is diagonal on them.
    void enter_present_well(const site_model& site) {
        const Eigen::VectorXd change =
            points.unaryExpr([&](double x) { return site.present_well(axis, x) - site.well(axis, x); });
        for (std::size_t odd = 0; odd < 2 && !change.isZero(1e-12); ++odd) {
            Matrix h = on_points(odd, parity[odd].energies);
            h.diagonal() += change;
            const Eigen::SelfAdjointEigenSolver<Matrix> own(h);
            const Eigen::Index within = (points.array() < site.lip(axis)).count();
            parity[odd] = {own.eigenvalues(), own.eigenvectors().topRows(within).colwise().squaredNorm().transpose(),
                           transposed(own.eigenvectors())};
        }
        const double depth = site.present_well(axis, site.lip(axis));
        for (std::size_t level = 0; level < size(); ++level) {
            if (energy(level) < depth &&
                parity[level / half()].inside(static_cast<Eigen::Index>(level % half())) > 0.5) {
                bound.push_back(level);
            }
        }
        std::ranges::sort(bound, {}, [&](std::size_t level) { return energy(level); });
    }

    /// From the cosine or sine waves of a box, on the midpoints of its right half.
    static Matrix kinetic_energy(const Eigen::VectorXd& x, double wall, bool odd, double mass) {
        Matrix waves(x.size(), x.size());
        Eigen::VectorXd energies(x.size());
        for (Eigen::Index m = 0; m < x.size(); ++m) {
            const double k = std::numbers::pi * (static_cast<double>(m) + (odd ? 1 : 0.5)) / wall;
            waves.col(m) = x.unaryExpr([&](double at) { return odd ? std::sin(k * at) : std::cos(k * at); });
            waves.col(m).normalize();
            energies(m) = k * k / (2 * mass);
        }
        return product(Matrix(waves * energies.asDiagonal()), transposed(waves));
    }
};

} // namespace molasses::detail
