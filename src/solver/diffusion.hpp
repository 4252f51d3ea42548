#pragma once

#include "core/timings.hpp"
#include "solver/boundaries.hpp"

namespace flamebrush::solver {

/// Molecular transport of the scalars at fixed density, with fluxes formed on the faces as the analyses form
/// them. Every function is collective.
class Diffusion {
 public:
  /// The scalars of `stages` are work space, which others may use between calls.
  Diffusion(const Problem& problem, const Mesh& mesh, const Boundaries& boundaries, const FlowFields& flow,
            const std::array<FlowFields, 2>& stages, Timings& timings);

  /// Evaluates the transport properties for the present scalars. With `ahead`, it adds the change that the
  /// last `advance` made to them. One half step of each kind makes a whole one of second order.
  void update_properties(bool ahead);
  /// Takes as many stages as stability needs. The scalars' ghost cells must be filled, and are left stale.
  void advance(double duration) const;
  /// Adds each scalar's present rate of change to `rates`.
  void add_rates(const Fields& rates) const;

 private:
  /// d/dt of each scalar on a tile.
  std::vector<View> rates_of(Workspace& work, const Fields& scalars, const Box& tile) const;
  void add_mixture_fluxes(int axis, const Fields& scalars, const std::vector<View>& sums) const;
  /// Returns the largest diffusivity [m^2/s].
  double evaluate_properties(const Box& tile, bool ahead) const;

  const Gas& gas_;
  const Mesh& mesh_;
  const Boundaries& boundaries_;
  const FlowFields& flow_;
  const std::array<FlowFields, 2>& stages_;
  Timings& timings_;
  Fields change_;        ///< During `advance` the first stage's rates; after it, what it changed.
  Fields coefficients_;  ///< rho D_k and then lambda; none for a single-step model.
  Fields soret_;         ///< D^T_k, if Soret diffusion is on.
  Field heat_capacity_;
  double largest_diffusivity_ = 0;
};

}  // namespace flamebrush::solver
