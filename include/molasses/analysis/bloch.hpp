#pragma once

// The optical Bloch equations of an atom that is carried along z, in kernel units.

#include <molasses/apparatus.hpp>
#include <molasses/atom/spinor.hpp>
#include <molasses/detail/dense.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <vector>

namespace molasses::detail {

/// d rho / dt = -i [H, rho] - {P, rho} / 2 + sum_q D^-_q rho D^+_q, with H at one place and time.
template <level_structure Levels> class bloch_equations {
    static constexpr auto ground = ground_size<Levels>;
    static constexpr auto size = state_size<Levels>;
    using complex = std::complex<double>;

public:
    using matrix = Eigen::Matrix<complex, size, size>;

    template <class Apparatus> explicit bloch_equations(const Apparatus& setup) {
        level_shift uniform = setup.zeeman_shift();
        uniform.excited -= setup.detuning();
        shifts_.push_back(to_matrix(uniform));
        for (const level_shift& shift : setup.trap().shifts()) {
            shifts_.push_back(to_matrix(shift));
        }
        matrix used = matrix::Identity();
        add_light(used, {{{1, 0}, {0, 2}, {1, 0}}});
        for (Eigen::Index n = 0; n < size * size; ++n) {
            if (used(n) != 0.0 ||
                std::any_of(shifts_.begin(), shifts_.end(), [&](const matrix& m) { return m(n) != 0.0; })) {
                elements_.push_back({n % size, n / size});
            }
        }
        for (const dipole_element& a : Levels::dipole) {
            for (const dipole_element& b : Levels::dipole) {
                if (a.component == b.component) {
                    decays_.push_back({{ground + index(a.excited), ground + index(b.excited)},
                                       {index(a.ground), index(b.ground)},
                                       a.strength * b.strength});
                }
            }
        }
    }

    /// Every ground sublevel equally.
    static matrix unpolarized() {
        matrix rho = matrix::Zero();
        rho.diagonal().template head<ground>().setConstant(1.0 / ground);
        return rho;
    }

    template <class Apparatus> void move_to(const Apparatus& setup, double z, double time) {
        const vec3<double> r{0, 0, z};
        const auto light = setup.light().field(r, time);
        const auto profiles = setup.trap().profiles(r);
        for (const auto& [i, j] : elements_) {
            h_(i, j) = shifts_[0](i, j);
            slope_(i, j) = 0;
            for (std::size_t term = 0; term != profiles.size(); ++term) {
                h_(i, j) += profiles[term].value * shifts_[term + 1](i, j);
                slope_(i, j) += profiles[term].gradient[2] * shifts_[term + 1](i, j);
            }
        }
        add_light(h_, light.rabi);
        add_light(slope_, light.gradient[2]);
        intensity_ = population(light.rabi);
    }

    /// rho must be Hermitian.
    [[nodiscard]] matrix derivative(const matrix& rho) const {
        matrix half; // i rho K^dagger, with K = H - i P / 2
        half.template leftCols<ground>().setZero();
        half.template rightCols<size - ground>() = -0.5 * rho.template rightCols<size - ground>();
        for (const auto& [i, j] : elements_) {
            half.col(j) += complex(-h_(i, j).imag(), h_(i, j).real()) * rho.col(i);
        }
        matrix sum = half + half.adjoint();
        for (const decay& d : decays_) {
            sum(d.to.row, d.to.column) += d.rate * rho(d.from.row, d.from.column);
        }
        return sum;
    }

    /// -<dH/dz>
    [[nodiscard]] double force(const matrix& rho) const {
        double sum = 0;
        for (const auto& [i, j] : elements_) {
            sum -= slope_(i, j).real() * rho(i, j).real() + slope_(i, j).imag() * rho(i, j).imag();
        }
        return sum;
    }

    static double excited_population(const matrix& rho) {
        return rho.diagonal().template tail<size - ground>().sum().real();
    }

    /// Bounds the fastest frequency in rho, by Gershgorin's discs.
    [[nodiscard]] double fastest_frequency() const {
        std::array<double, size> radius{};
        for (const auto& [i, j] : elements_) {
            radius[static_cast<std::size_t>(i)] += i == j ? 0 : std::abs(h_(i, j));
        }
        double low = h_(0, 0).real();
        double high = low;
        for (Eigen::Index i = 0; i < size; ++i) {
            require_finite("the light's Rabi frequency or the trap's shift",
                           h_(i, i).real() + radius[static_cast<std::size_t>(i)]);
            low = std::min(low, h_(i, i).real() - radius[static_cast<std::size_t>(i)]);
            high = std::max(high, h_(i, i).real() + radius[static_cast<std::size_t>(i)]);
        }
        return high - low;
    }

    /// The order of the optical pumping rate.
    [[nodiscard]] double pumping_rate() const {
        const double gap = (h_(ground, ground) - h_(0, 0)).real();
        return intensity_ / (1 + 4 * gap * gap + 2 * intensity_);
    }

private:
    struct element {
        Eigen::Index row;
        Eigen::Index column;
    };
    struct decay {
        element from;
        element to;
        double rate;
    };

    static constexpr Eigen::Index index(std::size_t i) { return static_cast<Eigen::Index>(i); }

    static matrix to_matrix(const level_shift& shift) {
        Eigen::MatrixXcd sum = Eigen::MatrixXcd::Zero(size, size);
        add_shift<Levels>(sum, 1, shift);
        return sum;
    }

    static void add_light(matrix& h, const vec3<amplitude<double>>& rabi) {
        const auto spherical = to_spherical(rabi);
        for (const dipole_element& d : Levels::dipole) {
            const complex coupling = -0.5 * d.strength * to_std(spherical[d.component]);
            h(ground + index(d.excited), index(d.ground)) += coupling;
            h(index(d.ground), ground + index(d.excited)) += std::conj(coupling);
        }
    }

    std::vector<matrix> shifts_;    ///< detuning and magnetic field, then each term of the trap
    std::vector<element> elements_; ///< where H can be other than zero
    std::vector<decay> decays_;
    matrix h_ = matrix::Zero();
    matrix slope_ = matrix::Zero();
    double intensity_ = 0;
};

} // namespace molasses::detail
