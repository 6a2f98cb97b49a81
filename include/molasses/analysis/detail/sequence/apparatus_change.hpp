#pragma once

// How much two moments of a sequence differ, in each of the ways that an atom could feel a step between them.

#include <molasses/unraveling/motion_model.hpp>

#include <valarray>

namespace molasses::detail {

/// Samples of an apparatus.
class apparatus_samples {
public:
    double frequency = 0; ///< the trap's highest
    double larmor = 0;    ///< about the ground level's Zeeman splitting
    double rabi = 0;      ///< the RMS over the samples, of all drives

    /// The trap is sampled at a share of `reach` from its centre.
    apparatus_samples(const flat_apparatus& setup, const vec3<double>& reach)
        : field_(setup.zeeman_shift().ground_matrix) {
        const hamiltonian_terms& terms = setup.terms();
        std::tie(ground_, excited_) = terms.static_part({});
        excited_.diagonal().array() -= remove_scalar(ground_);
        larmor = field_.norm();
        for (std::size_t a = 0; a < 3; ++a) {
            vec3<double> r{};
            r[a] = setup.moves(a) ? 0.3 * reach[a] : 0;
            trap_(static_cast<Eigen::Index>(a)) =
                setup.trap_duty() * (setup.scalar_shifts(r).first - setup.scalar_shifts({}).first);
            frequency = std::max(frequency, mean_frequency(setup, a));
        }
        double chop_period = 0;
        for (const oscillator& one : terms.oscillators) {
            frequencies_.push_back(one.frequency);
            chop_period =
                std::max(chop_period, one.is == oscillator::kind::drifting ? 0 : 2 * std::numbers::pi / one.frequency);
        }
        constexpr int count = 48;
        light_.resize(std::ssize(terms.drives) * 3 * count);
        std::complex<double>* next = light_.data();
        for (const drive& beams : terms.drives) {
            for (int n = 0; n < count; ++n) {
                const auto turns = [n](double irrational) { return std::fmod(n * irrational, 1.0); };
                const vec3<double> r{3 * turns(std::numbers::sqrt2), 3 * turns(std::numbers::sqrt3),
                                     3 * turns(std::numbers::e)};
                for (const amplitude<double> component : beams.rabi(r, chop_period * turns(std::numbers::phi))) {
                    *next++ = to_std(component) / std::sqrt(count);
                }
            }
        }
        rabi = light_.norm();
    }

    /// The places in a `change`. The first three are shares, and the others are energies.
    enum part : std::size_t { trap, light, field_direction, optical, raman, parts };
    using change = std::valarray<double>;

    /// Light that is weaker than `faint` counts as that strong.
    [[nodiscard]] change change_to(const apparatus_samples& other, double faint) const {
        change found(parts);
        found[trap] = (trap_ - other.trap_).norm() / std::max({trap_.norm(), other.trap_.norm(), 1e-300});
        found[light] = (light_ - other.light_).norm() / std::max({rabi, other.rabi, faint, 1e-300});
        found[field_direction] = larmor * other.larmor > 0 ? (field_ / larmor - other.field_ / other.larmor).norm() : 0;
        if (std::max(rabi, other.rabi) > 0) { // in the dark, energies only turn phases, which a midpoint integrates
            found[optical] = (excited_ - other.excited_).cwiseAbs().maxCoeff();
            found[raman] = (ground_ - other.ground_).cwiseAbs().maxCoeff();
            for (std::size_t n = 0; n < std::min(frequencies_.size(), other.frequencies_.size()); ++n) {
                found[raman] = std::max(found[raman], std::abs(frequencies_[n] - other.frequencies_[n]));
            }
        }
        return found;
    }

private:
    Eigen::Vector3d trap_;
    Eigen::VectorXcd light_;
    Eigen::MatrixXcd field_;
    Eigen::MatrixXcd ground_; ///< at the centre, from the ground states' mean
    Eigen::MatrixXcd excited_;
    std::vector<double> frequencies_;
};

} // namespace molasses::detail
