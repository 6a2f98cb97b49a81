#pragma once

#include <molasses/core/errors.hpp>
#include <molasses/core/random.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>

namespace molasses {

/// Where an atom's process puts each of an observation's `values`, in kernel units.
namespace observable {
inline constexpr std::size_t energy = 0;         ///< of all moving axes: kinetic, plus the trap's above its bottom
inline constexpr std::size_t kinetic_energy = 1; ///< along x. Those along y and z follow it.
inline constexpr std::size_t dark_share = 4;     ///< of the tick, spent in the ground level that the repumper drives
} // namespace observable

/// What a splitter sees of one walker after a tick.
struct observation {
    static constexpr std::size_t value_count = 5;

    double score = 0;                         ///< how near it is to leaving: 0 at the bottom, 1 at the lip
    double energy = 0;                        ///< a smooth measure for HMCME's points and for histograms
    double activity = 0;                      ///< the rate of random events during the tick
    std::array<double, value_count> values{}; ///< to be averaged: see `observable`
    bool escaped = false;                     ///< it left during the tick
    std::size_t exit_axis = 0;                ///< along which it escaped: 0, 1 or 2
    /// The probability that it had of escaping in the tick, if the process knows it. It is counted in place of
    /// `escaped`, with the same mean and less noise.
    std::optional<double> loss{};
    /// Any more to be averaged, under the process's own names. They may lie in the batch, until that next changes.
    std::span<const double> extras{};
    /// A free atom's momentum over sqrt(2 M). The square of its mean is the energy of a drift, which is no heat.
    std::array<double, 3> drift{};
    /// The number of random events in the tick. If it is left out, their mean stands for it.
    std::optional<double> events{};
};

/// A random process's own scales.
struct process_scales {
    double tick = 1;    ///< the time that one `advance` covers
    double period = 0;  ///< of its driving; 0 if there is none
    double barrier = 0; ///< the `energy` at which walkers begin to leave; 0 if they cannot
    double cost = 1;    ///< the steps in a tick, by which a run's work is limited
    /// The kinds of walker. Each kind sees only its own way out, so the hop rate is the sum of theirs.
    std::size_t strata = 1;
    double work_limit = 4e9; ///< of a run that is given no limit
    /// The tail of the score forgets no faster than this, however fast the bulk does.
    double least_relaxation = 0;
    double walker_bytes = 0;  ///< the memory of one, if that is worth counting
    double context_bytes = 0; ///< the same for one replica's context
    double least_heat = 0;    ///< the range of scores that `heat` can add
    double most_heat = 0;
    double least_hop_rate = 0;  ///< rarer hops do not matter, and need only be bounded
    double other_loss_rate = 0; ///< a guess at one that is added to the hop rate, and so dilutes its error
    double round_work = 1e6;    ///< the steps between two looks at the limits: about a tenth of a second
};

/// All that splitters know of an atom. A `batch` holds `lanes` walkers, which advance together.
/// `start` takes the phase of the driving in turns, and `reseed` gives a clone a future of its own.
template <class T>
concept process =
    requires(const T walk, typename T::walker one, typename T::batch many, stream_id stream, std::size_t lane) {
        { walk.scales() } -> std::convertible_to<process_scales>;
        { walk.start(stream, 0.5) } -> std::same_as<typename T::walker>;
        walk.reseed(one, stream);
        { walk.get(many, lane) } -> std::same_as<typename T::walker>;
        walk.set(many, lane, one);
        { walk.advance(many) } -> std::same_as<std::array<observation, T::lanes>>;
    };

/// A process whose walkers share work. Each replica keeps one `context`, and passes it whenever a batch advances.
/// Its walkers are all of one stratum, the third argument of `start`, and start at one phase.
template <class T>
concept shares_context =
    process<T> && requires(const T walk, typename T::batch many, typename T::context shared, stream_id stream) {
        { walk.start(stream, 0.5, std::size_t{0}) } -> std::same_as<typename T::walker>;
        { walk.advance(many, shared) } -> std::same_as<std::array<observation, T::lanes>>;
    };

/// A process that can show that it settles. `heat` sets a walker moving, which adds about `score` to its score on
/// average. A run has settled only when such walkers have come back to the others.
template <class T>
concept has_hot_start =
    process<T> && requires(const T walk, typename T::walker one, stream_id stream) { walk.heat(one, 0.1, stream); };

namespace detail {

inline void require_finite(const observation& seen) {
    if (!is_finite(seen.score + seen.energy + seen.activity)) {
        throw std::runtime_error("a trajectory's state is no longer finite: check the policies' values, "
                                 "or take a smaller step");
    }
}

inline void validate(const process_scales& scales) {
    require_positive({"method", "the tick of the process"}, scales.tick);
    require_positive({"method", "the cost of the process's tick"}, scales.cost);
}

template <class T> struct context_of {
    struct type {};
};
template <shares_context T> struct context_of<T> {
    using type = typename T::context;
};

/// With the context, if the process shares one.
template <process Process>
auto advance_batch(const Process& walk, typename Process::batch& many,
                   [[maybe_unused]] typename context_of<Process>::type& shared) {
    if constexpr (shares_context<Process>) {
        return walk.advance(many, shared);
    } else {
        return walk.advance(many);
    }
}

/// Replica r is of stratum r % strata. Each stratum has at least four, for its error.
inline std::size_t whole_strata(int replicas, const process_scales& scales) {
    return scales.strata * std::max<std::size_t>(4, (static_cast<std::size_t>(replicas) - 1) / scales.strata + 1);
}

} // namespace detail
} // namespace molasses
