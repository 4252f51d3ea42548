#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "flamebrush/core/grid.hpp"

namespace flamebrush::numerics {

/// Inverts the staggered Laplacian, first_from_face(first_at_face(f)) summed over the axes, on a uniform
/// grid, to round-off. Beyond an open end, f is the mirror image of its inside, so its slope there is zero.
class PoissonSolver {
 public:
  PoissonSolver(const Grid& grid, Partition partition, int order);
  ~PoissonSolver();

  /// Replaces the block's cells of a right-hand side, less its mean, by the solution of zero mean.
  /// Collective.
  void solve(const Field& field) const;
  /// Multiplies each mode of a field by gain(k^2), where -k^2 [1/m^2] is its eigenvalue. Collective.
  void filter(const Field& field, const std::function<double(double)>& gain) const;

  /// The largest k^2 [1/m^2] that any grid of this spacing and order has along one axis.
  static double largest_eigenvalue(double spacing, int order);

 private:
  class Transform;
  /// Replaces each k^2 by the factor for its mode.
  using Gains = std::function<void(std::span<double>)>;
  void scale_modes(const Field& field, const Gains& gains) const;

  Partition partition_;
  std::array<std::vector<double>, 3> eigenvalues_;  ///< k^2 by axis and mode.
  std::array<std::unique_ptr<const Transform>, 3> transforms_;
};

}  // namespace flamebrush::numerics
