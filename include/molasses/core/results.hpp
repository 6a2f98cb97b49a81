#pragma once

#include <molasses/core/model_error.hpp>
#include <molasses/core/number.hpp>
#include <molasses/core/record.hpp>
#include <molasses/core/version.hpp>

#include <cstdint>
#include <numbers>
#include <ostream>

namespace molasses {

/// The share of the time spent in each cell of energy. Cell n starts at n times `cell`; the two ends are open.
struct energy_histogram {
    double cell = 0;              ///< its width, in the unit of the energy
    std::vector<double> shares{}; ///< they sum to 1
};

/// How a result was sampled.
struct run_report {
    std::uint64_t seed = 0;                 ///< as in `run_options`
    std::uint64_t rounds = 0;               ///< with the seed and the parameters, this repeats the run
    bool converged = false;                 ///< the errors are as asked for, and nothing drifts
    double relaxation_time_s = 0;           ///< of the energy; 0 if it was not found
    double simulated_atom_seconds = 0;      ///< summed over all walkers
    double cpu_seconds = 0;                 ///< of the whole program, while the run lasted
    std::string version{molasses::version}; ///< of the library
    /// The atom has forgotten its start. If not, a warning says more, temperature and lifetimes are NaN, and
    /// the other figures are only those so far.
    bool settled = true;
    std::string missing{}; ///< if it has settled and not converged: what is unmet, and how much longer it needs
    double work = 0;       ///< in the unit of `run_options::work_limit`
};

/// The grids of quantum motion, or the basis of the exact solver, by axis. It is all zero for classical motion, and for
/// an axis that does not move.
struct grid_report {
    vec3<int> states{};                      ///< where the axis is followed
    vec3<int> side_states{};                 ///< where another is
    double step = 0;                         ///< in 1 / Gamma
    vec3<estimate> axis_energy_uK{};         ///< in the axis's bare well
    vec3<std::vector<double>> populations{}; ///< of that well's bound levels, from the lowest
    /// In the axis's two highest side states. If it moves alone, in its two highest states.
    vec3<estimate> edge_population{};
    vec3<estimate> escaping_edge_population{}; ///< the same among the atoms that hop along another axis
};

/// The steady state of an atom under the cooling light. Energies are over kB.
struct equilibrium_result {
    estimate temperature_uK{};          ///< fitted through the density of states; for a free atom, <p^2> / M
    estimate energy_uK{};               ///< per moving axis: kinetic, plus the trap's potential above its bottom
    vec3<estimate> kinetic_energy_uK{}; ///< along x, y and z
    estimate scattering_rate_per_s{};   ///< photons, from all beams
    estimate dark_share{};              ///< of the time, spent in the ground level that the repumper drives
    energy_histogram histogram_uK{};    ///< of the total energy in the dressed potential
    run_report run{};                   ///< how it was sampled
    molasses::record record{};          ///< parameters and warnings
    vec3<estimate> axis_mean_quanta{};  ///< the vibrational number along x, y and z
    grid_report grid{};                 ///< of quantum motion
    std::string model{};                ///< if the library chose it: which, and why
    /// A free atom's mean velocity along x, y and z. Temperature and energies are those in the frame that moves so.
    vec3<estimate> drift_m_per_s{};
    /// With imaging light, the scattering rate counts its photons alone, and this those of the cooling light.
    estimate cooling_rate_per_s{};
    /// The model's part of the ranges of temperature, energy, rate and lifetime. Empty if it is not known.
    std::optional<molasses::model_error> model_error{};
};

/// One of HMCME's energy points: see `energy_point`.
struct lifetime_point {
    double energy_uK = 0;       ///< above the bottom
    double population = 0;      ///< the share of the time that it was the last point met
    double up_rate_per_s = 0;   ///< to any higher point
    double down_rate_per_s = 0; ///< to any lower one
    double hop_rate_per_s = 0;  ///< out of the site
};

/// The steady state of the atoms that stay in the site, and how long they do.
struct lifetime_result : equilibrium_result {
    estimate log10_lifetime_s{}; ///< of the mean time before a settled atom leaves its site, by the light alone
    bool lifetime_is_lower_bound = false;   ///< no hop was resolved. A sampled bound has 95% confidence.
    std::vector<lifetime_point> points{};   ///< from HMCME alone
    vec3<estimate> axis_log10_lifetime_s{}; ///< against hops along x, y and z alone. Their rates add.
    /// No hop was resolved along the axis, or it does not move. Its lifetime is then given as the whole's.
    vec3<bool> axis_lifetime_is_lower_bound{};
    estimate leak_rate_per_s{}; ///< to dark levels. The lifetime counts it, and those along the axes do not.
};

namespace detail {

/// Adds the loss to dark levels to a lifetime that so far has the hops alone.
inline void add_leak(estimate rate, lifetime_result& result) {
    if (!(rate.value > 0) || !result.run.settled) {
        return;
    }
    result.leak_rate_per_s = rate;
    const estimate alone = result.log10_lifetime_s;
    estimate hops{std::pow(10.0, -alone.value)};
    hops.error = hops.value * std::numbers::ln10 * alone.error;
    if (result.lifetime_is_lower_bound && hops.value < rate.value / 4) { // they lie anywhere between 0 and their bound
        hops = {hops.value / 2, hops.value / 2};
        result.lifetime_is_lower_bound = false;
        std::erase_if(result.record.warnings, [](const warning& one) { return one.is(warning_kinds::lower_bound); });
    }
    const double sum = hops.value + rate.value;
    const auto with_leak = [](double lifetime, double leak) { return -std::log10(std::pow(10.0, -lifetime) + leak); };
    estimate& both =
        result.log10_lifetime_s = {-std::log10(sum), std::hypot(hops.error, rate.error) / sum / std::numbers::ln10};
    both.error = result.lifetime_is_lower_bound ? 0 : both.error;
    if (alone.low && rate.low && result.model_error) {
        both.low = with_leak(*alone.low, *rate.high);
        both.high = with_leak(alone.high.value_or(endless), *rate.low);
        error_range& own = result.model_error->lifetime;
        own = {with_leak(own.low - std::log10(hops.value), rate.value) - both.value,
               with_leak(own.high - std::log10(hops.value), rate.value) - both.value};
    }
    if (rate.value > 0.1 * sum) {
        result.record.warnings.add(
            warning_kinds::leak,
            text("A leak to dark levels makes ", std::round(100 * rate.value / sum),
                 "% of the loss. The error leaves out that of the leak itself: 10% for Sr's own, and a factor of about "
                 "two for Yb's and for the trap's pumping from 3P1. With repumpers, choose `dark_levels::repumped`."),
            {{"share", rate.value / sum}});
    }
}

/// Takes out what only a steady state has.
inline void withhold(lifetime_result& result) {
    result.run.settled = result.run.converged = result.lifetime_is_lower_bound = false;
    result.temperature_uK = result.log10_lifetime_s = unknown();
    result.axis_log10_lifetime_s.fill(unknown());
    result.axis_lifetime_is_lower_bound = {};
    if (!is_finite(result.energy_uK.value)) { // it was stopped before its first sample
        result.axis_mean_quanta.fill(unknown());
        result.grid.axis_energy_uK.fill(unknown());
    }
}

/// Empty if a splitter gave no reason.
inline std::string why_unsettled(const record& notes) {
    const warning* const found = notes.warnings.find(warning_kinds::not_settled);
    return found == nullptr ? std::string() : static_cast<const std::string&>(*found);
}

/// That a run has not settled comes before all else.
inline std::ostream& print_unsettled(std::ostream& out, bool settled, const record& notes) {
    return settled ? out : out << "NOT SETTLED      " << why_unsettled(notes) << '\n';
}

template <class T> std::string by_axis(const vec3<T>& values, const vec3<bool>& is_lower_bound = {}) {
    const auto one = [&](std::size_t a) { return text(is_lower_bound[a] ? "above " : "", values[a]); };
    return one(0) + ", " + one(1) + ", " + one(2);
}

inline std::ostream& print_means(std::ostream& out, const equilibrium_result& result) {
    print_unsettled(out, result.run.settled, result.record);
    if (!result.model.empty()) {
        out << "model            " << result.model << '\n';
    }
    if (result.run.settled && result.temperature_uK.value != 0 && is_finite(result.temperature_uK.value)) {
        out << "temperature      " << result.temperature_uK << " uK" << range_text(result.temperature_uK) << '\n';
    }
    const char* const line_end = result.run.settled ? "\n" : " so far\n";
    const auto print = [&](const char* label, const estimate& figure, const char* unit) {
        if (is_finite(figure.value)) {
            out << label << figure << unit << range_text(figure) << line_end;
        }
    };
    print("energy per axis  ", result.energy_uK, " uK");
    print("scattering rate  ", result.scattering_rate_per_s, " /s");
    if (!is_finite(result.energy_uK.value)) {
        return out;
    }
    if (result.cooling_rate_per_s.value > 0) {
        out << "  cooling light  " << result.cooling_rate_per_s << " /s" << line_end;
    }
    if (result.drift_m_per_s != vec3<estimate>{}) {
        out << "drift velocity   " << by_axis(result.drift_m_per_s) << " m/s" << line_end;
    }
    if (result.axis_mean_quanta != vec3<estimate>{}) {
        out << "mean quanta      " << by_axis(result.axis_mean_quanta) << line_end;
    }
    if (result.dark_share.value > 0) {
        out << "dark share       " << result.dark_share << '\n';
    }
    if (const grid_report& grid = result.grid; grid.step > 0) {
        const auto largest = [](const vec3<estimate>& shares) {
            return 100 * std::max({shares[0].value, shares[1].value, shares[2].value});
        };
        out << text("grid             states ", by_axis(grid.states), "; side states ", by_axis(grid.side_states),
                    std::setprecision(3), "; step ", grid.step, " / Gamma\n", std::setprecision(2), "  at its edge    ",
                    largest(grid.edge_population), "% of all atoms, ", largest(grid.escaping_edge_population),
                    "% of those that hop\n");
    }
    return out;
}

inline std::ostream& print_lifetime(std::ostream& out, const lifetime_result& result) {
    if (!result.run.settled || !is_finite(result.log10_lifetime_s.value)) {
        return out;
    }
    out << "log10 lifetime   " << (result.lifetime_is_lower_bound ? "above " : "") << result.log10_lifetime_s << " (s)"
        << (result.lifetime_is_lower_bound ? "" : range_text(result.log10_lifetime_s)) << '\n';
    if (std::count(result.axis_lifetime_is_lower_bound.begin(), result.axis_lifetime_is_lower_bound.end(), false) > 1) {
        out << "  along x, y, z  " << by_axis(result.axis_log10_lifetime_s, result.axis_lifetime_is_lower_bound)
            << '\n';
    }
    if (result.leak_rate_per_s.value > 0) {
        out << "  leak           " << result.leak_rate_per_s << " /s\n";
    }
    return out;
}

inline std::ostream& print_warnings(std::ostream& out, const record& notes, bool settled = true) {
    for (const warning& one : notes.warnings) {
        if (settled || one != why_unsettled(notes)) {
            out << "warning: " << one << '\n';
        }
    }
    return out;
}

inline std::ostream& print_run(std::ostream& out, const run_report& run, const record& notes) {
    out << "run              seed " << run.seed << ", " << run.rounds << " rounds, "
        << (run.converged ? "converged" : "NOT converged") << ", molasses " << run.version << '\n';
    if (!run.missing.empty()) {
        out << "  missing        " << run.missing << '\n';
    }
    return print_warnings(out, notes, run.settled);
}

} // namespace detail

inline std::ostream& operator<<(std::ostream& out, const equilibrium_result& result) {
    return detail::print_run(detail::print_means(out, result), result.run, result.record);
}

inline std::ostream& operator<<(std::ostream& out, const lifetime_result& result) {
    detail::print_lifetime(detail::print_means(out, result), result);
    return detail::print_run(out, result.run, result.record);
}

} // namespace molasses
