#include "io/dataset/geometry.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

/// The share of the spacing within which a point counts as lying on the axis.
constexpr double rounding = 1e-3;

void check_rings(const Grid& grid, const Place& place) {
  const Axis& radius = grid[0];
  if (grid[2].size() > 1 || radius.size() == 1) {
    place.fail(fmt::format(
        "axisymmetric data has its radius along x, its axis along y and one point along z, but this grid is "
        "{}. Check 'geometry' and 'axis_order' under 'input'.",
        shape_text(grid.shape())));
  }
  if (radius.is_periodic())
    place.fail("x is the radius of axisymmetric data, so it cannot be periodic. Check 'periodic'.");
  if (radius[0] < -rounding * radius.spacing()) {
    place.fail(fmt::format(
        "x is the radius of axisymmetric data, but it starts at {:g} m. Move it with 'grid.origin' under "
        "'input', or keep one half with 'region: {{x: [0 m, {:g} m]}}'.",
        radius[0], radius.points().back()));
  }
}

/// A grid with a point on the axis is one of vertices, unless it has faces or the user says where it ends.
Axis starting_with_point_on_axis(const Axis& radius, const Setting& input) {
  std::vector<double> points = radius.points();
  std::vector<double> faces = faces_of(radius);
  points.front() = faces.front() = 0;
  if (!radius.has_own_faces() && !input["boundary_points"]) {
    faces.back() = points.back();
    log::note(
        "the first point along x lies on the axis, so the domain ends at the first and the last. If they are "
        "cell centres, their coordinates must start half a cell from the axis.");
  }
  return stretched_axis(std::move(points)).with_faces(std::move(faces));
}

Axis ended_at_axis(const Axis& radius, const Setting& input) {
  if (radius[0] <= rounding * radius.spacing()) return starting_with_point_on_axis(radius, input);
  // The end faces of a stretched axis are only estimates.
  const bool is_estimate = !radius.is_uniform() && !radius.has_own_faces();
  if (radius.face(0) >= (is_estimate ? radius.cell_width(0) / 4 : 0)) return radius;
  std::vector<double> faces = faces_of(radius);
  faces.front() = 0;
  return axis_with_faces(radius, faces);
}

}  // namespace

Geometry geometry_named(const std::string& name, const std::string& source) {
  for (const Geometry geometry : {Geometry::planar, Geometry::axisymmetric}) {
    if (to_lower(name) == name_of(geometry)) return geometry;
  }
  Place{source}.fail(
      fmt::format("the geometry '{}' is not supported. It must be planar or axisymmetric.", name));
}

Grid with_geometry(Grid grid, const Setting& input, const std::string& source) {
  const Setting& key = input["geometry"];
  if (key) {
    const Geometry wanted = geometry_named(key.text(), key.place().to_string());
    if (grid.is_axisymmetric() && wanted != grid.geometry)
      log::note(key.place(), fmt::format("{} is axisymmetric, but is taken as planar.", source));
    grid.geometry = wanted;
  }
  if (input["region"]["x"]) grid.geometry = geometry_of_part(grid.geometry, grid[0]);
  if (!grid.is_axisymmetric()) return grid;
  check_rings(grid, key ? key.place() : Place{source});
  grid.axes[0] = ended_at_axis(grid[0], input);
  grid.axes[2] = Axis();
  return grid;
}

}  // namespace flamebrush::io
