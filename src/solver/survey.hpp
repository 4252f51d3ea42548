#pragma once

#include "solver/state.hpp"

/// Integral measures of a state. Each is collective, and the same on every rank.
namespace flamebrush::solver {

/// What the step size and the controls need. "Fresh gas" is a weight of (rho/rho_u)^4.
struct Survey {
  bool is_sound = false;      ///< Whether everything is finite and the density positive.
  double stable_step = 0;     ///< [s]
  double least_density = 0;   ///< [kg/m^3]
  double mass = 0;            ///< [kg], per unit of each direction that is not resolved.
  double intensity = 0;       ///< u' of the fresh gas about its mean [m/s].
  double unburnt_length = 0;  ///< The integral of 1 - c over the volume, per area of the open ends [m].
};
Survey survey(const Problem& problem, const Mesh& mesh, const State& state);

/// The mean of nu (du_i/dx_j)^2 in the fresh gas [W/kg], which is the dissipation of homogeneous turbulence.
double dissipation(const Problem& problem, const Mesh& mesh, const State& state);

/// The cells in a cross-section of the open axis, or in the whole of a closed domain.
double n_cells_across(const Mesh& mesh);

}  // namespace flamebrush::solver
