#pragma once

#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/hamiltonian/detail/trap_functions.hpp>

namespace molasses {

/// Any `apparatus`, in one type. It is a `flat_apparatus` whose trap and light also run on SIMD lanes, so a model that
/// takes it is compiled once, and a program can choose atom, trap and light at run time.
class any_apparatus : public flat_apparatus {
public:
    template <class Levels, class Trap, class Light>
    any_apparatus(const apparatus<Levels, Trap, Light>& setup) : any_apparatus(setup, setup.trap(), setup.light()) {}

    /// The same with a second line, whose apparatus is `broad`.
    [[nodiscard]] any_apparatus with_imaging_line(const flat_apparatus& broad) const {
        any_apparatus both = *this;
        both.change_contents([&](contents& all) { all.imaging_line = std::make_shared<const flat_apparatus>(broad); });
        return both;
    }

    /// For the library's models.
    [[nodiscard]] const detail::trap_functions<simd>& trap_on_lanes() const { return *trap_; }

private:
    template <class Trap, class Light>
    any_apparatus(const flat_apparatus& flat, const Trap& trap, const Light& light)
        : flat_apparatus(flat), trap_(std::make_shared<const detail::trap_functions<simd>>(trap)) {
        change_contents([&](contents& all) { detail::add_lanes(all.terms, light); });
    }

    std::shared_ptr<const detail::trap_functions<simd>> trap_;
};

namespace detail {

template <number Real, class Apparatus> trap_functions<Real> trap_functions_of(const Apparatus& setup) {
    if constexpr (std::derived_from<Apparatus, any_apparatus>) {
        return setup.trap_on_lanes();
    } else {
        return trap_functions<Real>(setup.trap());
    }
}

} // namespace detail
} // namespace molasses
