#pragma once

#include "graph/levels.hpp"
#include "graph/patch_program.hpp"

namespace flamebrush::graph {

/// How one thread works on patches.
struct PatchSize {
  Index edge = 0;
  Index3 margin{};
  Index work_bytes = 0;  ///< For its sweeps.
  Index n_bytes = 0;     ///< In all.
};

/// The largest patches that are worthwhile on which these sinks fit in `n_bytes`, or else the smallest.
PatchSize patch_size(const Graph& graph, const std::vector<Sink>& sinks, const Refinement& refinement,
                     Index n_bytes);

/// One snapshot's leaves: the cells that no finer level covers, each on its own level.
struct Leaves {
  const Graph& graph;
  const Refinement& refinement;
  const RefinedSnapshot& snapshot;
  PatchSize size;
  std::vector<Patches> patches;  ///< By level.
  KnownAverages averages;

  /// For sinks with no filter, and no average that is not known. `origins` gets, for each of the program's
  /// sinks, the position of the one that it is part of.
  PatchProgram program(const std::vector<Sink>& sinks, int level,
                       std::vector<std::size_t>* origins = nullptr) const;
  /// A box of a level with more cells around it, as far as the level has any.
  Box with_margin(const Box& cells, Index margin, int level) const;

  /// The sinks' accumulators, which on the root hold all ranks' cells. Collective.
  std::vector<std::unique_ptr<statistics::Accumulator>> gather(
      const std::vector<Sink>& sinks, const Communicator& comm, Timings& timings,
      const std::function<void(double)>& progress) const;
  /// The same for a sink that takes patches.
  std::unique_ptr<statistics::Accumulator> deliver(const Sink& sink, const Communicator& comm,
                                                   Timings& timings,
                                                   const std::function<void(double)>& progress) const;
};

/// A sink that only asks for fields.
Sink field_sink(std::vector<NodeId> columns);
std::vector<NodeId> columns_of(const std::vector<Sink>& sinks);

}  // namespace flamebrush::graph
