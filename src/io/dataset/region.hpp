#pragma once

#include "core/settings.hpp"
#include "flamebrush/core/grid.hpp"

namespace flamebrush::io {

/// The points of an axis between two bounds, such as [1 mm, 4 mm] or [0 cells, 64 cells]. Throws InputError
/// if there are none.
Range read_range(const Setting& bounds, const Axis& axis);

}  // namespace flamebrush::io
