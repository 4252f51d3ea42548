#pragma once

#include <span>
#include <vector>

#include "flamelet/numerics/block_tridiagonal.hpp"
#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

/// What the solver must know of one unknown.
struct Component {
  double lowest;
  double highest;
  double negligible;  ///< A change too small to matter.
};

/// Costly coefficients, such as transport properties, stay frozen while a Jacobian is formed.
enum class Coefficients { update, frozen };

/// The equations inertia du/dt + residual(u) = 0, where each point's residuals depend only on that point and
/// its two neighbours. Arrays are laid out like Solution::values.
class Problem {
 public:
  virtual ~Problem() = default;

  virtual const std::vector<Component>& components() const = 0;
  virtual void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) = 0;
  /// For the solution last given to residual(). Zero marks an algebraic equation.
  virtual void inertia(std::span<double> out) const = 0;
};

/// Damped Newton iteration on one grid. It keeps a Jacobian for as long as that serves.
class Newton {
 public:
  /// A time step is solved to `step_tolerance` of each component's largest value.
  explicit Newton(Problem& problem, double step_tolerance = 1e-4)
      : problem_(problem), step_tolerance_(step_tolerance) {}

  /// Finds the steady state. On failure it returns false and leaves the solution as it was.
  bool solve(Solution& solution);
  /// The same for one implicit Euler step of `duration` [s].
  bool step(Solution& solution, double duration);
  /// The same from the values `start`, with the solution as the first guess. Formulas of higher order are
  /// such a step from a blend of earlier values.
  bool step(Solution& solution, const std::vector<double>& start, double duration);
  /// Takes `count` steps towards the steady state, as long as Newton's method allows. `duration` [s] is the
  /// first to try, and becomes the next to try. False if even very short steps fail.
  bool march(Solution& solution, int count, double& duration);

 private:
  bool iterate(Solution& solution, double per_time);
  void form_jacobian(const Solution& solution);
  void factor();
  std::vector<double> correction(const Solution& solution);
  Solution corrected(const Solution& solution, const std::vector<double>& change, double damping) const;
  std::vector<double> weights(const Solution& solution) const;

  Problem& problem_;
  double step_tolerance_;
  BlockTridiagonal jacobian_;  ///< Of the steady residual.
  BlockTridiagonal factors_;
  std::vector<double> inertia_;
  std::vector<double> start_;  ///< The values at the start of the time step.
  double per_time_ = 0;        ///< 1 / the time step [1/s]; zero for the steady state.
  int n_jacobians_ = 0;        ///< Formed during the last iteration.
};

}  // namespace flamebrush::flamelet
