#include "checks.hpp"

#include <molasses/imaging/frames.hpp>

using namespace molasses;
using namespace molasses::units;

namespace {

const camera detector{
    .numerical_aperture = 0.5, .efficiency = 0.5, .background = 200 * per_s, .read_noise = 0.3, .pixels = 21};
const frame_options array{.sites = {20, 20},
                          .spacing = {8 * um, 8 * um},
                          .pixel = 0.5 * um,
                          .wavelength = 780 * nm,
                          .airy = false,
                          .count = 10};

imaged_atoms dim_atoms() {
    lifetime_result result;
    result.scattering_rate_per_s = {3e4, 0};
    result.log10_lifetime_s = {-1, 0};
    return image_atoms(result, detector, {.exposure = 10 * ms});
}

} // namespace

TEST_CASE("frames that are drawn photon by photon have the counts, the losses and the errors of the image's formulas") {
    const imaged_atoms atoms = dim_atoms();
    const camera_frames frames = draw_frames(atoms, array, {.seed = 3});
    REQUIRE(frames.sites.size() == 4000);
    CHECK(frames.pixels.size() == 10 * frames.width * frames.height);

    checks::sample_mean empty;
    checks::sample_mean stayed;
    checks::sample_mean lost;
    for (const site_truth& site : frames.sites) {
        if (!site.filled || site.filled_at_end) {
            (site.filled ? stayed : empty).add(site.photoelectrons);
        }
        if (site.filled) {
            lost.add(site.filled_at_end ? 0 : 1);
        }
    }
    const double signal = 3e4 * 0.01 * 0.5 * (1 - std::sqrt(0.75)) / 2;
    checks::agrees(empty, 2, 0.1);
    checks::agrees(stayed, 2 + signal, 0.15);
    checks::agrees(lost, -std::expm1(-0.1), 0.01);
    CHECK(sigmas_apart(frames.error_rate, atoms.image.error_rate) < 4);
    CHECK(frames.error_rate.value > 6 * frames.error_rate.error);
}

TEST_CASE("a frame that cannot be is refused by its member") {
    const auto with = [](auto frame_options::*member, auto value) {
        frame_options changed = array;
        changed.*member = value;
        return [changed] { check_frames(changed, detector); };
    };
    checks::refuses(with(&frame_options::wavelength, 0 * nm), {"frame.wavelength"});
    checks::refuses(with(&frame_options::sites, std::array{0, 5}), {"frame.sites"});
    checks::refuses(with(&frame_options::count, 100000), {"pixels"});
}
