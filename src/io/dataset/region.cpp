#include "io/dataset/region.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace flamebrush::io {
namespace {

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
  const double position =
      bound.quantity("m") + (upper ? 1e-6 : -1e-6) * (axis.size() > 1 ? axis.spacing() : 1e-3);
  return std::lower_bound(axis.points().begin(), axis.points().end(), position) - axis.points().begin();
}

}  // namespace

Range read_range(const Setting& bounds, const Axis& axis) {
  const std::vector<Setting> ends = bounds.items();
  if (ends.size() != 2)
    bounds.fail("a region needs two bounds, such as [1 mm, 4 mm] or [0 cells, 64 cells].");
  Range range{bound_index(ends[0], axis, false), bound_index(ends[1], axis, true)};
  // A bare 0 is in the other bound's unit.
  if (parse_number(ends[0].text()) && to_lower(ends[1].text()).find("cell") != std::string::npos)
    range.begin = 0;
  if (range.empty()) {
    bounds.fail(fmt::format("the region holds no point. This axis has {} points from {:g} m to {:g} m.",
                            axis.size(), axis[0], axis[axis.size() - 1]));
  }
  return range;
}

}  // namespace flamebrush::io
