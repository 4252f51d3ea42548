#pragma once

#include <vector>

#include "core/communicator.hpp"
#include "flamebrush/core/box.hpp"

namespace flamebrush {

/// Which rank owns which cells. The blocks tile the domain; some may be empty.
struct Partition {
  Communicator comm;
  Box domain;
  std::vector<Box> blocks;  ///< By rank.

  /// Nearly equal blocks, cut in up to three directions so that the largest is smallest and its faces are
  /// few. Axes for which `may_cut` is false stay whole.
  static Partition balanced(const Communicator& comm, const Box& domain,
                            std::array<bool, 3> may_cut = {true, true, true});

  const Box& block() const { return blocks[comm.rank()]; }
  /// Whether every block that has cells spans the whole axis.
  bool is_whole(int axis) const;
  /// Another tiling of the domain, by rank, whose boxes span the whole axis.
  /// Where blocks line up in rows along the axis, each row's ranks share out that row.
  std::vector<Box> pencils(int axis) const;
};

/// The blocks of Partition::balanced, for any number of ranks.
std::vector<Box> balanced_blocks(int n_ranks, const Box& domain, std::array<bool, 3> may_cut);

}  // namespace flamebrush
