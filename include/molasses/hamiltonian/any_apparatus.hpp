#pragma once

#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/hamiltonian/detail/trap_functions.hpp>

namespace molasses {

/// Any `apparatus`, in one type. It is a `flat_apparatus` whose trap and light also run on SIMD lanes, so a model that
/// takes it is compiled once, and a program can choose atom, trap and light at run time.
class any_apparatus : public flat_apparatus {
public:
    template <class Levels, class Trap, class Light>
    any_apparatus(const apparatus<Levels, Trap, Light>& setup) : any_apparatus(setup, setup.trap(), setup.light()) {
        with_phases_ = std::make_shared<const phase_shifter>(
            [setup](const phase_leads& lead) { return any_apparatus(setup.with_phases(lead)); });
    }

    /// The same with a second line, whose apparatus is `broad`.
    [[nodiscard]] any_apparatus with_imaging_line(const flat_apparatus& broad) const {
        any_apparatus both = *this;
        both.change_contents([&](contents& all) { all.imaging_line = std::make_shared<const flat_apparatus>(broad); });
        return both;
    }

    /// For the library's models.
    [[nodiscard]] const detail::trap_functions<simd>& trap_on_lanes() const { return *trap_; }

    /// For sequences: the same with its oscillators ahead.
    [[nodiscard]] any_apparatus with_phases(const phase_leads& lead) const { return (*with_phases_)(lead); }

private:
    using phase_shifter = std::function<any_apparatus(const phase_leads&)>;

    template <class Trap, class Light>
    any_apparatus(const flat_apparatus& flat, const Trap& trap, const Light& light)
        : flat_apparatus(flat), trap_(std::make_shared<const detail::trap_functions<simd>>(trap)) {
        change_contents([&](contents& all) { detail::add_lanes(all.terms, light); });
    }

    std::shared_ptr<const detail::trap_functions<simd>> trap_;
    std::shared_ptr<const phase_shifter> with_phases_;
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
