#pragma once

#include <memory>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "graph/graph.hpp"
#include "statistics/accumulator.hpp"

namespace flamebrush::graph {

/// Every `stride`-th cell of a region, numbered from 0.
struct Selection {
  Box region;
  Index3 stride{1, 1, 1};

  Grid grid(const Grid& whole) const;
  /// The selected cells among these, in the selection's own indices.
  Box select(const Box& cells) const;
};

/// Whole fields on a selection, distributed over the ranks.
struct Captured {
  Grid grid;
  Partition partition;
  /// By column. Each covers this rank's block, and one more point at each upper side unless the grid ends
  /// there without being periodic. The consumer may overwrite them.
  std::vector<Field> fields;
  Index work_bytes = 0;  ///< The memory that the consumer may use.
};

/// Fields on a part of one level of a refined mesh.
struct CapturedPatch {
  int level;
  const Grid& grid;  ///< The whole level's.
  Box cells;
  /// By column, on those cells and `ByPatch::margin` more, as far as the level has any.
  const std::vector<Field>& fields;
  /// On the same: 1 in the cells that are this patch's to count, and 0 in all others.
  ConstView owned;
};

/// Takes one snapshot of a refined mesh, patch by patch.
class PatchConsumer {
 public:
  virtual ~PatchConsumer() = default;
  /// Called on this rank's patches in a fixed order.
  virtual void take(const CapturedPatch& patch) = 0;
  /// Called on all ranks at once.
  virtual void finish() = 0;
};

/// How a consumer meets a refined mesh, if not on a uniform grid.
struct ByPatch {
  /// Called on all ranks at once, with this rank's accumulator.
  std::function<std::unique_ptr<PatchConsumer>(const Communicator&, Index work_bytes,
                                               statistics::Accumulator*)>
      begin;
  Index margin = 0;
  bool takes_blocks = false;  ///< Whether it wants the stored blocks as they are, covered cells included.
};

/// Where fields go: tile by tile into an accumulator, or whole to a consumer that needs neighbours.
struct Sink {
  std::vector<NodeId> columns;
  /// The kind of accumulator to fill; may be null if there is a consumer.
  std::shared_ptr<const statistics::Accumulator> prototype;

  /// Called on all ranks at once, with this rank's accumulator if there is a prototype.
  std::function<void(const Captured&, statistics::Accumulator*)> consume;
  Selection selection;
  /// On a refined mesh, and without a filter, it gets patches if it can take them, and else the uniform grid
  /// of `level`, by default the finest.
  ByPatch by_patch;
  std::optional<int> level;

  /// Neighbouring sinks of one stage, such as a filter width, share passes over the data. When memory is
  /// short, only those of one group do.
  int stage = 0;
  int group = 0;
  bool takes_all_cells = false;  ///< Even those that are not data.
  Index min_work_bytes = 0;      ///< The least that the consumer can work in.
  /// What shapes the files that the consumer writes, beyond its columns and selection. A resumed run must
  /// agree.
  std::string output;
};

}  // namespace flamebrush::graph
