#pragma once

// One type for every trap, so that each solver is compiled once.

#include <engine/scenario/scenario.hpp>

namespace engine {

template <class Trap> using trap_model = decltype(Trap{}.bind(std::declval<molasses::closed_transition<4>>()));

/// A `well_model`. With no trap it is flat, and its site is a wavelength wide.
class any_well {
public:
    static constexpr std::size_t terms = 3;
    template <class Real> using point = molasses::vec3<Real>;
    template <class Real> using profile_list = std::array<molasses::profile<Real>, terms>;
    using simd = molasses::simd;

    using model =
        std::variant<trap_model<molasses::lattice>, trap_model<molasses::open_lattice>, trap_model<molasses::tweezer>>;

    any_well() = default;
    explicit any_well(const model& well);

    [[nodiscard]] const std::array<molasses::level_shift, terms>& shifts() const;
    [[nodiscard]] molasses::site_shape site() const;

    // These exist for double and simd.
    template <class Real> [[nodiscard]] profile_list<Real> profiles(const point<Real>& r) const;
    template <class Real> [[nodiscard]] Real score(const point<Real>& r, const point<Real>& kinetic) const;
    template <class Real> using mask = decltype(Real{} < Real{});
    template <class Real> [[nodiscard]] mask<Real> escaped(const point<Real>& r, const point<Real>& kinetic) const;
    template <class Real>
    [[nodiscard]] mask<Real> gone_for_good(const point<Real>& r, const point<Real>& kinetic) const;

    void review(const molasses::flat_apparatus& setup, molasses::record& out) const;

private:
    std::shared_ptr<const model> model_; ///< shared, so that a copy takes little code
};

struct any_trap {
    trap_kind kind;

    /// Only apparatus.cpp can call it.
    template <class Levels> [[nodiscard]] any_well bind(const Levels& atom) const;
    void describe(molasses::record& out) const;
};

/// The standing waves of either kind of lattice. Null for any other trap.
[[nodiscard]] molasses::lattice* waves_of(trap_kind& kind);

} // namespace engine
