#pragma once

// A trap's members on one `number`, free of the trap's type.

#include <molasses/trap/potential.hpp>

#include <span>

namespace molasses::detail {

template <number Real> struct trap_functions {
    using point = vec3<Real>;

    /// Fills in one for each of the trap's terms.
    std::function<void(const point&, std::span<profile<Real>>)> profiles;
    /// The ground level's scalar shift, and its gradient.
    std::function<profile<Real>(const point&)> potential;
    // These two take the position and each axis's kinetic energy. Without a site they are empty.
    std::function<Real(const point&, const point&)> score;
    /// 1 or 0. The flag asks whether the atom is beyond recall, where the well can tell that.
    std::function<Real(const point&, const point&, bool)> has_left;

    template <potential_model Trap> explicit trap_functions(const Trap& trap) {
        profiles = [trap](const point& r, std::span<profile<Real>> out) {
            std::ranges::copy(profiles_of(trap, r), out.begin());
        };
        std::array<double, Trap::terms> depths{};
        std::ranges::transform(trap.shifts(), depths.begin(), &level_shift::ground);
        potential = [trap, depths](const point& r) {
            const auto shapes = profiles_of(trap, r);
            profile<Real> sum;
            for (std::size_t j = 0; j != Trap::terms; ++j) {
                sum.value += as<Real>(depths[j]) * shapes[j].value;
                for (std::size_t a = 0; a < 3; ++a) {
                    sum.gradient[a] += as<Real>(depths[j]) * shapes[j].gradient[a];
                }
            }
            return sum;
        };
        if constexpr (well_model<Trap>) {
            score = [trap](const point& r, const point& kinetic) { return score_of(trap, r, kinetic); };
            has_left = [trap](const point& r, const point& kinetic, bool for_good) {
                return math::select(for_good ? has_gone_for_good(trap, r, kinetic) : has_escaped(trap, r, kinetic),
                                    as<Real>(1), as<Real>(0));
            };
        }
    }
};

} // namespace molasses::detail
