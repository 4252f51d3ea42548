#pragma once

#include "core/threads.hpp"
#include "core/timings.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "graph/program.hpp"
#include "graph/window.hpp"

namespace flamebrush::graph {

/// One accumulator for each thread.
using LaneAccumulators = std::vector<std::unique_ptr<statistics::Accumulator>>;

/// What a window's sweeps read and write.
struct Workspace {
  const Graph& graph;
  const std::vector<Sink>& sinks;
  const Snapshot& snapshot;
  const Stencils& stencils;
  Index first_plane;  ///< The snapshot's plane that is plane 0 of the window.
  Index work_bytes;

  std::map<NodeId, Field>& fields;
  std::map<std::size_t, Captured>& captures;       ///< By sink.
  std::vector<LaneAccumulators>& accumulators;     ///< By sink.
  std::vector<LaneAccumulators> averaging;         ///< By the current pass's averages.
  std::map<NodeId, std::vector<double>> averages;  ///< The finished ones: one value, or one for each plane.
  bool is_patch = false;  ///< Of a refined mesh, where each thread has one to itself.

  int n_lanes() const { return is_patch ? 1 : n_threads(); }
};

/// Runs a program over a box on all threads. Each thread reads a brick of cells at a time, while the system
/// fetches its next ones, and works through it tile by tile. The threads' shares are fixed, so results repeat
/// bit for bit. `progress` gets the share done from one thread at a time, and may throw to stop the sweep.
void sweep(const Program& program, Workspace& workspace, const Box& box,
           const std::function<void(double)>& progress, Timings& timings);

}  // namespace flamebrush::graph
