#pragma once

// The solvers that treat the atom's motion quantum mechanically.

#include <molasses/quantum/steady_state.hpp>
