#pragma once

#include "core/settings.hpp"
#include "flamebrush/core/grid.hpp"

namespace flamebrush::io {

/// The points of an axis between two bounds, such as [1 mm, 4 mm] or [0 cells, 64 cells]. Throws InputError
/// if there are none.
Range read_range(const Setting& bounds, const Axis& axis);
/// The axis of that range. Between boundary points, a bound that falls on a point ends its cell. A note says
/// if the cells reach elsewhere than the bounds.
Axis axis_within(const Setting& bounds, const Axis& whole, const Range& range);

}  // namespace flamebrush::io
