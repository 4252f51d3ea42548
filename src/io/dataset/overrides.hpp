#pragma once

#include "io/dataset/source.hpp"

/// The keys under `input:` that serve every format. Each step turns a frame into another.
namespace flamebrush::io {

/// Applies `fill`, `names` and `units`. Afterwards each field has its meaning, and is in SI if its unit is
/// known. If `strict`, refuses entries that match no variable.
void resolve_variables(Frame& frame, const Setting& input, const std::string& source, bool strict);

/// Applies `axis_order`, `grid`, `periodic`, `boundary_points` and `staggered`. Afterwards every axis is set,
/// in metres, and every field has the frame's shape and ascends along it. Returns the axes that only the
/// user's word makes periodic.
std::array<bool, 3> resolve_grid(Frame& frame, const Setting& input, const std::string& source);

/// The cells to analyse: those of `region`, less the planes that repeat others at the ends of each `suspect`
/// axis.
struct Selection {
  Box box;
  Grid grid;
};
Selection select_cells(const Frame& frame, const std::array<bool, 3>& suspect, const Setting& input);

/// The key `dimensions`, or those of the stored grid if the selection is a plane or a line of it.
std::optional<int> flow_dimensions(const Grid& stored, const Grid& selected, const Setting& key);

/// The positions that `snapshots` selects among these labels.
std::vector<std::size_t> select_snapshots(const std::vector<std::string>& labels, const Setting& snapshots);

}  // namespace flamebrush::io
