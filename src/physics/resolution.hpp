#pragma once

#include <optional>
#include <string>

#include "flamebrush/core/grid.hpp"

namespace flamebrush::physics {

/// What to tell the user if even the grid's finest spacing does not resolve a flame of this thickness [m].
std::optional<std::string> unresolved_flame(const Grid& grid, double thickness);

inline constexpr const char* unresolved_flame_remedy =
    "Use data on a finer grid, and check the unit of the coordinates.";

}  // namespace flamebrush::physics
