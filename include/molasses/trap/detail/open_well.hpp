#pragma once

#include <molasses/trap/detail/trap_beam.hpp>

#include <utility>

namespace molasses::detail {

/// The light that belongs to one axis, in kernel units: a standing wave along it, a sheet across it, or none.
struct open_beam {
    level_shift shift{};       ///< at its brightest
    double k = 0;              ///< pi over the period. It is 0 without a standing wave.
    vec3<double> narrowness{}; ///< 2 / w^2 along each axis
};

/// One site of one or two standing waves, in which Gaussian beams hold the atom along the other axes. Each beam's
/// profile is exp(-2 r^2 / w^2), times cos^2 for a wave that attracts and sin^2 for one that repels.
class open_well {
public:
    static constexpr std::size_t terms = 3;

    /// `peaks` has each beam's shift within the cooled level.
    open_well(const std::array<open_beam, terms>& beams, const vec3<double>& half_width,
              const vec3<Eigen::MatrixXcd>& peaks, trap_notes notes)
        : site_{0, half_width}, notes_(std::move(notes)) {
        for (std::size_t a = 0; a < terms; ++a) {
            shifts_[a] = beams[a].shift;
            k_[a] = beams[a].k;
            narrowness_[a] = beams[a].narrowness;
        }
        const auto lowest = [&](const vec3<double>& r) {
            const auto all = profiles(r);
            return least_eigenvalue(all[0].value * peaks[0] + all[1].value * peaks[1] + all[2].value * peaks[2]);
        };
        for (std::size_t a = 0; a < 3; ++a) {
            vec3<double> lip{};
            lip[a] = half_width[a];
            barrier_[a] = lowest(lip) - lowest({});
        }
        site_.depth = std::min({barrier_[0], barrier_[1], barrier_[2]});
    }

    [[nodiscard]] const std::array<level_shift, terms>& shifts() const { return shifts_; }
    [[nodiscard]] site_shape site() const { return site_; }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        std::array<profile<Real>, terms> result;
        for (std::size_t a = 0; a < terms; ++a) {
            const double sign = shifts_[a].ground > 0 ? 1 : -1;
            const auto [sin, cos] = math::sincos(as<Real>(k_[a]) * r[a]);
            const Real g = envelope(a, r);
            result[a].value = g * (sign > 0 ? sin * sin : cos * cos);
            for (std::size_t b = 0; b < 3; ++b) {
                result[a].gradient[b] = as<Real>(-2 * narrowness_[a][b]) * r[b] * result[a].value;
            }
            result[a].gradient[a] += as<Real>(2 * k_[a] * sign) * g * sin * cos;
        }
        return result;
    }

    /// A hop needs the energy along one standing wave, whose barrier is lower off the beam's axis. The open axes
    /// trade energy, so their shares add.
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        Real along_a_wave = as<Real>(0);
        Real in_the_open = as<Real>(0);
        for (std::size_t a = 0; a < 3; ++a) {
            Real share = kinetic[a] * as<Real>(1 / barrier_[a]);
            if (k_[a] > 0) {
                const Real cos = math::sincos(as<Real>(k_[a]) * r[a]).cos;
                along_a_wave = math::max(along_a_wave, share + as<Real>(1) - envelope(a, r) * cos * cos);
                continue;
            }
            vec3<Real> out{};
            out[a] = r[a];
            for (std::size_t j = 0; j < terms; ++j) {
                share += as<Real>(std::max(-shifts_[j].ground, 0.0) / barrier_[a]) * (as<Real>(1) - envelope(j, out));
            }
            in_the_open += share;
        }
        return math::max(along_a_wave, in_the_open);
    }

    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        return is_outside(site_, r);
    }

    template <number Real> [[nodiscard]] auto gone_for_good(const vec3<Real>& r, const vec3<Real>& /*kinetic*/) const {
        site_shape box = site_;
        for (std::size_t a = 0; a < 3; ++a) {
            box.half_width[a] *= k_[a] > 0 ? hop_reach : 1;
        }
        return is_outside(box, r);
    }

    template <class Apparatus> void review(const Apparatus& /*setup*/, record& out) const { notes_.describe(out); }

private:
    template <number Real> [[nodiscard]] Real envelope(std::size_t beam, const vec3<Real>& r) const {
        Real exponent = as<Real>(0);
        for (std::size_t b = 0; b < 3; ++b) {
            exponent -= as<Real>(narrowness_[beam][b]) * r[b] * r[b];
        }
        return math::exp(math::max(exponent, as<Real>(-30))); // the floor keeps subnormal numbers out
    }

    std::array<level_shift, terms> shifts_;
    vec3<double> k_{};
    vec3<vec3<double>> narrowness_{};
    vec3<double> barrier_{};
    site_shape site_;
    trap_notes notes_;
};

} // namespace molasses::detail
