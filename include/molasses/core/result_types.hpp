#pragma once

#include <molasses/core/model_error.hpp>
#include <molasses/core/number.hpp>
#include <molasses/core/record.hpp>
#include <molasses/core/version.hpp>

#include <cstdint>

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
    /// The model's part of the ranges of temperature, energy, rate and lifetime. Empty if it is not known. What a
    /// warning says is left out widens them further.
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

} // namespace molasses
