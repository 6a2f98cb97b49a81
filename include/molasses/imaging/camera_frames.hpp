#pragma once

// What is asked of the frames of an array, and what they hold.

#include <molasses/core/estimate.hpp>
#include <molasses/core/record.hpp>

#include <cstdint>

namespace molasses {

/// An array of sites, and its place on the camera. Lengths are those at the atoms.
struct frame_options {
    std::array<int, 2> sites{};             ///< along the array's x and y
    std::array<units::length, 2> spacing{}; ///< between them
    units::length pixel{};                  ///< the side of one
    units::length wavelength{};             ///< of the photons
    double angle = 0;                       ///< from the camera's rows to the array's x, in radians
    bool airy = true;                       ///< the spot is Airy's pattern, or else the Gaussian that fits its core
    units::length blur{};                   ///< the standard deviation of a further Gaussian
    double gain = 10;                       ///< the stored number for each photoelectron
    double offset = 200;                    ///< the stored number with no light
    double read_noise_spread = 0;           ///< the standard deviation of the logarithm of each pixel's own noise
    int count = 1;                          ///< of frames

    void describe(record& out) const {
        out.add("frame.sites", detail::text(sites[0], " x ", sites[1]));
        out.add("frame.spacing", detail::text(spacing[0], ", ", spacing[1]));
        out.add("frame.pixel", pixel);
        out.add("frame.spot", airy ? "airy" : "gaussian");
        out.add("frame.blur", blur);
    }
};

/// The truth about one site in one frame.
struct site_truth {
    std::size_t frame = 0;
    std::size_t i = 0; ///< along the array's x
    std::size_t j = 0;
    double column = 0; ///< of its centre. The middle of the first pixel is 0.
    double row = 0;
    bool filled = false; ///< at the start
    bool filled_at_end = false;
    std::string_view fate;     ///< of the atom that began there: empty, stayed, hopped, lost or collided
    double photoelectrons = 0; ///< as read from the site's pixels
};

/// The numbers that a camera stores, with the truth beside them.
struct camera_frames {
    std::size_t count = 0;
    std::size_t height = 0; ///< in pixels
    std::size_t width = 0;
    std::vector<std::uint16_t> pixels{}; ///< frame by frame, and row by row
    std::vector<site_truth> sites{};
    double spot_share = 0; ///< of an atom's light, that falls on its site's pixels
    estimate error_rate{}; ///< the share of the sites that the image's threshold misreads
    molasses::record record{};
};

} // namespace molasses
