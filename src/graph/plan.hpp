#pragma once

#include <filesystem>
#include <set>

#include "graph/window.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::graph {

/// What a process may use.
struct Resources {
  Communicator comm;
  Index memory_bytes = Index{1} << 30;
  std::filesystem::path scratch = ".";
  /// The blocks that the snapshots are bound to, as in situ. Without them, any rank can read any box.
  std::optional<Partition> partition;
  Index reserved_bytes = 0;  ///< The part of the memory that others take, such as the program itself.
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
  Index field_cells = 0;         ///< The size of the largest stored field on any rank, ghosts included.
  Index work_bytes = 0;          ///< For a sweep's tiles and reads, or a filter's pencils, or a consumer.
  Index filter_table_bytes = 0;  ///< For the weights of one filter at a time, or of all if there is room.
  Index peak_bytes = 0;          ///< Without the reserved ones.
  Index scratch_bytes = 0;

  /// Each rank's share of a window, in the window's indices.
  Partition partition_of(const Window& window) const;
};

/// Throws InputError, naming a budget that would do, if the job cannot fit. Reads no field.
Plan make_plan(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources);

/// The least peak_bytes of any plan. It is found without taking more than the resources give.
Index least_plan_bytes(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources);

/// Work of this size with a margin for what is too small to count, and for the allocator's waste.
Index with_margin(Index n_bytes);

/// Throws the InputError for a budget that is too small.
[[noreturn]] void refuse_budget(Index memory_bytes, Index needed_bytes);

/// The accumulator of a nodes::Average.
statistics::Moments plane_moments(const Graph& graph, NodeId average);

/// The box of a captured field on the rank that owns `block` of `grid`.
Box with_upper_neighbours(const Box& block, const Grid& grid);

}  // namespace flamebrush::graph
