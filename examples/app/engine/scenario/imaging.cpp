#include <engine/scenario/tables.hpp>

#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

namespace {

void require_lifetime(const entry& table, const method_choice& method) {
    if (!method.with_lifetime) {
        table.refuse("it contradicts a run that finds no lifetime: it needs a trap, and method.lifetime = true");
    }
}

std::vector<imaged_site> read_places(const entry& table, const method_choice& method) {
    table.at_most_one_of({"random", "spacing"});
    if (table.one_of({"random", "counts"}) == "random") {
        return random_sites(table["random"].count(1, limits::sites), method.options.seed);
    }
    const auto counts = table["counts"].array<3>([](const entry& count) { return count.count(1, 200); });
    if (counts[0] * counts[1] * counts[2] > limits::sites) {
        table["counts"].refuse("it passes the limit of " + std::to_string(limits::sites) + " sites");
    }
    const auto length = [](const entry& value) { return quantity_in<units::length>(value, sign::positive); };
    if (const entry spacing = table["spacing"]; !spacing.is_value()) {
        return site_grid(spacing.array<3>(length), counts);
    }
    const units::length spacing = length(table["spacing"]);
    return site_grid({spacing, spacing, spacing}, counts);
}

} // namespace

std::vector<imaged_site> read_sites(const entry& table, const method_choice& method) {
    require_lifetime(table.table({"random", "counts", "spacing", "depth_spread"}), method);
    const std::vector<imaged_site> sites = read_places(table, method);
    const auto spread = table.find("depth_spread");
    return spread ? with_depth_spread(sites, spread->number(0, 0.3), method.options.seed) : sites;
}

imaging_choice read_imaging(const entry& table, const scenario& given) {
    table.table({"numerical_aperture", "efficiency", "background", "read_noise", "pixels", "electron_multiplying",
                 "axial_dipole_share", "exposure", "longest_exposure", "threshold", "filling", "loss_is_error"});
    require_lifetime(table, given.method);
    imaging_choice imaging{
        .camera = {.numerical_aperture = table["numerical_aperture"].number(1e-6, 1),
                   .efficiency = table["efficiency"].number(1e-9, 1),
                   .background = quantity_in<units::rate>(table.get("background", "0 /s"), sign::non_negative),
                   .read_noise = table.get("read_noise", "0").number(sign::non_negative),
                   .pixels = table.get("pixels", "1").count(1, 1000000),
                   .electron_multiplying = table.get("electron_multiplying", "false").truth()},
        .options = {.background_lifetime = given.background_lifetime,
                    .filling = table.get("filling", "0.5").number(),
                    .loss_is_error = table.get("loss_is_error", "false").truth()}};
    if (const auto share = table.find("axial_dipole_share")) {
        imaging.camera.axial_dipole_share = share->number(0, 1);
    }
    if (const auto threshold = table.find("threshold")) {
        imaging.options.threshold = threshold->number();
    }
    table.at_most_one_of({"exposure", "longest_exposure"});
    read_optional(table, "exposure", imaging.options.exposure);
    if (given.sequence) {
        table.finish("a sequence, whose stages set the exposure");
    } else if (!imaging.options.exposure) {
        imaging.options.longest_exposure = quantity_in<units::duration>(table.get("longest_exposure", "100 s"));
    }
    return imaging;
}

molasses::frame_options read_frame(const entry& table, const scenario& given) {
    table.table({"sites", "spacing", "pixel", "angle", "spot", "blur", "gain", "offset", "read_noise_spread", "count"});
    if (!given.imaging) {
        table.refuse("a frame needs the camera of an [imaging] table, which is missing");
    }
    constexpr auto metres = units::length::from_si;
    const auto length = [](const entry& value) { return metres(value.measure(dimension::length, sign::positive)); };
    const units::length wavelength =
        2 * std::numbers::pi * (given.imaging_light ? broad_scales_of(given.atom) : given.scales).length;
    molasses::frame_options frame{
        .sites = table["sites"].array<2>([](const entry& count) { return count.count(1, 10000); }),
        .spacing = {metres(given.trap.beams[0].period), metres(given.trap.beams[1].period)},
        .pixel = length(table["pixel"]),
        .wavelength = wavelength,
        .angle = angle_in(table.get("angle", "0")),
        .airy = table.get("spot", "airy").name({"airy", "gaussian"}) == "airy",
        .blur = metres(table.get("blur", "0 nm").measure(dimension::length, sign::non_negative)),
        .gain = table.get("gain", "10").number(1e-3, 1e4),
        .offset = table.get("offset", "200").number(0, 60000),
        .read_noise_spread = table.get("read_noise_spread", "0").number(0, 1),
        .count = table.get("count", "1").count(1, 100000)};
    if (frame.spacing[0].si() == 0 || frame.spacing[1].si() == 0) {
        const entry spacing = table["spacing"];
        const std::array own =
            spacing.is_value() ? std::array{length(spacing), length(spacing)} : spacing.array<2>(length);
        for (std::size_t a = 0; a < 2; ++a) {
            frame.spacing.at(a) = frame.spacing.at(a).si() > 0 ? frame.spacing.at(a) : own.at(a);
        }
    }
    table.finish("a lattice, whose period is the spacing");
    if (1.0 * frame.sites[0] * frame.sites[1] * frame.count > limits::frame_sites) {
        table["sites"].refuse("with frame.count it passes the limit of " + number_text(limits::frame_sites) + " sites");
    }
    return frame;
}

} // namespace engine
