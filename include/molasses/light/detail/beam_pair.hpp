#pragma once

#include <molasses/light/light.hpp>

#include <cmath>
#include <complex>

namespace molasses::detail {

inline std::string_view name_of(pair_polarization polarization) {
    return polarization == pair_polarization::lin_perp_lin ? "lin-perp-lin" : "sigma+sigma-";
}

/// The two transverse components of a pair's field, along the next two axes in cyclic order.
template <number Real> struct pair_sample {
    std::array<amplitude<Real>, 2> rabi;
    std::array<amplitude<Real>, 2> slope;

    /// Adds the pair, laid along `axis`, with each amplitude passed through `weigh`.
    template <class Weigh> void add_to(field_sample<Real>& sum, std::size_t axis, Weigh&& weigh) const {
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < 2; ++n) {
            sum.rabi[(axis + 1 + n) % 3] += weigh(rabi[n]);
            sum.gradient[axis][(axis + 1 + n) % 3] = weigh(slope[n]);
        }
    }
};

class beam_pair {
public:
    beam_pair(pair_polarization polarization, double saturation)
        : linear_(polarization == pair_polarization::lin_perp_lin),
          strength_(std::sqrt(linear_ ? saturation / 2 : saturation)) {}

    template <number Real> [[nodiscard]] pair_sample<Real> at(Real u) const {
        const amplitude<Real> wave = as<Real>(strength_) * math::phasor(u);
        const Real c = wave.re;
        const Real s = wave.im;
        if (linear_) {
            return {{{{c, s}, {-s, -c}}}, {{{-s, c}, {-c, s}}}};
        }
        const Real zero = as<Real>(0);
        return {{{{c, zero}, {-s, zero}}}, {{{-s, zero}, {-c, zero}}}};
    }

private:
    bool linear_;
    double strength_;
};

/// Brings a phase into [-pi, pi], where single precision keeps its digits.
inline double checked_phase(std::string_view name, double phase) {
    require_finite(name, phase);
    return std::remainder(phase, 2 * std::numbers::pi);
}

} // namespace molasses::detail
