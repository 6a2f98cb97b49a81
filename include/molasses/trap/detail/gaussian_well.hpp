#pragma once

#include <molasses/trap/detail/trap_beam.hpp>

#include <utility>

namespace molasses::detail {

/// How a Gaussian beam narrows along x or y, in 1 / k.
struct beam_width {
    double waist;
    double range; ///< Rayleigh's
    double focus; ///< along z
};

/// The focus of a Gaussian beam along z. With u_x = 1 / (1 + (z - focus_x)^2 / range_x^2), and u_y alike, the intensity
/// is sqrt(u_x u_y) exp(-2 u_x x^2 / w_x^2 - 2 u_y y^2 / w_y^2).
class gaussian_beam {
public:
    /// It moves both foci, so that the brightest point is the origin.
    explicit gaussian_beam(const std::array<beam_width, 2>& widths) : widths_(widths) {
        const auto [low, high] = std::minmax(widths[0].focus, widths[1].focus);
        constexpr int slices = 4096;
        double below = low;
        int turns = 0; // of the intensity along the axis
        for (int n = 0; low < high && n < slices; ++n) {
            const double z = low + (high - low) * n / slices;
            if ((slope(z) > 0) != (slope(low + (high - low) * (n + 1) / slices) > 0)) {
                below = z;
                ++turns;
            }
        }
        has_one_peak_ = turns <= 1;
        double above = below + (high - low) / slices;
        for (int n = 0; n < 40; ++n) {
            (slope((below + above) / 2) > 0 ? below : above) = (below + above) / 2;
        }
        for (beam_width& side : widths_) {
            side.focus -= below;
            peak_ /= std::hypot(1.0, side.focus / side.range);
        }
    }

    [[nodiscard]] const beam_width& operator[](std::size_t axis) const { return widths_[axis]; }
    /// The intensity at the origin, over what it would be if the foci met.
    [[nodiscard]] double peak() const { return peak_; }
    [[nodiscard]] bool has_one_peak() const { return has_one_peak_; }

private:
    /// Of the intensity's logarithm, on the axis.
    [[nodiscard]] double slope(double z) const {
        double sum = 0;
        for (const beam_width& side : widths_) {
            sum -= (z - side.focus) / (std::pow(side.range, 2) + std::pow(z - side.focus, 2));
        }
        return sum;
    }

    std::array<beam_width, 2> widths_;
    double peak_ = 1;
    bool has_one_peak_ = true;
};

/// The first term is the beam's intensity g, which is 1 at the origin. The others, g u_x x / w_x and g u_y y / w_y,
/// carry the shift by the field along the beam.
class gaussian_well {
public:
    static constexpr std::size_t terms = 3;

    gaussian_well(std::array<level_shift, terms> shifts, const gaussian_beam& beam, trap_notes notes)
        : shifts_(std::move(shifts)), beam_(beam), notes_(std::move(notes)) {}

    [[nodiscard]] const std::array<level_shift, terms>& shifts() const { return shifts_; }

    /// The box holds all but 1% of the rise across the beam, and all but 4% along it.
    [[nodiscard]] site_shape site() const {
        const auto across = [&](std::size_t a) {
            return 1.5 * beam_[a].waist * std::hypot(1.0, beam_[a].focus / beam_[a].range);
        };
        return {depth(), {across(0), across(1), 5 * std::sqrt(beam_[0].range * beam_[1].range / beam_.peak())}};
    }

    template <number Real> [[nodiscard]] std::array<profile<Real>, terms> profiles(const vec3<Real>& r) const {
        std::array<Real, 2> inward;    // u / w
        std::array<Real, 2> narrowing; // d ln u / dz
        Real exponent = as<Real>(0);
        Real product = as<Real>(1 / (beam_.peak() * beam_.peak()));
        vec3<Real> slope{}; // of ln g
        MOLASSES_UNROLL
        for (std::size_t a = 0; a < 2; ++a) {
            const Real along = (r[2] - as<Real>(beam_[a].focus)) * as<Real>(1 / beam_[a].range);
            const Real u = as<Real>(1) / (as<Real>(1) + along * along);
            inward[a] = u * as<Real>(1 / beam_[a].waist);
            narrowing[a] = as<Real>(-2 / beam_[a].range) * along * u;
            slope[a] = as<Real>(-4 / beam_[a].waist) * inward[a] * r[a];
            const Real own = as<Real>(0.5) * slope[a] * r[a];
            slope[2] += narrowing[a] * (as<Real>(0.5) + own);
            exponent += own;
            product *= u;
        }
        // The floor keeps subnormal numbers out.
        const Real g = math::sqrt(product) * math::exp(math::max(exponent, as<Real>(-30)));

        std::array<profile<Real>, terms> result;
        result[0] = {g, {g * slope[0], g * slope[1], g * slope[2]}};
        MOLASSES_UNROLL
        for (std::size_t a = 0; a < 2; ++a) {
            const Real value = g * inward[a] * r[a];
            result[1 + a] = {value, {value * slope[0], value * slope[1], value * (slope[2] + narrowing[a])}};
            result[1 + a].gradient[a] += g * inward[a];
        }
        return result;
    }

    /// An energetic atom's axes trade energy, and it leaves in any direction, so the total counts.
    template <number Real> [[nodiscard]] Real score(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        return as<Real>(1) - profiles(r)[0].value + (kinetic[0] + kinetic[1] + kinetic[2]) * as<Real>(1 / depth());
    }

    /// Neither energy nor distance is enough: light may recool an atom on its way out, and a bound one comes back.
    template <number Real> [[nodiscard]] auto escaped(const vec3<Real>& r, const vec3<Real>& kinetic) const {
        const Real g = profiles(r)[0].value;
        const Real moving = (kinetic[0] + kinetic[1] + kinetic[2]) * as<Real>(1 / depth());
        return g < math::min(moving, as<Real>(edge));
    }

    template <class Apparatus> void review(const Apparatus& /*setup*/, record& out) const { notes_.describe(out); }

private:
    static constexpr double edge = 0.01; ///< the share of the peak intensity below which an unbound atom is lost

    [[nodiscard]] double depth() const { return -shifts_[0].ground; }

    std::array<level_shift, terms> shifts_;
    gaussian_beam beam_;
    trap_notes notes_;
};

} // namespace molasses::detail
