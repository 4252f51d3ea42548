#pragma once

#include "solver/diffusion.hpp"
#include "solver/flow.hpp"
#include "solver/reaction.hpp"
#include "solver/survey.hpp"

namespace flamebrush::solver {

/// The low-Mach equations, by Strang splitting: half a step of convection and of diffusion, a whole one of
/// reaction, and the two halves again. The convective halves of consecutive steps are taken as one, so
/// between steps convection lags by half a step until `synchronise` is called. Every function but the
/// accessors is collective.
class Solver {
 public:
  Solver(Problem problem, const Communicator& comm);
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  const Problem& problem() const { return problem_; }
  const Mesh& mesh() const { return mesh_; }
  State& state() { return state_; }
  const State& state() const { return state_; }
  const Survey& survey() const { return survey_; }
  const Timings& timings() const { return timings_; }

  /// Sets the velocity to a random solenoidal field with the spectrum k^4 exp(-2 (k/k_0)^2), whose u' [m/s]
  /// and integral length [m] are given. A seed gives the same field on any number of ranks.
  void randomise_velocity(double intensity, double length, std::uint64_t seed);
  /// Completes a state whose scalars and velocity are set: the density, the dilatation and the pressure.
  void start();
  /// Takes up a state whose cells were read from a checkpoint.
  void resume();

  /// Takes one of the equal steps that lead to `limit` [s]. Throws RunError if the solution diverges.
  void step(double limit);
  void synchronise();

  /// d/dt of the velocity, the density and the scalars of a synchronised state. Valid until the next step.
  const FlowFields& time_derivatives();

 private:
  double usual_step() const { return std::min(problem_.cfl * survey_.stable_step, problem_.max_step); }
  void fill_ghosts();
  void diffuse_and_react(double duration);
  /// Returns the mass of burnt gas, in units of a cell of fresh gas. `use` gets p/p_0 by the equation of
  /// state.
  double visit_pressure_ratio(const std::function<double(const View& ratio)>& use,
                              double* largest = nullptr) const;
  void expand(double duration);
  void steer_inlet();
  void take_survey();

  Problem problem_;
  Mesh mesh_;
  Timings timings_;
  State state_;
  std::array<FlowFields, 2> stages_;
  Boundaries boundaries_;
  Flow flow_;
  Diffusion diffusion_;
  Reaction reaction_;
  Survey survey_;
};

}  // namespace flamebrush::solver
