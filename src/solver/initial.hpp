#pragma once

#include "solver/case.hpp"
#include "solver/solver.hpp"

namespace flamebrush::solver {

/// The periodic box in which a planar flame's turbulence develops: as long as the flame's domain is wide.
Case turbulence_box(const Case& flame);

/// Sets the case's first state and starts the solver. Collective.
void set_initial_state(const Case& setup, Solver& solver);

}  // namespace flamebrush::solver
