#pragma once

#include <filesystem>
#include <set>

#include "graph/window.hpp"

namespace flamebrush::graph {

/// What a process may use.
struct Resources {
  Communicator comm;
  Index memory_bytes = Index{1} << 30;
  std::filesystem::path scratch = ".";
  /// The blocks that the snapshots are bound to, as in situ. Without them, any rank can read any box.
  std::optional<Partition> partition;
};

/// A schedule fitted into a memory budget, the same on all ranks. In order of preference: all fields in
/// memory; the same with groups of sinks one by one; overlapping windows along x; some fields in scratch
/// files.
struct Plan {
  Schedule schedule;
  Partition partition;
  std::vector<Window> windows;  ///< One that spans x, unless the snapshot is streamed.
  std::set<NodeId> on_disk;
  bool captures_on_disk = false;
  Index field_cells = 0;  ///< The size of the largest stored field on any rank, ghosts included.
  Index work_bytes = 0;   ///< For a sweep's tiles and reads, or a filter's pencils, or a consumer.
  Index peak_bytes = 0;
  Index scratch_bytes = 0;

  /// Each rank's share of a window, in the window's indices.
  Partition partition_of(const Window& window) const;
};

/// Throws InputError, naming a budget that would do, if the job cannot fit. Reads no field.
Plan make_plan(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources);

/// The box of a captured field on the rank that owns `block` of `grid`.
Box with_upper_neighbours(const Box& block, const Grid& grid);

}  // namespace flamebrush::graph
