#pragma once

#include "flamebrush/core/grid.hpp"

/// The measures of an axisymmetric grid.
namespace flamebrush {

/// As keys and files spell it.
inline const char* name_of(Geometry geometry) {
  return geometry == Geometry::axisymmetric ? "axisymmetric" : "planar";
}

/// Whether the first cell of a radius reaches the axis of symmetry.
bool reaches_axis(const Axis& radius);

/// The area [m^2] of a plane across an axis, with 1 m for each axis of one point. Of rings, only across y.
double section_area(const Grid& grid, int axis);

/// The geometry of a part of a grid. At one radius, there is only a line through the flow.
inline Geometry geometry_of_part(Geometry whole, const Axis& x) {
  return x.size() > 1 ? whole : Geometry::planar;
}

}  // namespace flamebrush
