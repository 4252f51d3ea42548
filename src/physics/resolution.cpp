#include "physics/resolution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace flamebrush::physics {

std::optional<std::string> unresolved_flame(const Grid& grid, double thickness) {
  // With this many, stencils of order 6 miss the peak slope of a tanh by 4 %. A step appears 1.6 cells thick.
  constexpr double fewest_cells = 3;
  double spacing = HUGE_VAL;
  for (const Axis& axis : grid.axes) spacing = axis.size() > 1 ? std::min(spacing, axis.spacing()) : spacing;
  const double n_cells = thickness / spacing;
  if (!(n_cells > 0 && n_cells < fewest_cells)) return std::nullopt;
  return fmt::format("the flame is only {:.2g} cells thick, so the grid does not resolve its gradients.",
                     n_cells);
}

}  // namespace flamebrush::physics
