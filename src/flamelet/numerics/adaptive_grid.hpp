#pragma once

#include <vector>

#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

struct GridRequest {
  /// Points that the grid must hold, in order; the first and the last are its ends [m].
  std::vector<double> fixed_points;
  /// Every spacing is proportional to this: roughly the share of its range by which a component may change
  /// from point to point.
  double coarseness = 0;
  double smallest_spacing = 0;  ///< [m]
  /// By component: a range below this one counts as this one. Infinity leaves the component out.
  std::vector<double> smallest_ranges;
};

/// A new grid that is dense where the solution is steep or curved. Its spacing varies smoothly, so that
/// three-point stencils keep their second order.
std::vector<double> adapt_grid(const Solution& solution, const GridRequest& request);

}  // namespace flamebrush::flamelet
