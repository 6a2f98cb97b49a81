#pragma once

#include <molasses/core/process.hpp>
#include <molasses/core/results.hpp>

#include <string>
#include <vector>

namespace molasses {

/// One of HMCME's energy points: the share of the time that it was the last one met, and the rates of leaving it.
struct energy_point {
    double energy = 0;     ///< in the process's unit
    double population = 0; ///< they sum to 1
    double up_rate = 0;    ///< to any higher point
    double down_rate = 0;  ///< to any lower one
    double hop_rate = 0;   ///< out of the site
};

/// What a splitter finds, in the process's own units. All of it describes the walkers that have not left,
/// once they have forgotten their start: the quasi-stationary state.
struct sample {
    estimate log10_hop_rate{};                               ///< of the rate at which one walker leaves
    bool hop_rate_is_bound = false;                          ///< no hop was seen, so the rate is an upper bound
    estimate energy{};                                       ///< the mean of the observations' `energy`
    estimate activity{};                                     ///< and of their `activity`
    std::array<estimate, observation::value_count> values{}; ///< and of each of their `values`
    energy_histogram histogram{};                            ///< of their `energy`
    std::vector<energy_point> points{};                      ///< from HMCME alone
    double relaxation_time = 0;                              ///< the score's correlation time; 0 if it was not found
    bool converged = false;                                  ///< the errors are as asked for
    warning_list warnings{};
    std::array<estimate, 3> log10_exit_rates{};               ///< the parts of the hop rate, by `exit_axis`
    std::array<bool, 3> exit_rate_is_bound{true, true, true}; ///< no hop was seen along that axis
    std::vector<estimate> extras{};                           ///< the means of the observations' `extras`
    std::vector<estimate> extras_at_exit{}; ///< their means over the walkers that escaped; none if none did
    /// If not, the walkers still remember their start. The means are then too cold, and the hop rate is unknown.
    bool settled = true;
    std::array<estimate, 3> drift{}; ///< the mean of the observations'. Its energy is taken out of all the others.
    /// What keeps it from converging, besides errors that are too large.
    std::string missing{};
    double times_as_long = 0; ///< that the run needs to converge; 0 if that is not known
};

} // namespace molasses
