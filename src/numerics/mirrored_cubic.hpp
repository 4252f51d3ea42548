#pragma once

#include <functional>
#include <span>
#include <vector>

#include "flamebrush/core/grid.hpp"

namespace flamebrush::numerics {

/// A field between the points of an open axis and their mirror images: the cubic through the nearest four.
/// Positions [m] count from the axis's lower face.
class MirroredCubic {
 public:
  explicit MirroredCubic(const Axis& axis);

  /// How many points beyond those of an interval take part in it.
  static constexpr Index n_neighbours = 2;

  /// Adds to `weights`, by point, each one's part in the integral of kernel * field. The kernel is smooth
  /// over the length `smooth`.
  void integrate(double from, double to, const std::function<double(double)>& kernel, double smooth,
                 std::span<double> weights) const;

 private:
  struct Knot {
    double position;
    Index point;
  };
  /// Of any period.
  Knot knot(Index i) const;

  double period_;
  std::vector<Knot> knots_;  ///< Of one period: the points, and then their images.
};

}  // namespace flamebrush::numerics
