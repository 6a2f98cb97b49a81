#pragma once

#include <string>

namespace molasses {

/// The library's models of motion, for a choice at run time.
enum class model_kind {
    automatic,
    semiclassical,
    wave_packet,
    mean_force,
    quantum_motion,
    exact_solver,
    rate_equations
};

/// Which model of motion is best for an apparatus.
struct model_choice {
    bool quantum = false;  ///< `quantum_motion`, which refines a first answer from `semiclassical`
    std::string reason{};  ///< one line: which, and why
    std::string warning{}; ///< empty, unless no model is known to be right
    /// Guesses at a run's cost on a core of today, good to a factor of about three. The first is the classical model's,
    /// and the second is 0 without a well.
    double packet_cpu_seconds = 0;
    double quantum_cpu_seconds = 0;
    bool semiclassical = false; ///< it alone gives the lifetime
    bool rates = false;         ///< `rate_equations`, whatever the others say
    bool quantum_means = false; ///< beside `semiclassical`, quantum motion gives the energy and the rate
    /// All those flags in one. It is `exact_solver` where that is quick enough to take the place of the `rates`.
    model_kind model = model_kind::semiclassical;
};

} // namespace molasses
