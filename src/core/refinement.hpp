#pragma once

#include <memory>
#include <vector>

#include "flamebrush/core/snapshot.hpp"

namespace flamebrush {

/// Where a snapshot stores a level.
struct LevelBlocks {
  std::vector<Box> stored;
  std::vector<Box> covered;  ///< By the next level.
};

/// The levels that the snapshots of a series may have. A study's own grid is the finest level's within
/// `region`, and is never held whole. Every level spans the whole domain, but for an axis along which the
/// region has one point.
struct Refinement {
  struct Level {
    Grid grid;
    Index3 span;  ///< The finest cells in each of its own.
  };
  std::vector<Level> levels;       ///< The coarsest first.
  Box region;                      ///< In the finest level's indices.
  std::vector<LevelBlocks> first;  ///< Of the first snapshot, by level.

  int finest() const { return static_cast<int>(levels.size()) - 1; }
  /// The cells of a level that meet the region.
  Box region_on(int level) const;
  /// The cells of the study's grid within a level's cell along an axis; empty outside the region.
  Range study_cells(int level, int axis, Index cell) const;
  /// The cells of a finer level in each of a coarser one's.
  Index3 ratio(int coarse, int fine) const;
  /// The share of some cells of the study's grid that the first snapshot stores on a level.
  double stored_share(int level, const Box& cells) const;
  /// The finest level that stores them all there.
  int covering_level(const Box& cells) const;
};

/// A snapshot on a refined mesh, level by level.
struct RefinedSnapshot {
  std::vector<LevelBlocks> blocks;
  /// Each has values everywhere: its own, finer ones brought down, or coarser ones interpolated smoothly.
  std::vector<std::unique_ptr<Snapshot>> levels;

  Index n_stored_cells() const;
};

/// The cell whose faces enclose a position [m]; on a face, the upper one. It may lie beyond the ends.
Index cell_holding(const Axis& axis, double position);

/// A grid whose cells each join `span` of this one's, which they must tile.
Grid coarsened(const Grid& grid, const Index3& span);

}  // namespace flamebrush
