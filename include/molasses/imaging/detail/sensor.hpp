#pragma once

#include <molasses/imaging/detail/spot.hpp>

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

namespace molasses::detail {

inline double draw_poisson(double mean, std::mt19937_64& random) {
    return mean > 0 ? static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(random)) : 0;
}

/// From photoelectrons to the numbers that a camera stores.
class sensor {
public:
    std::uint64_t clipped = 0;

    sensor(const frame_options& frame, const camera& detector, double background, std::size_t pixels,
           std::mt19937_64& random)
        : frame_(frame), multiplied_(detector.electron_multiplying), background_(background / detector.pixels),
          noise_(pixels) {
        // Each pixel of a CMOS camera has its own amplifier. Their noise is log-normal, with the RMS that is given.
        const double spread = frame_.read_noise_spread;
        for (float& own : noise_) {
            own = static_cast<float>(detector.read_noise * std::exp(spread * (normal_(random) - spread)));
        }
    }

    std::uint16_t read(std::size_t pixel, double photoelectrons, std::mt19937_64& random) {
        double signal = photoelectrons + draw_poisson(background_, random);
        if (multiplied_ && signal > 0) {
            signal = boost::random::gamma_distribution<double>(signal)(random);
        }
        const double counts = std::round(frame_.offset + frame_.gain * (signal + noise_[pixel] * normal_(random)));
        const double stored = std::clamp(counts, 0.0, 65535.0);
        clipped += stored == counts ? 0 : 1;
        return static_cast<std::uint16_t>(stored);
    }

private:
    frame_options frame_;
    bool multiplied_;
    double background_; ///< on one pixel
    std::vector<float> noise_;
    boost::random::normal_distribution<double> normal_;
};

} // namespace molasses::detail
