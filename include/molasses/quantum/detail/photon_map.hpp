#pragma once

// "Evolve until the next photon, then emit it", as a linear map on the density matrix just after a photon.
//
// Between photons rho' = -i (K rho - rho K^dagger). With K = V lambda V^-1, the integral of rho over all time is
// V X V^dagger, where X_ab = (V^-1 rho V^-dagger)_ab / (i (lambda_a - conj(lambda_b))). Its excited part emits.
// At the map's fixed point that integral is the steady state.

#include <molasses/detail/eigensystem.hpp>
#include <molasses/quantum/detail/sectors.hpp>
#include <molasses/quantum/detail/well_basis.hpp>

#include <vector>

namespace molasses::detail {

/// The mean of exp(i kappa_x u) over the photons of a dipole along x, and of one across it.
inline std::pair<double, double> recoil_coherence(double u) {
    if (std::abs(u) < 0.03) {
        const double uu = u * u;
        return {1 - uu / 10 + uu * uu / 280 - uu * uu * uu / 15120,
                1 - uu / 5 + 3 * uu * uu / 280 - uu * uu * uu / 3780};
    }
    const double j0 = std::sin(u) / u;
    const double j1_over_u = (j0 - std::cos(u)) / (u * u);
    return {3 * j1_over_u, 1.5 * (j0 - j1_over_u)};
}

/// White noise of one-sided density S in a term f(x) of the potential is the jump operator sqrt(S / 2) f(x). This is
/// the sum over all such terms of S f(x_i) f(x_j) / 2.
inline Eigen::MatrixXd noise_kernel(const site_model& site, std::size_t axis, const Eigen::VectorXd& points) {
    const trap_modulation& trap = site.terms.trap;
    Eigen::MatrixXd jumps(points.size(), 3);
    for (Eigen::Index n = 0; n < points.size(); ++n) {
        vec3<double> r{};
        r.at(axis) = points(n);
        const profile<double> well = site.full_potential(r);
        jumps.row(n) << std::sqrt(2 * site.mass * site.heating[axis]) * points(n),
            std::sqrt(trap.intensity_noise / 2) * well.value,
            std::sqrt(trap.pointing_noise[axis] / 2) * well.gradient[axis];
    }
    return jumps.lazyProduct(jumps.transpose());
}

/// A steady state, of trace 1.
struct steady_averages {
    Eigen::VectorXd populations; ///< of the well's eigenstates
    double excited = 0;
    double dark = 0;         ///< in the repumper's ground level
    double loss = 0;         ///< the absorber's flux
    double wait = 0;         ///< the mean time between jumps
    double trace_defect = 0; ///< the probability that rounding makes or destroys in one jump
};

/// A state is a real vector that holds, sector by sector, Re + Im of the Hermitian matrix over (sublevel, point).
/// `Matrix` is a parameter so that its linear algebra is compiled only where it is used.
template <class Matrix> class photon_map {
    using matrix = Matrix;
    using index = Eigen::Index;

public:
    /// `loss` is a guess at the hop rate, which makes up for the atoms that leave between two photons.
    photon_map(const site_model& site, std::size_t axis, axis_grid grid, double loss)
        : grid_(std::move(grid)), n_(grid_.size()), noise_(noise_kernel(site, axis, grid_.points)),
          is_noisy_(!noise_.isZero(0)), decay_(decay_terms(site.terms, axis)), along_(n_, n_), across_(n_, n_) {
        std::vector<Eigen::MatrixXcd> local;
        for (index j = 0; j < n_; ++j) {
            vec3<double> r{};
            r.at(axis) = grid_.points(j);
            local.push_back(site.terms.at(r, 0));
            local.back().diagonal().array() -= site.potential(r);
            for (index i = 0; i < n_; ++i) {
                std::tie(along_(i, j), across_(i, j)) = recoil_coherence(grid_.points(i) - grid_.points(j));
            }
        }
        home_.resize(static_cast<std::size_t>(site.terms.size()));
        for (const std::vector<index>& members : find_sectors(local, decay_)) {
            add_sector(site.terms, members, local);
        }
        double slowest = 1;
        for (const sector& s : sectors_) {
            slowest = std::min(slowest, -2 * s.values.imag().maxCoeff());
        }
        require(slowest > 1e-11, {"light", "the slowest scattering rate of any state"},
                slowest * units::per_s / site.scales.time.si(),
                "above 1e-11 Gamma: an atom in the dark has no single steady state");
        shift_ = std::min(loss, slowest / 2);
        for (sector& s : sectors_) {
            const auto rates = (std::complex<double>(0, 1) * s.values).replicate(1, s.values.size());
            s.dwell = ((rates + rates.adjoint()).array() - shift_).inverse();
            s.dwell.diagonal() /= 2;
            s.dwell.template triangularView<Eigen::StrictlyUpper>().setZero();
        }
    }

    [[nodiscard]] const axis_grid& grid() const { return grid_; }

    /// The memory of this map in a basis of `states`, with room to make it, and that of one of its states.
    [[nodiscard]] std::pair<double, double> bytes_at(index states) const {
        const double scale = std::pow(static_cast<double>(states) / static_cast<double>(n_), 2);
        double all = 0;
        double largest = 0;
        for (const sector& s : sectors_) {
            all += static_cast<double>(s.out.size());
            largest = std::max(largest, static_cast<double>(s.out.size()));
        }
        return {scale * sizeof(std::complex<double>) * (6 * all + 9 * largest),
                scale * sizeof(double) * static_cast<double>(size_)};
    }

    /// Equal parts of all ground sublevels, in the well's lowest state.
    [[nodiscard]] Eigen::VectorXd cold_state() const {
        Eigen::VectorXd result = Eigen::VectorXd::Zero(size_);
        for (const sector& s : sectors_) {
            for (index g = 0; g < s.ground; g += n_) {
                part(result, s).block(g, g, n_, n_) = grid_.states.col(0) * grid_.states.col(0).transpose();
            }
        }
        return result;
    }

    /// A state of the map on a smaller basis, in this one.
    [[nodiscard]] Eigen::VectorXd state_from(const photon_map& smaller, const Eigen::VectorXd& state) const {
        const index m = smaller.n_;
        if (smaller.sectors_.size() != sectors_.size()) {
            return cold_state();
        }
        const Eigen::MatrixXd change = product(grid_.states.leftCols(m), transposed(smaller.grid_.states));
        Eigen::VectorXd result(size_);
        for (std::size_t k = 0; k < sectors_.size(); ++k) {
            const index count = sectors_[k].landing / n_;
            for (index n = 0; n < count * count; ++n) {
                const auto block = part(state, smaller.sectors_[k]).block(n % count * m, n / count * m, m, m);
                part(result, sectors_[k]).block(n % count * n_, n / count * n_, n_, n_) =
                    product(product(change, block), transposed(change));
            }
        }
        return result;
    }

    [[nodiscard]] Eigen::VectorXd operator()(const Eigen::VectorXd& state) const {
        std::vector<matrix> before;
        before.reserve(sectors_.size());
        for (const sector& s : sectors_) {
            before.push_back(time_integral(s, state, s.first_jumping));
        }
        Eigen::VectorXd result = Eigen::VectorXd::Zero(size_);
        for (const decay_term& d : decay_) {
            const auto [from, e] = home(d.excited[0]);
            const auto [to, g] = home(d.ground[0]);
            if (from == home(d.excited[1]).first && from < sectors_.size()) {
                const index skipped = sectors_[from].first_jumping;
                const auto source = before[from].block(e - skipped, home(d.excited[1]).second - skipped, n_, n_);
                part(result, sectors_[to]).block(g, home(d.ground[1]).second, n_, n_) +=
                    packed((d.along * along_ + d.across * across_).cwiseProduct(source));
            }
        }
        for (std::size_t k = 0; is_noisy_ && k < sectors_.size(); ++k) {
            const index count = before[k].rows() / n_;
            part(result, sectors_[k]) += noise_.replicate(count, count).cwiseProduct(packed(before[k]));
        }
        return result;
    }

    /// The steady state that belongs to a fixed point.
    [[nodiscard]] steady_averages settle(const Eigen::VectorXd& state) const {
        Eigen::MatrixXd motion = Eigen::MatrixXd::Zero(n_, n_);
        double excited = 0;
        double dark = 0;
        double jumps = 0;
        for (const sector& s : sectors_) {
            const matrix rho = time_integral(s, state, 0);
            for (const index row : s.dark_rows) {
                dark += rho.diagonal().segment(row, n_).real().sum();
            }
            for (index i = 0; i < rho.rows(); i += n_) {
                motion += rho.block(i, i, n_, n_).real();
            }
            excited += rho.diagonal().tail(rho.rows() - s.ground).real().sum();
            jumps += part(state, s).trace();
        }
        const double time = motion.trace();
        const double lost = grid_.absorber.cwiseProduct(motion).sum();
        const double kicked = motion.diagonal().dot(noise_.diagonal());
        return {.populations =
                    product(motion, grid_.states).cwiseProduct(grid_.states).colwise().sum().transpose() / time,
                .excited = excited / time,
                .dark = dark / time,
                .loss = lost / time,
                .wait = time / jumps,
                .trace_defect = std::abs((excited + kicked + lost - shift_ * time) / jumps - 1)};
    }

private:
    /// Sublevels that K mixes. Sizes count (sublevel, point) pairs, those of the ground level first.
    struct sector {
        Eigen::VectorXcd values; ///< lambda
        matrix out;              ///< V
        matrix out_adjoint;
        matrix in; ///< the columns of V^-1 in which a jump ends
        matrix in_adjoint;
        index ground;
        index landing;                  ///< a jump ends in the first so many
        index first_jumping;            ///< and starts from these on
        index offset;                   ///< in a state
        std::vector<index> dark_rows{}; ///< where each sublevel of the repumper's ground level begins
        matrix dwell{}; ///< 1 / (i (lambda_a - conj(lambda_b))), in the lower triangle, with the diagonal halved
    };

    void add_sector(const hamiltonian_terms& terms, const std::vector<index>& members,
                    const std::vector<Eigen::MatrixXcd>& local) {
        const auto count = static_cast<index>(members.size());
        const index ground =
            std::count_if(members.begin(), members.end(), [&](index m) { return m < terms.ground_size(); });
        for (index a = 0; a < count; ++a) { // excited states that the light does not reach stay empty
            home_[static_cast<std::size_t>(members[static_cast<std::size_t>(a)])] = {
                ground > 0 ? sectors_.size() : home_.size(), a * n_};
        }
        if (ground == 0) {
            return;
        }
        matrix motion(n_, n_);
        motion.real() = grid_.hamiltonian;
        motion.imag() = -grid_.absorber / 2;
        motion.diagonal().imag() -= noise_.diagonal() / 2;
        matrix k = matrix::Zero(count * n_, count * n_);
        for (index a = 0; a < count; ++a) {
            k.block(a * n_, a * n_, n_, n_) = motion;
        }
        for (index j = 0; j < n_; ++j) {
            for (index n = 0; n < count * count; ++n) {
                k(n % count * n_ + j, n / count * n_ + j) += local[static_cast<std::size_t>(j)](
                    members[static_cast<std::size_t>(n % count)], members[static_cast<std::size_t>(n / count)]);
            }
        }
        k.diagonal().tail((count - ground) * n_).imag().array() -= 0.5;
        const index landing = (is_noisy_ ? count : ground) * n_;
        const eigensystem<matrix> modes(k);
        const matrix in = modes.inverse.leftCols(landing);
        sectors_.push_back({modes.values, modes.vectors, modes.vectors.adjoint(), in, in.adjoint(), ground * n_,
                            landing, is_noisy_ ? 0 : ground * n_, size_});
        size_ += landing * landing;
        for (index a = 0; a < ground; ++a) {
            if (terms.ground_level[static_cast<std::size_t>(members[static_cast<std::size_t>(a)])] == 1) {
                sectors_.back().dark_rows.push_back(a * n_);
            }
        }
    }

    [[nodiscard]] std::pair<std::size_t, index> home(index sublevel) const {
        return home_[static_cast<std::size_t>(sublevel)];
    }
    template <class Vector> static auto part(Vector& state, const sector& s) {
        using view = std::conditional_t<std::is_const_v<Vector>, const Eigen::MatrixXd, Eigen::MatrixXd>;
        return Eigen::Map<view>(state.data() + s.offset, s.landing, s.landing);
    }
    static Eigen::MatrixXd packed(const matrix& m) { return m.real() + m.imag(); }

    /// Its rows and columns from `first` on. X is Hermitian, so one triangle of it is enough.
    static matrix time_integral(const sector& s, const Eigen::VectorXd& state, index first) {
        const auto given = part(state, s);
        matrix rho(s.landing, s.landing);
        rho.real() = (given + given.transpose()) / 2;
        rho.imag() = (given - given.transpose()) / 2;
        matrix x = product(product(s.in, rho), s.in_adjoint, shape::lower_result);
        x.array() *= s.dwell.array();
        const index size = x.rows() - first;
        const matrix half =
            product(product(s.out.bottomRows(size), x, shape::lower_factor), s.out_adjoint.rightCols(size));
        return half + half.adjoint();
    }

    axis_grid grid_;
    index n_;
    Eigen::MatrixXd noise_;
    bool is_noisy_;
    std::vector<decay_term> decay_;
    Eigen::MatrixXd along_;
    Eigen::MatrixXd across_;
    std::vector<sector> sectors_;
    std::vector<std::pair<std::size_t, index>> home_; ///< each sublevel's sector, and its first row there
    index size_ = 0;
    double shift_ = 0;
};

} // namespace molasses::detail
