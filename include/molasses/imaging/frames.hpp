#pragma once

// Camera frames of an array of atoms, drawn photon by photon.

#include <molasses/imaging/detail/array_history.hpp>
#include <molasses/imaging/detail/frame_layout.hpp>
#include <molasses/imaging/detail/sensor.hpp>

#include <chrono>

namespace molasses {
namespace detail {

/// The photoelectrons on each pixel. Empty if `stop` ended it.
inline std::vector<std::uint32_t> expose(const array_history& history, const frame_layout& layout,
                                         std::mt19937_64& random, const std::function<bool()>& stop) {
    std::vector<std::uint32_t> pixels(layout.width * layout.height);
    for (const site_visit& visit : history.visits) {
        if (stop()) {
            return {};
        }
        const auto photons =
            static_cast<std::uint64_t>(draw_poisson(visit.photoelectrons / layout.share_in_site, random));
        for (std::uint64_t n = 0; n < photons; ++n) {
            if (const auto pixel = layout.pixel_at(layout.places[visit.site] + layout.spot.draw(random))) {
                ++pixels[*pixel];
            }
        }
    }
    return pixels;
}

inline void add_truth(const array_history& history, const frame_layout& layout, const frame_options& frame,
                      camera_frames& out) {
    constexpr std::array<std::string_view, 5> fates{"empty", "stayed", "hopped", "lost", "collided"};
    const std::size_t first = out.count * layout.width * layout.height;
    const auto across = static_cast<std::size_t>(frame.sites[0]);
    for (std::size_t site = 0; site < layout.places.size(); ++site) {
        double sum = 0;
        for (const std::size_t pixel : layout.pixels_of(site)) {
            sum += out.pixels[first + pixel] - frame.offset;
        }
        out.sites.push_back({out.count, site % across, site / across, layout.places[site].real(),
                             layout.places[site].imag(), history.fates[site] != atom_fate::none,
                             history.filled_at_end[site], fates.at(static_cast<std::size_t>(history.fates[site])),
                             sum / frame.gain});
    }
}

/// What the run's threshold makes of the frames.
inline void add_reading(const imaged_atoms& source, camera_frames& frames) {
    const auto is_wrong = [&](const site_truth& site) {
        return (site.photoelectrons > source.image.threshold) != site.filled ||
               (source.options.loss_is_error && site.filled && site.fate != "stayed");
    };
    const auto sites = static_cast<double>(frames.sites.size());
    const auto wrong = static_cast<double>(std::ranges::count_if(frames.sites, is_wrong));
    frames.error_rate = {wrong / sites, std::sqrt(std::max(wrong * (1 - wrong / sites), 1.0)) / sites};
    const double expected = source.image.error_rate.value * sites;
    if (wrong > expected + 4 * std::sqrt(expected + 1)) {
        frames.record.warnings.add(warning_kinds::frames_differ,
                                   "The frames are misread more often than the error rate says. It is that of a "
                                   "site alone, with no light from its neighbours and no atom hopping in.");
    }
}

inline void require_drawable(const imaged_atoms& source, const frame_layout& layout, int count) {
    constexpr double most = 1e10;
    const double atoms = source.options.filling * static_cast<double>(layout.places.size()) * count;
    const double each = source.image.signal_counts.value / layout.share_in_site;
    if (atoms * each > most || each > most / 100) {
        throw bad_input(text("the frames would hold ", atoms * each, " photoelectrons, past the limit of ", most,
                             " in all and a hundredth of that for an atom: take fewer sites, or a shorter exposure"),
                        "frame.sites");
    }
}

} // namespace detail

/// Throws the `bad_input` that `draw_frames` would for this array and this camera, before a run is spent on it.
inline void check_frames(const frame_options& frame, const camera& detector) {
    static_cast<void>(detail::frame_layout(frame, detector));
}

/// Fills the array anew for each frame. Of `options` it takes the seed, the progress report and the stop, after which
/// it gives the frames that are whole.
[[nodiscard]] inline camera_frames draw_frames(const imaged_atoms& source, const frame_options& frame,
                                               const run_options& options = {}) {
    const detail::frame_layout layout(frame, source.detector);
    detail::require_drawable(source, layout, frame.count);
    const std::function<bool()> stop = [&] { return options.stop && options.stop(); };
    const auto began = std::chrono::steady_clock::now();
    const auto show = [&](std::size_t done, bool finished) {
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
        if (options.progress) {
            options.progress({"drawing frames", static_cast<double>(done) / frame.count, spent.count(), finished});
        }
    };
    std::mt19937_64 random(stream_id(options.seed).bits()[0]);
    detail::sensor chip(frame, source.detector, source.image.background_counts, layout.width * layout.height, random);
    camera_frames frames{.height = layout.height, .width = layout.width, .spot_share = layout.share_in_site};
    for (; frames.count < static_cast<std::size_t>(frame.count); ++frames.count) {
        show(frames.count, false);
        const detail::array_history history = detail::array_in_time(source, frame.sites, random).run();
        const std::vector<std::uint32_t> light = detail::expose(history, layout, random, stop);
        if (light.empty()) {
            break;
        }
        for (std::size_t pixel = 0; pixel < light.size(); ++pixel) {
            frames.pixels.push_back(chip.read(pixel, light[pixel], random));
        }
        detail::add_truth(history, layout, frame, frames);
    }
    show(frames.count, true);

    frames.record.describe(frame);
    if (frames.count > 0) {
        detail::add_reading(source, frames);
    }
    if (chip.clipped > 0) {
        frames.record.warnings.add(
            warning_kinds::frames_differ,
            detail::text(
                chip.clipped,
                " pixels lie outside 0 to 65535, and are clipped. Lower `frame.gain`, or raise `frame.offset`."));
    }
    return frames;
}

} // namespace molasses
