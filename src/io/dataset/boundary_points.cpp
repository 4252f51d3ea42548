#include "io/dataset/boundary_points.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/log.hpp"

namespace flamebrush::io {
namespace {

/// Of a coordinate over the axis' length. It admits float32 and text of seven digits.
constexpr double rounding = 1e-6;

double span_of(const Axis& axis) { return axis.points().back() - axis[0]; }

Axis ended_at_points(const Axis& axis, bool lower = true, bool upper = true) {
  std::vector<double> faces = faces_of(axis);
  if (lower) faces.front() = axis[0];
  if (upper) faces.back() = axis.points().back();
  return axis_with_faces(axis, faces);
}

bool has_unknown_ends(const Axis& axis, const Frame& frame, const Setting& input) {
  return axis.size() > 2 && !axis.is_periodic() && !axis.has_own_faces() &&
         frame.convention.location != Location::cells && !input["staggered"];
}

/// Chebyshev's extrema, which include the ends of their interval.
bool is_gauss_lobatto(const Axis& axis) {
  const double step = std::numbers::pi / static_cast<double>(axis.size() - 1);
  for (Index i = 0; i < axis.size(); ++i) {
    const double share = (1 - std::cos(step * static_cast<double>(i))) / 2;
    if (std::abs((axis[i] - axis[0]) / span_of(axis) - share) > 10 * rounding) return false;
  }
  return axis.size() > 4;
}

/// The significant digits of a coordinate: 0 for zero, and 5 for all that have more than 4.
int n_digits(double value, const Axis& axis) {
  const double tolerance = rounding * span_of(axis);
  if (std::abs(value) <= tolerance) return 0;
  double step = std::pow(10, std::floor(std::log10(std::abs(value))));
  int count = 1;
  for (; count < 5 && std::abs(std::remainder(value, step)) > tolerance; ++count) step /= 10;
  return count;
}

/// Whether the velocity is exactly 0 in the middle of an end plane, and not in the next: a no-slip wall.
bool rests_at_an_end(const Frame& frame, int axis) {
  constexpr Index half_patch = 8;
  Box patch;
  for (int other = 0; other < 3; ++other) {
    const Index n = frame.shape[other];
    patch[other] = {std::max<Index>(n / 2 - half_patch, 0), std::min(n / 2 + half_patch, n)};
  }
  const auto moves = [&](Index plane) {
    return std::any_of(frame.fields.begin(), frame.fields.end(), [&](const StoredField& field) {
      const std::string& name = field.meaning.name;
      if (name != "u_x" && name != "u_y" && name != "u_z") return false;
      const std::vector<double> values = read_values(*field.array, patch.with(axis, {plane, plane + 1}));
      return std::any_of(values.begin(), values.end(), [](double value) { return value != 0; });
    });
  };
  const Index last = frame.shape[axis] - 1;
  try {
    return (!moves(0) && moves(1)) || (!moves(last) && moves(last - 1));
  } catch (const InputError&) {
    return false;  // A damaged field is reported when it is needed.
  }
}

/// People give a domain round bounds, so the rounder of the two readings is the likelier.
bool seems_to_end_at_points(const Frame& frame, int direction) {
  const Axis& axis = *frame.axes[direction];
  const Index n = axis.size();
  const double low = axis.face(0);
  const double high = axis.face(n);
  // The end faces of a stretched axis are only estimates.
  if (std::abs(low) < axis.cell_width(0) / 4 || std::abs(high) < axis.cell_width(n - 1) / 4) return false;
  const int first = n_digits(axis[0], axis);
  const int last = n_digits(axis[n - 1], axis);
  const int of_faces = n_digits(low, axis) + n_digits(high, axis);
  if (first + last > of_faces) return false;
  if (frame.convention.location != Location::unstated) return true;
  // Many files start their cell centres at 0 too, but seldom have an odd number of them.
  if (std::min(first, last) == 0 && (!axis.is_uniform() || n % 2 == 1)) return true;
  const int of_span = n_digits(span_of(axis), axis);
  const int of_length = n_digits(high - low, axis);
  if (first + last < of_faces && of_span + (of_span > 2 ? 1 : 0) < of_length) return true;
  // Finer axes are not worth a reading.
  return axis.length() > 1.005 * span_of(axis) && rests_at_an_end(frame, direction);
}

}  // namespace

void end_at_boundary_points(Frame& frame, const Setting& input) {
  const Setting& key = input["boundary_points"];
  for (const Setting& item : key.items()) {
    Axis& axis = *frame.axes[item.choice({"x", "y", "z"})];
    if (axis.size() == 1) continue;
    if (axis.is_periodic())
      item.fail(fmt::format("{} is periodic, so it has no boundary. Remove it here.", item.text()));
    if (frame.convention.location == Location::cells)
      item.fail("the file holds cell data, which lies between its stored faces. Remove 'boundary_points'.");
    axis = ended_at_points(axis);
  }
  for (int direction = 0; direction < 3 && !key; ++direction) {
    Axis& axis = *frame.axes[direction];
    if (axis.is_uniform() || !has_unknown_ends(axis, frame, input)) continue;
    const bool has_vertices = frame.convention.location == Location::vertices;
    // Most of Cantera's profiles are flamelets, whose volumes do not matter, so they get no note.
    const bool is_canteras = frame.convention.dialect == Dialect::cantera;
    if (!has_vertices && !is_canteras && !is_gauss_lobatto(axis)) continue;
    axis = ended_at_points(axis);
    if (is_canteras) continue;
    log::note(fmt::format("the points along {} are {}, so the domain ends at the first and the last.",
                          axis_names[direction],
                          has_vertices ? "the corners of the file's cells" : "Chebyshev's"));
  }
}

std::optional<Grid> grid_within_seeming_boundaries(const Frame& frame, const Selection& selection,
                                                   const Setting& input) {
  if (input["boundary_points"]) return std::nullopt;
  Grid grid = selection.grid;
  for (int axis = 0; axis < 3; ++axis) {
    const Range& range = selection.box[axis];
    if (range.size() == 1 || !has_unknown_ends(*frame.axes[axis], frame, input) ||
        !seems_to_end_at_points(frame, axis))
      continue;
    grid.axes[axis] = ended_at_points(grid[axis], range.begin == 0, range.end == frame.shape[axis]);
  }
  return grid != selection.grid ? std::optional(grid) : std::nullopt;
}

}  // namespace flamebrush::io
