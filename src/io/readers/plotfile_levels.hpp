#pragma once

#include <filesystem>

#include "io/arrays/array.hpp"
#include "io/readers/plotfile_header.hpp"

namespace flamebrush::io::plotfile {

/// Each variable of a plotfile on the uniform grid of one level, counted from the domain's corner. Finer data
/// is averaged down and coarser data interpolated up, both conservatively. `fraction` is the variable that
/// holds the fluid's share of each cell, if there is one.
std::vector<ArrayPtr> level_arrays(const std::filesystem::path& folder, const Header& header, int level,
                                   std::optional<Index> fraction);

/// The share of a box, counted from the domain's corner, that a level's own blocks do not cover.
double uncovered_share(const std::filesystem::path& folder, const Header& header, int level, const Box& box);

}  // namespace flamebrush::io::plotfile
