#include "io/dataset/region.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

bool counts_cells(const Setting& bound) { return to_lower(bound.text()).find("cell") != std::string::npos; }

bool has_boundary_points(const Axis& axis) {
  return axis.has_own_faces() && axis.face(0) == axis[0] && axis.face(axis.size()) == axis.points().back();
}

/// How far [m] a point may lie from a bound, and count as on it.
double tolerance_of(const Axis& axis) {
  const double exact = 1e-6 * (axis.size() > 1 ? axis.spacing() : 1e-3);
  if (!has_boundary_points(axis)) return exact;
  const double of_float32 = 2e-7 * std::max(std::abs(axis[0]), std::abs(axis.points().back()));
  return std::clamp(of_float32, exact, 0.1 * axis.spacing());
}

/// The index at which a region starts or ends: "40 cells", or the first point past a coordinate.
Index bound_index(const Setting& bound, const Axis& axis, bool upper) {
  const std::string text = to_lower(trim(bound.text()));
  if (const std::size_t at = text.rfind("cell"); at != std::string::npos) {
    const double count = parse_number(text.substr(0, at)).value_or(-1);
    if (!(count >= 0 && count <= static_cast<double>(axis.size())) || count != std::floor(count)) {
      bound.fail(fmt::format("'{}' needs a whole number of cells from 0 to {}.", bound.text(), axis.size()));
    }
    return static_cast<Index>(count);
  }
  if (const auto bare = parse_number(text)) {
    if (*bare != 0)
      bound.fail(fmt::format("'{0}' needs a unit. Write '{0} cells' or '{0} m'.", bound.text()));
  }
  const double position = bound.quantity("m") + (upper ? 1 : -1) * tolerance_of(axis);
  return std::lower_bound(axis.points().begin(), axis.points().end(), position) - axis.points().begin();
}

}  // namespace

Range read_range(const Setting& bounds, const Axis& axis) {
  const std::vector<Setting> ends = bounds.items();
  if (ends.size() != 2)
    bounds.fail("a region needs two bounds, such as [1 mm, 4 mm] or [0 cells, 64 cells].");
  Range range{bound_index(ends[0], axis, false), bound_index(ends[1], axis, true)};
  // A bare 0 is in the other bound's unit.
  if (parse_number(ends[0].text()) && counts_cells(ends[1])) range.begin = 0;
  if (range.empty()) {
    bounds.fail(fmt::format("the region holds no point. This axis has {} points from {:g} m to {:g} m.",
                            axis.size(), axis[0], axis[axis.size() - 1]));
  }
  return range;
}

Axis axis_within(const Setting& bounds, const Axis& whole, const Range& range) {
  if (range.size() == whole.size()) return whole;
  Axis part = whole.subset(range);
  const std::vector<Setting> ends = bounds.items();
  if (range.size() == 1 || counts_cells(ends[0]) || counts_cells(ends[1])) return part;
  const double low = std::max(ends[0].quantity("m"), whole.face(0));
  const double high = std::min(ends[1].quantity("m"), whole.face(whole.size()));
  if (has_boundary_points(whole)) {
    std::vector<double> faces = faces_of(part);
    if (std::abs(part[0] - low) <= tolerance_of(whole)) faces.front() = part[0];
    if (std::abs(part.points().back() - high) <= tolerance_of(whole)) faces.back() = part.points().back();
    part = axis_with_faces(part, faces);
  }
  if (const double excess = part.length() / (high - low) - 1; std::abs(excess) > 0.01) {
    log::note(bounds.place(),
              fmt::format("the region's cells reach from {:.5g} m to {:.5g} m along {}, which is {:.2g} % {} "
                          "than between its bounds.",
                          part.face(0), part.face(part.size()), bounds.key(), 100 * std::abs(excess),
                          excess > 0 ? "more" : "less"));
  }
  return part;
}

}  // namespace flamebrush::io
