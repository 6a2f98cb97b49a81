#pragma once

#include <molasses/core/random.hpp>
#include <molasses/imaging/detail/spot.hpp>

namespace molasses::detail {

/// Where the sites lie on the camera, and which pixels each has. Sites and pixels are counted row by row.
class frame_layout {
public:
    std::size_t width = 0;
    std::size_t height = 0;
    std::vector<pixel_place> places;
    detail::spot spot;
    double share_in_site = 0; ///< of an atom's spot, on its site's pixels; the mean over the sites

    frame_layout(const frame_options& frame, const camera& detector)
        : spot(checked(frame), detector), per_site_(static_cast<std::size_t>(detector.pixels)),
          reach_(static_cast<int>(std::sqrt(static_cast<double>(per_site_) / std::numbers::pi)) + 2) {
        const pixel_place along_x = std::polar(frame.spacing[0] / frame.pixel, frame.angle);
        const pixel_place along_y = std::polar(frame.spacing[1] / frame.pixel, frame.angle + std::numbers::pi / 2);
        const pixel_place side_x = (frame.sites[0] - 1.0) * along_x;
        const pixel_place side_y = (frame.sites[1] - 1.0) * along_y;
        const double margin = std::max(reach_ + 1.0, std::round(std::min(std::abs(along_x), std::abs(along_y))));
        const double columns = std::ceil(std::abs(side_x.real()) + std::abs(side_y.real()) - 1e-9) + 2 * margin + 1;
        const double rows = std::ceil(std::abs(side_x.imag()) + std::abs(side_y.imag()) - 1e-9) + 2 * margin + 1;
        const double read = std::max(columns * rows, static_cast<double>(per_site_) * frame.sites[0] * frame.sites[1]);
        if (!(read * frame.count <= most_pixels)) {
            throw bad_input(text("the frames would pass the limit of ", most_pixels,
                                 " pixels: take fewer sites or frames, or larger pixels"),
                            "frame.pixel");
        }
        width = static_cast<std::size_t>(columns);
        height = static_cast<std::size_t>(rows);
        const pixel_place first(margin - std::min(side_x.real(), 0.0) - std::min(side_y.real(), 0.0),
                                margin - std::min(side_x.imag(), 0.0) - std::min(side_y.imag(), 0.0));
        for (int j = 0; j < frame.sites[1]; ++j) {
            for (int i = 0; i < frame.sites[0]; ++i) {
                places.push_back(first + 1.0 * i * along_x + 1.0 * j * along_y);
            }
        }
        share_in_site = mean_share();
        const double efficiency = detector.efficiency;
        require(efficiency <= 1.005 * share_in_site, "camera.efficiency", efficiency,
                text("at most ", std::floor(1000 * share_in_site) / 1000,
                     ", the share of the spot on a site's `camera.pixels`, since it includes that share"));
    }

    /// Empty beyond the frame's edge.
    [[nodiscard]] std::optional<std::size_t> pixel_at(pixel_place place) const {
        const double column = std::floor(place.real() + 0.5);
        const double row = std::floor(place.imag() + 0.5);
        if (column < 0 || row < 0 || column >= static_cast<double>(width) || row >= static_cast<double>(height)) {
            return std::nullopt;
        }
        return static_cast<std::size_t>(row) * width + static_cast<std::size_t>(column);
    }

    /// The nearest ones, as many as the camera gives to a site.
    [[nodiscard]] std::vector<std::size_t> pixels_of(std::size_t site) const {
        const pixel_place centre = places[site];
        std::vector<std::pair<double, std::size_t>> near;
        for (int row = -reach_; row <= reach_; ++row) {
            for (int column = -reach_; column <= reach_; ++column) {
                const pixel_place here(std::round(centre.real()) + column, std::round(centre.imag()) + row);
                near.emplace_back(std::round(1e6 * std::norm(here - centre)), pixel_at(here).value_or(0));
            }
        }
        std::nth_element(near.begin(), near.begin() + static_cast<std::ptrdiff_t>(per_site_), near.end());
        std::vector<std::size_t> own;
        for (std::size_t n = 0; n < per_site_; ++n) {
            own.push_back(near[n].second);
        }
        std::sort(own.begin(), own.end());
        return own;
    }

private:
    static constexpr double most_pixels = 2e8; ///< in all frames together

    static const frame_options& checked(const frame_options& frame) {
        for (std::size_t a = 0; a < 2; ++a) {
            require_between("frame.sites", frame.sites[a], 1, 10000);
            require_positive("frame.spacing", frame.spacing[a]);
        }
        require_positive("frame.pixel", frame.pixel);
        require_positive("frame.wavelength", frame.wavelength);
        require_finite("frame.angle", frame.angle);
        require_non_negative("frame.blur", frame.blur);
        require_positive("frame.gain", frame.gain);
        require_non_negative("frame.offset", frame.offset);
        require_between("frame.read_noise_spread", frame.read_noise_spread, 0.0, 1.0);
        require_positive("frame.count", frame.count);
        return frame;
    }

    /// From four million photons, at sites that are drawn at random. Its error is about 0.0005.
    [[nodiscard]] double mean_share() const {
        constexpr std::size_t sites = 2000;
        constexpr std::size_t photons = 2000;
        std::mt19937_64 random(stream_id(1).bits()[0]);
        const std::size_t tried = per_site_ > 1000 ? 20 : sites; // a large site holds the same share wherever it lies
        double inside = 0;
        for (std::size_t n = 0; n < tried; ++n) {
            const std::size_t site = random() % places.size();
            const std::vector<std::size_t> own = pixels_of(site);
            for (std::size_t m = 0; m < photons * sites / tried; ++m) {
                const auto pixel = pixel_at(places[site] + spot.draw(random));
                inside += pixel && std::binary_search(own.begin(), own.end(), *pixel) ? 1 : 0;
            }
        }
        return inside / (sites * photons);
    }

    std::size_t per_site_;
    int reach_; ///< in pixels, of a square that holds a site's own
};

} // namespace molasses::detail
