#pragma once

#include "core/boxes.hpp"
#include "core/refinement.hpp"

namespace flamebrush::graph {

/// The cells that one level of a snapshot owns: those within the region that it stores and no finer level
/// covers. They are grouped into boxes, which do not overlap, but may hold other cells too where that saves
/// margins.
class Patches {
 public:
  /// No box is longer than `edge`. `margin` is how far stencils reach beyond each.
  Patches(const LevelBlocks& blocks, const Box& region, Index edge, const Index3& margin);

  const BoxIndex& boxes() const { return boxes_; }
  /// The owned cells themselves.
  const BoxIndex& owned() const { return owned_; }
  /// Sets the owned cells within `part` to 1, and all others to 0.
  void mark(const Box& part, View out) const;

 private:
  BoxIndex owned_;
  BoxIndex boxes_;
};

/// Some owned cells, and all that their stencils read.
struct Reach {
  Box owned;
  Box read;
};

/// A few boxes that do not overlap and hold all that is read. They leave out most other cells, which are
/// costly to bring from other levels.
std::vector<Box> boxes_to_read(const std::vector<Reach>& pieces);

/// The boxes of each of `n_workers`, so that their cells, with margins, come to about the same.
std::vector<std::vector<std::size_t>> share_out(const std::vector<Box>& boxes, const Index3& margin,
                                                int n_workers);

}  // namespace flamebrush::graph
