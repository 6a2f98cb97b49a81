#pragma once

// The same light, as each site of an array sees it.

#include <molasses/core/random.hpp>
#include <molasses/light/alternating_1d.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/light/detail/viewed_light.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/light/repumper.hpp>

namespace molasses {

/// What sets one site apart.
struct imaged_site {
    vec3<units::length> offset{}; ///< of its centre from the light's origin. It moves each beam's phase by k.offset.
    /// Draws a phase for the path of each beam and each mirror, as where the paths are not locked to each other.
    std::optional<std::uint64_t> path_seed{};
    double depth_factor = 1; ///< its trap's intensity, over the array's mean
};

/// `counts` sites along x, y and z from the origin, `spacing` apart, with x changing fastest.
[[nodiscard]] inline std::vector<imaged_site> site_grid(const vec3<units::length>& spacing, const vec3<int>& counts) {
    for (std::size_t a = 0; a < 3; ++a) {
        detail::require_finite("site_grid.spacing", spacing[a]);
        detail::require_between("site_grid.counts", counts[a], 1, 200);
        detail::require(counts[a] == 1 || spacing[a] > units::length{}, "site_grid.spacing", spacing[a],
                        "above 0 along an axis with several sites");
    }
    std::vector<imaged_site> sites;
    for (int n = 0; n < counts[0] * counts[1] * counts[2]; ++n) {
        const vec3<int> index{n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]};
        sites.push_back({{index[0] * spacing[0], index[1] * spacing[1], index[2] * spacing[2]}});
    }
    return sites;
}

/// `count` sites whose path phases are all drawn at random, from `seed`.
[[nodiscard]] inline std::vector<imaged_site> random_sites(int count, std::uint64_t seed = 1) {
    detail::require_between("random_sites.count", count, 1, 1000000);
    stream_source random{stream_id(seed)};
    std::vector<imaged_site> sites(static_cast<std::size_t>(count));
    for (imaged_site& one : sites) {
        one.path_seed = random.next().bits()[0];
    }
    return sites;
}

/// The same `sites`, with depths from a normal distribution of the relative standard deviation `spread`. It is cut off
/// at three times that.
[[nodiscard]] inline std::vector<imaged_site> with_depth_spread(std::vector<imaged_site> sites, double spread,
                                                                std::uint64_t seed = 1) {
    detail::require_between("sites.depth_spread", spread, 0.0, 0.3);
    stream_source random{stream_id(seed).child(~std::uint64_t{0})};
    for (imaged_site& one : sites) {
        double normal = 4;
        while (std::abs(normal) > 3) {
            normal = detail::normal_noise(random);
        }
        one.depth_factor = 1 + spread * normal;
    }
    return sites;
}

namespace detail {

/// The phases that a site adds.
class site_phases {
public:
    site_phases(const imaged_site& where, const atomic_scales& scales)
        : seed(where.path_seed), random_(stream_id(where.path_seed.value_or(0))) {
        for (std::size_t a = 0; a < 3; ++a) {
            require_between("imaged_site.offset", where.offset[a], -1e4 * units::um, 1e4 * units::um);
            offset[a] = where.offset[a] / scales.length;
        }
    }

    /// That of the next path; 0 if the paths are locked.
    double path() { return seed ? 2 * std::numbers::pi * random_.uniform() : 0; }

    vec3<double> offset{}; ///< in 1 / k
    std::optional<std::uint64_t> seed;

private:
    stream_source random_;
};

// The library's fields take the site into their own phases, which costs nothing and loses no precision.

inline one_axis at_site(one_axis light, site_phases at) {
    light.phase += at.offset[2] + at.path();
    return light;
}

inline alternating_1d at_site(alternating_1d light, site_phases at) {
    for (std::size_t a = 0; a < 3; ++a) {
        light.phases[a] += at.offset[a] + at.path();
    }
    return light;
}

inline offset_3d at_site(offset_3d light, site_phases at) {
    for (std::size_t n = 0; n < light.phases.size(); ++n) {
        light.phases[n] += (n < 3 ? at.offset[n] : 0) + at.path();
    }
    return light;
}

inline beam_list at_site(beam_list light, site_phases at) {
    for (std::size_t n = 0; n < light.beams.size(); ++n) {
        beam& one = light.beams[n];
        const vec3<double> k = unit_direction(text("beams[", n, "].direction"), one.direction);
        const double ahead = k[0] * at.offset[0] + k[1] * at.offset[1] + k[2] * at.offset[2];
        one.phase += ahead + at.path();
        if (one.retro) {
            one.retro->phase += at.path() - 2 * ahead;
        }
    }
    return light;
}

/// A user's light, which is evaluated away from its origin.
template <light_field Light> struct displaced {
    Light light;
    vec3<double> offset;

    [[nodiscard]] auto bind(const atomic_scales& scales) const {
        if constexpr (light_model<Light>) {
            return viewed_light(light, displaced_view{offset});
        } else {
            return viewed_light(light.bind(scales), displaced_view{offset});
        }
    }
    void describe(record& out) const {
        out.describe(light);
        out.add("light.site_offset", list(offset) + " / k");
    }
};

template <light_field Light> displaced<Light> at_site(const Light& light, const site_phases& at) {
    for (const double phase : at.offset) { // beyond this, a float holds the atom's place to worse than 1e-3 / k
        require(std::abs(phase) <= 16000, "imaged_site.offset", text(phase, " / k"),
                "within 16000 / k of the origin for a light field of your own");
    }
    if (!at.seed) {
        return {light, at.offset};
    }
    if constexpr (has_random_phases<Light>) {
        return {light.with_random_phases(*at.seed), at.offset};
    } else {
        throw bad_input("imaged_site.path_seed is set, but this light field has no member with_random_phases(seed)",
                        "imaged_site.path_seed");
    }
}

/// Both frequencies get the same draws, as when they share their fibres and mirrors.
template <class Cooling, class Repumper>
auto at_site(const with_repumper<Cooling, Repumper>& light, const site_phases& at) {
    return with_repumper{at_site(light.cooling, at), at_site(light.repumper, at)};
}

} // namespace detail

/// One laser lights all sites. So where `light` counts its detuning from the site, one whose trap moves the line by
/// `shift` less than the usual one's does has that much more detuning. It takes the library's fields.
template <light_field Light> [[nodiscard]] Light at_same_frequency(Light light, units::frequency shift) {
    const units::frequency added = light.detuning_from == detuning_from::site ? shift : units::frequency{};
    if constexpr (std::same_as<Light, beam_list>) {
        for (beam& one : light.beams) {
            one.detuning = one.detuning + added;
        }
    } else {
        light.detuning = light.detuning + added;
    }
    return light;
}

/// `light` with its origin moved to the site `where`, for the wavelength of `atom`. Each of the library's fields keeps
/// its type.
template <class Levels, light_field Light>
[[nodiscard]] auto light_at(const Levels& atom, const Light& light, const imaged_site& where) {
    return detail::at_site(light, detail::site_phases(where, atom.scales()));
}

} // namespace molasses
