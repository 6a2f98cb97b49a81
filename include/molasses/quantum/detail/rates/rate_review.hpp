#pragma once

// Where the rate equations end. docs/narrow-lines.md has the errors that were measured.

#include <molasses/core/model_error.hpp>
#include <molasses/quantum/detail/rates/rate_table.hpp>

namespace molasses::detail {

/// The squared Rabi frequency with which all beams drive one ground sublevel to one branch, at its largest.
inline double strongest_drive(const rate_table& rates, std::size_t line) {
    std::map<std::pair<std::size_t, std::size_t>, double> sums;
    double most = 0;
    for (const channel& way : rates.channels) {
        if (rates.branches[way.branch].line == line) {
            most = std::max(most, sums[{way.branch, way.ground}] += way.rabi_squared);
        }
    }
    return most;
}

/// The cooling light's Rabi frequency, over the spacing and the width of the sidebands.
inline double strength_of(const rate_table& rates, const site_model& site) {
    double slowest = 1e300;
    for (const std::size_t a : site.moving) {
        slowest = std::min(slowest, site.frequency[a]);
    }
    return std::sqrt(strongest_drive(rates, 0)) / std::hypot(2.5, slowest);
}

/// They are exact only in weak light, as they leave out the cooling light's own shift of the sidebands.
inline model_error rate_equation_error(double strength) {
    const auto factors = error_range::of_factors;
    return strength <= 0.12  ? model_error{factors(0.98, 1.02), factors(0.98, 1.03), {-0.7, 0.2}}
           : strength <= 0.3 ? model_error{factors(0.87, 1.04), factors(0.98, 1.15), {-0.1, 0.8}}
                             : model_error{factors(0.5, 1.2), factors(0.92, 1.35), {-0.1, 3.5}};
}

inline void review_beams(const std::vector<lit_line>& lines, record& out) {
    bool interfere = false;
    bool swings = false;
    for (const lit_line& line : lines) {
        for (std::size_t n = 0; n < line.waves.size(); ++n) {
            const running_wave& a = line.waves[n];
            swings = swings || a.swing > 0.5;
            for (std::size_t m = 0; m < n; ++m) {
                const running_wave& b = line.waves[m];
                const auto dot = [](const auto& u, const auto& v) {
                    return std::abs(std::conj(u[0]) * v[0] + std::conj(u[1]) * v[1] + std::conj(u[2]) * v[2]);
                };
                const bool are_locked = a.beat == b.beat && a.swing == b.swing &&
                                        a.shutter.middle == b.shutter.middle &&
                                        dot(a.rabi, a.rabi) * dot(b.rabi, b.rabi) > 0;
                interfere = interfere || are_locked;
            }
        }
    }
    if (interfere) {
        out.warnings.add(warning_kinds::rate_equations_omit,
                         "The rate equations add the beams' rates, and not their fields. So the result is for "
                         "phases that drift: an atom at a node of a steady standing wave would differ.");
    }
    if (swings) {
        out.warnings.add(warning_kinds::rate_equations_omit,
                         "A dither spreads a beam over more than half a linewidth, which the rate equations "
                         "leave out.");
    }
}

/// Each axis is cooled apart, which takes frequencies that differ.
inline void review_axes(const rate_table& rates, const site_model& site, record& out) {
    std::string alike;
    for (std::size_t i = 0; i < site.moving.size(); ++i) {
        const std::size_t a = site.moving[i];
        if (rates.axes[i].is_cut) {
            out.warnings.add(warning_kinds::grid_too_small,
                             text("Along ", "xyz"[a], " the well has too many levels, so an atom counts as lost at ",
                                  std::round(100 * rates.axes[i].top / site.depth(a)),
                                  "% of its depth. Hops come out too frequent, and an energy above ",
                                  std::round(rates.axes[i].top / 5 * site.scales.energy / units::uK),
                                  " uK along it too low."));
        }
        for (std::size_t j = 0; j < i; ++j) {
            const std::size_t b = site.moving[j];
            Eigen::Matrix2d spread = Eigen::Matrix2d::Zero(); // of the cooling beams' k in that plane
            for (const channel& way : rates.channels) {
                const Eigen::Vector2d k(way.wave.k[a], way.wave.k[b]);
                spread += (rates.branches[way.branch].line == 0 ? way.rabi_squared : 0) * k * k.transpose();
            }
            if (std::abs(site.frequency[a] / site.frequency[b] - 1) < 0.01 &&
                std::abs(spread(0, 1)) > 0.25 * spread.trace()) {
                alike = text("xyz"[b], " and ", "xyz"[a]);
            }
        }
    }
    if (!alike.empty()) {
        out.warnings.add(warning_kinds::rate_equations_omit,
                         "The rate equations cool " + alike +
                             " apart, as if their frequencies differed by a few percent. With equal ones, the "
                             "direction across the slanted beams would be cooled less, or not at all.");
    }
}

inline void review_rates(const rate_table& rates, const site_model& site, const std::vector<lit_line>& lines,
                         record& out) {
    out.add("rate_equations.strength", strength_of(rates, site));
    review_beams(lines, out);
    review_axes(rates, site, out);
    if (rates.from.size() > 1) {
        out.warnings.add(warning_kinds::rate_equations_omit,
                         "The rate equations have no coherence between the ground sublevels, and so no cooling "
                         "by polarization gradients. Where that works, the atom is colder.");
    }
    if (rates.mixing > 0.2) {
        out.warnings.add(warning_kinds::rate_equations_omit,
                         "The trap mixes the excited sublevels within a few levels of its bottom, which the "
                         "rate equations leave out. Their result is only a rough one.");
    }
    if (!site.scales.is_narrow()) {
        out.warnings.add(warning_kinds::model_unfit,
                         "The rate equations were verified only for cooling on a narrow line.");
    }
}

} // namespace molasses::detail
