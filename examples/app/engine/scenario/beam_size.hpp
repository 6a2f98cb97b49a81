#pragma once

// A Gaussian beam that is given by its power and its size.

#include <engine/scenario/tables.hpp>

namespace engine {

inline const names size_keys{"waist", "diameter"};

/// The two 1/e^2 radii, which are equal unless the beam is elliptical.
struct beam_size {
    std::array<molasses::units::length, 2> waists{};

    /// The power over the intensity at the centre, in square metres.
    [[nodiscard]] double area() const {
        return 1 / molasses::peak_intensity(molasses::units::watts, waists[0], waists[1]).si();
    }
};

/// `own` if it has one of the keys or `shared` has none, and else `shared`.
[[nodiscard]] const entry& owner_of(const names& keys, const entry& own, const entry& shared);

/// From the table's `waist` or `diameter`: one length, or two. Empty if it has neither.
[[nodiscard]] std::optional<beam_size> size_in(const entry& table);

/// At the centre of a beam with the size that `sized` gives.
[[nodiscard]] molasses::units::intensity intensity_by_power(const entry& power, const entry& sized, sign allowed);

} // namespace engine
