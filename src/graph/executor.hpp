#pragma once

#include "core/timings.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "graph/plan.hpp"

namespace flamebrush::graph {

/// The values of an Average node, on every rank, from the root's moments. Collective.
std::vector<double> shared_means(const Graph& graph, NodeId average, const statistics::Accumulator& on_root,
                                 const Communicator& comm);

/// Feeds sinks from one snapshot after another, within a memory budget, on all ranks and threads.
class Executor {
 public:
  /// Plans the work. The graph must outlive the executor, and may grow meanwhile.
  Executor(const Graph& graph, std::vector<Sink> sinks, Resources resources);
  ~Executor();

  const Plan& plan() const { return plan_; }

  /// Returns an accumulator for each sink (null without a prototype), which on the root holds all ranks'
  /// samples. `progress` gets the share done now and then, and may throw to stop the run. Adds to `timings`.
  /// Collective.
  std::vector<std::unique_ptr<statistics::Accumulator>> run(
      const Snapshot& snapshot, Timings& timings,
      const std::function<void(double)>& progress = [](double) {});

 private:
  class Run;

  const Graph& graph_;
  std::vector<Sink> sinks_;
  Resources resources_;
  Plan plan_;
  std::vector<Buffer>
      spare_memory_;  ///< Of freed fields, since fresh pages must first be cleared by the system.
};

}  // namespace flamebrush::graph
