#pragma once

namespace molasses {

/// The library's models of motion, for a choice at run time.
enum class model_kind { automatic, semiclassical, wave_packet, mean_force, quantum_motion, exact_solver, rate_equations };

} // namespace molasses
