#pragma once

#include <molasses/imaging/camera.hpp>
#include <molasses/imaging/camera_frames.hpp>

#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace molasses::detail {

/// In [0, 1). The standard's distributions differ between libraries.
[[nodiscard]] inline double uniform_share(std::mt19937_64& random) {
    return static_cast<double>(random() >> 11U) * 0x1p-53;
}

/// A place on the camera, in pixels. The pixel (column, row) reaches half a pixel to each side of that point.
using pixel_place = std::complex<double>;

/// The point-spread function: the Airy pattern of the aperture or the Gaussian that fits its core, and a Gaussian blur.
class spot {
public:
    spot(const frame_options& frame, const camera& detector)
        : unit_(frame.wavelength / frame.pixel / (2 * std::numbers::pi * detector.numerical_aperture)),
          blur_(frame.blur / frame.pixel) {
        if (!frame.airy) { // 0.21 wavelength / NA: Zhang, Zerubia and Olivo-Marin, Appl. Opt. 46, 1819
            blur_ = std::hypot(blur_, 0.21 * 2 * std::numbers::pi * unit_);
            return;
        }
        for (int n = 0; n <= 10000; ++n) { // Rayleigh's 1 - J0(v)^2 - J1(v)^2
            encircled_.push_back(1 - std::pow(::j0(step * n), 2) - std::pow(::j1(step * n), 2));
        }
    }

    /// Where one photon lands, from the atom's place.
    [[nodiscard]] pixel_place draw(std::mt19937_64& random) const {
        const auto around = [&](double radius) {
            return std::polar(radius, 2 * std::numbers::pi * uniform_share(random));
        };
        pixel_place place;
        if (blur_ > 0) {
            place = around(blur_ * std::sqrt(-2 * std::log(1 - uniform_share(random))));
        }
        if (encircled_.empty()) {
            return place;
        }
        const double share = uniform_share(random);
        const auto above = std::upper_bound(encircled_.begin(), encircled_.end(), share);
        if (above == encircled_.end()) { // far out, 2 / (pi v) lies beyond v
            return place + around(unit_ * 2 / (std::numbers::pi * (1 - share)));
        }
        const double within = (*above - share) / (*above - *(above - 1));
        return place + around(unit_ * step * (static_cast<double>(above - encircled_.begin()) - within));
    }

private:
    static constexpr double step = 0.02; ///< of the table, in v = 2 pi NA r / wavelength

    double unit_ = 0;               ///< r / v
    double blur_ = 0;               ///< the standard deviation along each axis
    std::vector<double> encircled_; ///< the Airy pattern's share within each v. It is empty for a Gaussian.
};

} // namespace molasses::detail
