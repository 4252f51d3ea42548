#pragma once

#include <array>
#include <memory>
#include <vector>

#include "flamebrush/core/box.hpp"

namespace flamebrush {

/// The points along one direction. Each is the centre of a cell whose faces, unless they are given, lie
/// halfway to its neighbours; the end cells then reach as far outwards as inwards. Copies share their points.
class Axis {
 public:
  /// One point at 0: a direction that the data does not resolve.
  Axis();
  /// There is no move, which would leave an axis without points.
  Axis(const Axis&) = default;
  Axis& operator=(const Axis&) = default;
  ~Axis() = default;

  static Axis uniform(Index n_points, double first, double spacing, bool periodic = false);
  /// Strictly increasing coordinates [m], or InputError. The axis is uniform if every point lies within
  /// 0.02 cell plus `rounding` [m] of the line through the ends; the points are then moved onto that line.
  static Axis from_points(std::vector<double> points, bool periodic = false, double rounding = 0);

  Index size() const { return static_cast<Index>(points_->size()); }
  bool is_uniform() const { return uniform_; }
  bool is_periodic() const { return periodic_; }
  /// Throws InputError for a stretched axis, whose period is unknown.
  Axis with_periodic(bool periodic) const;
  /// The same points in cells with these faces [m], of which there is one more. Throws InputError.
  Axis with_faces(std::vector<double> faces) const;
  /// Every `stride`-th point of a range. Periodic only if those points still tile the period.
  Axis subset(Range range, Index stride = 1) const;

  const std::vector<double>& points() const { return *points_; }
  /// Coordinate [m] of point i.
  double operator[](Index i) const { return (*points_)[i]; }
  /// Spacing [m]: the smallest one if stretched, and 1 for a single point.
  double spacing() const { return spacing_; }
  /// Width [m] of cell i; 1 for a single point, so that 2D integrals are per unit depth.
  double cell_width(Index i) const;
  /// Coordinate [m] of the face below cell i, or with i = size() of the upper end.
  double face(Index i) const;
  /// Whether the faces lie elsewhere than the points alone would put them.
  bool has_own_faces() const { return faces_ != nullptr; }
  /// Sum of the cell widths [m]; the period of a periodic axis.
  double length() const;

  bool operator==(const Axis& other) const;

 private:
  std::shared_ptr<const std::vector<double>> points_;
  std::shared_ptr<const std::vector<double>> faces_;
  double spacing_ = 1;
  bool uniform_ = true;
  bool periodic_ = false;
};

enum class Geometry {
  planar,
  /// Each cell is a ring about the y axis, and x is its radius. Vectors and tensors have their Cartesian
  /// components on the half-plane z = 0, x >= 0, so z points along the swirl.
  axisymmetric
};

/// A rectilinear grid. 1D and 2D grids have axes of one point.
struct Grid {
  std::array<Axis, 3> axes;
  Geometry geometry = Geometry::planar;

  const Axis& operator[](int axis) const { return axes[axis]; }
  Index3 shape() const { return {axes[0].size(), axes[1].size(), axes[2].size()}; }
  Box box() const { return Box::of_shape(shape()); }
  Index n_cells() const { return box().n_cells(); }
  bool is_axisymmetric() const { return geometry == Geometry::axisymmetric; }
  bool operator==(const Grid&) const = default;
};

inline constexpr std::array<const char*, 3> axis_names{"x", "y", "z"};

}  // namespace flamebrush
