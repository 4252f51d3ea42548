#include "core/geometry.hpp"

#include <cassert>
#include <numbers>

namespace flamebrush {

bool reaches_axis(const Axis& radius) {
  constexpr double jitter = 0.02;  // Of a cell, as much as a uniform axis may have.
  return radius.size() > 1 && radius[0] >= 0 && radius.face(0) <= jitter * radius.cell_width(0);
}

double section_area(const Grid& grid, int axis) {
  if (!grid.is_axisymmetric()) return grid[(axis + 1) % 3].length() * grid[(axis + 2) % 3].length();
  assert(axis == 1);
  const Axis& radius = grid[0];
  return std::numbers::pi * (radius.face(0) + radius.face(radius.size())) * radius.length();
}

}  // namespace flamebrush
