#pragma once

#include "core/timings.hpp"
#include "numerics/poisson.hpp"
#include "solver/boundaries.hpp"
#include "solver/flow_terms.hpp"
#include "solver/forcing.hpp"

namespace flamebrush::solver {

/// Advances velocity and density and convects the scalars, with div u held at the state's dilatation.
///
/// The variable-density projection is split (Dodd and Ferrante 2014): the pressure is extrapolated in time
/// and acts with the local density, and only its error acts with a constant one. So a stage needs one FFT
/// solve, and still meets the constraint to round-off. Every function is collective.
class Flow {
 public:
  /// `stages` is work space, which others may use between calls.
  Flow(const Problem& problem, const Mesh& mesh, Boundaries& boundaries, State& state,
       const std::array<FlowFields, 2>& stages, Timings& timings);

  const numerics::PoissonSolver& poisson() const { return poisson_; }
  const Forcing& forcing() const { return forcing_; }

  /// Makes the state's velocity meet the constraint and the boundary conditions.
  void project_state();
  /// Iterates the state's pressure to that of its first step.
  void find_pressure(double duration, double least_density);
  /// `usual_step` [s] keeps a very short step from upsetting the pressure's slope.
  void advance(double duration, double usual_step, double least_density);
  /// One projected Euler step into the first of the stages, which leaves the state as it is.
  void probe(double duration);
  void update_viscosity(const FlowFields& flow) const;

 private:
  void prepare(double pressure_ahead);
  void run(const Stage& stage);
  void project(const Fields& velocity, double ahead);

  const Problem& problem_;
  const Mesh& mesh_;
  Boundaries& boundaries_;
  State& state_;
  const std::array<FlowFields, 2>& stages_;
  Timings& timings_;
  bool viscosity_varies_;
  numerics::PoissonSolver poisson_;
  Forcing forcing_;
  Field guess_;                    ///< The extrapolated pressure.
  Field potential_;                ///< Whose gradient the projection removed [m^2/s].
  std::vector<double> expansion_;  ///< The sums of the dilatation and of its slope.
};

}  // namespace flamebrush::solver
