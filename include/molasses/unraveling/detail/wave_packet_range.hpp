#pragma once

// The range in which the wave packet was compared with exact quantum motion: see docs/accuracy.md.

#include <molasses/hamiltonian/flat_apparatus.hpp>

#include <string>
#include <vector>

namespace molasses::detail {

/// The light within an eighth of a wavelength of the centre, through its period.
struct light_survey {
    double peak_rabi_squared = 0;
    bool crossed = false; ///< it varies along more than one axis at a time

    explicit light_survey(const hamiltonian_terms& terms) {
        constexpr int times = 12;
        for (int n = 0; n < 3 * times; ++n) {
            const double x = (n % 3 - 1) * std::numbers::pi / 4;
            const int phase = n / 3;
            const auto field = terms.drives[0].sample({x, x, x}, terms.period * (phase + 0.5) / times);
            peak_rabi_squared = std::max(peak_rabi_squared, population(field.rabi));
            crossed |= std::count_if(field.gradient.begin(), field.gradient.end(),
                                     [](const auto& slope) { return population(slope) > 0; }) > 1;
        }
    }
};

inline warning_list packet_warnings(const flat_apparatus& setup) {
    std::vector<std::string> outside;
    const auto check = [&](std::string_view name, double value, double low, double high) {
        const std::string note = text(name, " is ", value, ", not ", low, " to ", high);
        if ((value < low || value > high) && std::find(outside.begin(), outside.end(), note) == outside.end()) {
            outside.push_back(note);
        }
    };
    check("the mass in hbar k^2 / Gamma", std::round(setup.mass()), 200, setup.holds() ? 1300 : 1e12);
    if (setup.holds()) {
        if (setup.terms().drives.size() > 1) {
            outside.emplace_back("the atom has hyperfine levels (in gray molasses the rate was up to 60% too high)");
        } else {
            check("the number of ground sublevels", static_cast<double>(setup.ground_states()), 2, 9);
        }
        for (std::size_t a = 0; a < 3; ++a) {
            if (setup.moves(a)) {
                const double omega = std::max(setup.trap_frequency(a), 1e-12);
                check("the ground state's width k z", std::sqrt(0.5 / (setup.mass() * omega)), 0.1, 0.25);
                check("the depth in trap quanta", setup.site().depth / omega, 12, 30);
            }
        }
        const light_survey light(setup.terms());
        if (light.peak_rabi_squared > 0) {
            const double detuning = setup.detuning_at({});
            check("the detuning at the site in Gamma", detuning, -15, -2);
            check("the saturation parameter", light.peak_rabi_squared / 2 / (detuning * detuning + 0.25), 0.02, 0.45);
        }
        const auto& field = setup.given().magnetic_field;
        if (std::hypot(field[0].si(), field[1].si(), field[2].si()) > 0) {
            outside.emplace_back("there is a magnetic field");
        }
        if (light.crossed) {
            outside.emplace_back("the light varies along several axes at once");
        }
    }
    if (outside.empty()) {
        return {};
    }
    std::string words = "The wave packet's error is not known here: " + outside.front();
    std::for_each(outside.begin() + 1, outside.end(), [&](const std::string& note) { words += "; " + note; });
    if (setup.holds() && setup.moving_axes() > 1 && light_survey(setup.terms()).crossed) {
        words += ". In lattices with all beams on it was up to three times too hot, and its lifetime decades too short";
    }
    return {warning(warning_kinds::model_unfit, words + ".")};
}

} // namespace molasses::detail
