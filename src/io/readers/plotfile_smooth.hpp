#pragma once

#include <queue>

#include "core/resampling.hpp"
#include "io/readers/plotfile_levels.hpp"

namespace flamebrush::io::plotfile {

/// Each level, continued beyond its own cells so smoothly that stencils may reach across its edges. Beside
/// solid cells, it falls back on the hierarchy's limited slopes.
class SmoothLevels {
 public:
  SmoothLevels(std::shared_ptr<const Hierarchy> hierarchy, std::array<bool, 3> periodic)
      : hierarchy_(std::move(hierarchy)), periodic_(periodic) {}

  void fill(int level, Index component, View out) const;

 private:
  /// The three coarse cells on either side of a face of a fine block.
  struct Seam {
    int level;
    std::size_t block;
    int axis;
    Box inside;
    Box outside;
  };

  /// How a variable goes from level to level.
  struct Nature {
    /// Cell means, as AMReX's solvers hold them, unless the levels join far more smoothly as point values.
    CellValue kind = CellValue::cell_means;
    /// Keeping the sign would put kinks into a variable that has both.
    Overshoot overshoot = Overshoot::keeps_sign;
  };
  using TileKey = std::tuple<int, Index, Index3>;  ///< Its level, variable and first cell.

  void overlay(int level, Index component, CellValue kind, View out) const;
  /// A tile of a level from the finer block that covers it.
  std::shared_ptr<const OwnedView> brought_down(int level, std::size_t block, const Box& tile,
                                                Index component, CellValue kind) const;
  void interpolate(int level, Index component, View out) const;
  /// Also beyond the ends of periodic axes.
  void fill_around(int level, Index component, View out) const;
  /// From a sample of the seams.
  Nature nature_of(Index component) const;
  std::vector<Seam> sample_of_seams() const;

  std::shared_ptr<const Hierarchy> hierarchy_;
  std::array<bool, 3> periodic_;
  mutable std::mutex mutex_;
  mutable std::optional<std::vector<Seam>> seams_;
  mutable std::map<Index, Nature> natures_;
  mutable std::mutex tiles_mutex_;
  mutable std::map<TileKey, std::shared_ptr<const OwnedView>> tiles_;
  mutable std::queue<TileKey> oldest_first_;
};

}  // namespace flamebrush::io::plotfile
