#pragma once

// The solvers that treat the atom's motion quantum mechanically.

#include <molasses/quantum/lifetime.hpp>
#include <molasses/quantum/quantum_motion.hpp>
#include <molasses/quantum/steady_state.hpp>
#include <molasses/quantum/trajectories.hpp>
