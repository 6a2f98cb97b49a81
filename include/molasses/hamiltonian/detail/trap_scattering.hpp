#pragma once

// What the trap's own photons do to an atom. They are rare beside the steps, so a model draws them once in a tick.
//
// A beam of polarization u scatters with the amplitudes alpha_s u - i alpha_v u x J. The scalar part leaves the spin as
// it is, and drops out of its master equation (Cline, Miller, Matthews and Heinzen, Opt. Lett. 19, 207).

#include <molasses/atom/detail/zeeman.hpp>
#include <molasses/hamiltonian/detail/placement.hpp>

#include <memory>
#include <mutex>
#include <span>

namespace molasses::detail {

class trap_scattering {
public:
    /// Of the whole trap, through any chop. The second is that of the trials that `trial` takes.
    double kick_rate = 0;
    double spin_rate = 0;

    explicit trap_scattering(const hamiltonian_terms& terms)
        : levels_(terms.ground_level), operators_(std::make_shared<operator_sets>()) {
        for (const static_term& term : std::span(terms.statics).subspan(1)) {
            trap_photons& own = beams_.emplace_back(term.shift.photons);
            kick_rate += own.rate *= terms.trap.chop.duty;
            spin_rate += own.spin_rate *= terms.trap.chop.duty;
        }
    }

    /// The mean square of the momentum that an axis gains per time. `profile_of(j)` is the value of the trap's term j.
    template <class Profile> [[nodiscard]] auto diffusion(std::size_t axis, Profile&& profile_of) const {
        using real = decltype(profile_of(std::size_t{0}));
        real sum = as<real>(0);
        for (std::size_t j = 0; j < beams_.size(); ++j) {
            if (const trap_photons& own = beams_[j]; own.rate > 0) {
                sum += as<real>(own.rate * own.kicks_at_node[axis]) +
                       as<real>(own.rate * (own.kicks[axis] - own.kicks_at_node[axis])) * profile_of(j);
            }
        }
        return math::max(sum, as<real>(0));
    }

    /// One trial, for an atom at a point. `weight_of(K)` is |K psi|^2 / |psi|^2, for a matrix on the ground states.
    /// It returns the K that acts on psi, or null.
    template <class Profile, class Weight>
    [[nodiscard]] const Eigen::MatrixXcd* trial(Profile&& profile_of, Weight&& weight_of, double first_random,
                                                double second_random) const {
        double left = first_random * spin_rate;
        for (std::size_t j = 0; j < beams_.size(); ++j) {
            left -= beams_[j].spin_rate > 0 ? beams_[j].spin_rate * profile_of(j) : 0;
            if (left > 0) {
                continue;
            }
            for (const Eigen::MatrixXcd& one : operators_of(j)) {
                second_random -= weight_of(one);
                if (second_random < 0) {
                    return &one;
                }
            }
            break;
        }
        return nullptr;
    }

private:
    struct operator_sets {
        std::once_flag are_made;
        std::vector<std::vector<Eigen::MatrixXcd>> of_beams;
    };

    /// Most runs never need them.
    [[nodiscard]] const std::vector<Eigen::MatrixXcd>& operators_of(std::size_t beam) const {
        std::call_once(operators_->are_made, [&] {
            for (const trap_photons& own : beams_) {
                operators_->of_beams.push_back(own.spin_rate > 0 ? completed(jumps_in(own.polarization))
                                                                 : std::vector<Eigen::MatrixXcd>());
            }
        });
        return operators_->of_beams[beam];
    }

    /// Photons that change F have frequencies of their own. A closed transition's perfect repumper takes the atom back
    /// at once, by one more such photon of any polarization.
    [[nodiscard]] std::vector<Eigen::MatrixXcd> jumps_in(const vec3<std::complex<double>>& u) const {
        const std::array states{states_of(levels_, 0), states_of(levels_, 1)};
        const int upper = static_cast<int>(states[0].size()) - 1;
        const auto size = static_cast<Eigen::Index>(levels_.size());
        const auto spin = [&](int to, int from, const vec3<std::complex<double>>& v) {
            return electron_spin(1, upper - 1, upper - 2 * to, upper - 2 * from, v);
        };
        const auto placed = [&](std::size_t to, std::size_t from, const Eigen::MatrixXcd& block) {
            Eigen::MatrixXcd whole = Eigen::MatrixXcd::Zero(size, size);
            for (std::size_t n = 0; n < states[to].size() * states[from].size(); ++n) {
                whole(static_cast<Eigen::Index>(states[to][n % states[to].size()]),
                      static_cast<Eigen::Index>(states[from][n / states[to].size()])) =
                    block(static_cast<Eigen::Index>(n));
            }
            return whole;
        };
        std::vector<Eigen::MatrixXcd> jumps;
        for (std::size_t a = 0; a < 3; ++a) {
            vec3<std::complex<double>> v{}; // (u x J)_a = v.J
            v[(a + 2) % 3] = u[(a + 1) % 3];
            v[(a + 1) % 3] = -u[(a + 2) % 3];
            jumps.push_back(placed(0, 0, spin(0, 0, v)));
            if (!states[1].empty()) {
                jumps.back() += placed(1, 1, spin(1, 1, v));
                jumps.push_back(placed(1, 0, spin(1, 0, v)));
                jumps.push_back(placed(0, 1, spin(0, 1, v)));
            }
            for (std::size_t b = 0; states[1].empty() && upper > 1 && b < 3; ++b) {
                vec3<std::complex<double>> along{};
                along[b] = std::sqrt(2.0 * upper / (upper + 1)); // then the three together take every atom back
                jumps.emplace_back(spin(0, 1, along).lazyProduct(spin(1, 0, v)));
            }
        }
        return jumps;
    }

    /// With the operator for no photon, sqrt(1 - sum K'K).
    static std::vector<Eigen::MatrixXcd> completed(std::vector<Eigen::MatrixXcd> jumps) {
        Eigen::MatrixXcd sum = 0 * jumps[0];
        for (const Eigen::MatrixXcd& one : jumps) {
            sum += one.adjoint().lazyProduct(one);
        }
        const std::vector<eigenpair> states = hermitian_eigenpairs(sum);
        if (states.back().value - states.front().value > 1e-9) { // in linear light it changes no state
            Eigen::MatrixXcd& none = jumps.emplace_back(0 * sum);
            for (const auto& [value, vector] : states) {
                none += std::sqrt(std::max(1 - value, 0.0)) * vector.lazyProduct(vector.adjoint());
            }
        }
        return jumps;
    }

    std::vector<std::size_t> levels_; ///< of the ground states
    std::vector<trap_photons> beams_;
    std::shared_ptr<operator_sets> operators_;
};

} // namespace molasses::detail
