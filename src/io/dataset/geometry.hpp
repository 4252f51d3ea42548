#pragma once

#include "core/geometry.hpp"
#include "core/settings.hpp"

namespace flamebrush::io {

/// The geometry that a file spells thus. Throws InputError, naming `source`, for any other word.
Geometry geometry_named(const std::string& name, const std::string& source);

/// A grid in the geometry of the key `geometry` under `input`, or else in its own. No cell of an axisymmetric
/// one reaches across the axis. Throws InputError if the grid cannot be one of rings.
Grid with_geometry(Grid grid, const Setting& input, const std::string& source);

}  // namespace flamebrush::io
