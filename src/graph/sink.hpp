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

/// Where fields go: tile by tile into an accumulator, or whole to a consumer that needs neighbours.
struct Sink {
  std::vector<NodeId> columns;
  /// The kind of accumulator to fill; may be null if there is a consumer.
  std::shared_ptr<const statistics::Accumulator> prototype;

  /// Called on all ranks at once, with this rank's accumulator if there is a prototype.
  std::function<void(const Captured&, statistics::Accumulator*)> consume;
  Selection selection;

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
