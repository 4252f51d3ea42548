#pragma once

#include "solver/state.hpp"

/// One Runge-Kutta stage on one tile, before the projection.
namespace flamebrush::solver {

/// to = base + duration * rate(from). `to` may be `base`, but not `from`, whose ghost cells are read.
struct Stage {
  const FlowFields& base;
  const FlowFields& from;
  const FlowFields& to;
  double duration;  ///< [s]
};

/// What acts on the velocity.
struct Forces {
  const Field& pressure;
  const Field* viscosity;  ///< Null if it is the fresh gas's everywhere.
  const Fields& forcing;   ///< The acceleration of fresh gas [m/s^2] by component; empty if there is none.
};

/// du/dt = -u.grad(u) + (div(mu (grad(u) + grad(u)^T)) - grad(p)) / rho + forcing rho / rho_u
void advance_velocity(const Mesh& mesh, const Gas& gas, const Stage& stage, const Forces& forces,
                      const Box& tile);

/// d(rho)/dt = -div(F) and d(rho q)/dt = -div(F q), with one mass flux F.
void convect_scalars(const Mesh& mesh, const Gas& gas, const Stage& stage, const Box& tile);

}  // namespace flamebrush::solver
