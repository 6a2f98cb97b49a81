#pragma once

// Warns where an apparatus strains what the hyperfine model leaves out.

#include <molasses/atom/spinor.hpp>
#include <molasses/core/record.hpp>

namespace molasses::detail {

/// The mean of a drive's |Omega|^2 through the period, within an eighth of a wavelength of the site's centre.
template <class Drive> double mean_rabi_squared(const Drive& light, double period) {
    constexpr int count = 27 * 7;
    double sum = 0;
    for (int n = 0; n < count; ++n) { // the golden ratio keeps the times out of step with any beat
        const auto place = [&](int digit) { return (n / digit % 3 - 1) * std::numbers::pi / 4; };
        sum += population(light.sample({place(1), place(3), place(9)}, period * std::numbers::phi * n).rabi);
    }
    return sum / count;
}

/// The rate at which light scatters from the excited level nearest to it, for a line of unit strength.
template <class Energies> double nearest_line_rate(double rabi_squared, double detuning, const Energies& energies) {
    double rate = 0;
    for (const double energy : energies) {
        rate = std::max(rate, rabi_squared / (1 + 4 * std::pow(detuning - energy, 2) + 2 * rabi_squared));
    }
    return rate;
}

/// `terms` are the apparatus's. `field` and `splitting` are the magnetic field's size and the ground levels' gap, in
/// kernel units.
template <class Terms>
void review_hyperfine(const Terms& terms, double field, double splitting, const atomic_scales& scales, record& out) {
    const std::array rabi_squared{mean_rabi_squared(terms.drives.at(0), terms.period),
                                  mean_rabi_squared(terms.drives.at(1), terms.period)};
    if (rabi_squared[0] > 0 && rabi_squared[1] == 0) {
        out.warnings.add(warning_kinds::no_repumper, "No repumper reaches the site, so the atom goes dark for good.");
    }
    const double mean_strength = // of all lines from one ground state, in light of any polarization
        static_cast<double>(terms.excited_size()) / (3 * static_cast<double>(terms.ground_size()));
    for (const std::size_t own : {0U, 1U}) {
        const auto& light = terms.drives[own];
        const double kept = nearest_line_rate(rabi_squared.at(own), light.detuning - light.line_shift + light.target,
                                              terms.excited_energies);
        const double omitted =
            nearest_line_rate(rabi_squared.at(1 - own), terms.drives[1 - own].far_detuning, terms.excited_energies);
        if (omitted > 0.02 * kept && kept > 0) {
            out.warnings.add(
                warning_kinds::far_scattering,
                text("The model omits the ", own == 0 ? "repumper" : "cooling light",
                     "'s scattering from the other ground level. Here it is about ", std::round(100 * omitted / kept),
                     "% of what that level's own light gives, and more from a dark state. The ranges allow for it."),
                {{"share", omitted / kept}, {"rate_gamma", mean_strength * omitted}});
        }
    }
    if (const double mixing = field / std::abs(splitting); mixing > 0.05 && rabi_squared[0] + rabi_squared[1] > 0) {
        out.warnings.add(warning_kinds::strong_field,
                         text("Above ", 0.05 * std::abs(splitting) * scales.magnetic_field,
                              " the field mixes the two ground levels. Their energies have that, and the lines' "
                              "strengths do not. The ranges allow for it."),
                         {{"mixing", mixing}});
    }
}

} // namespace molasses::detail
