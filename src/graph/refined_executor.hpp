#pragma once

#include "graph/executor.hpp"
#include "graph/leaves.hpp"

namespace flamebrush::graph {

/// Feeds sinks from one snapshot of a refined mesh after another.
///
/// What needs no filter is gathered on the leaves. What does, runs on the uniform grid of a level that
/// resolves the filter, through an ordinary Executor, whose variables are the filters' inputs as the leaves
/// compute them.
class RefinedExecutor {
 public:
  /// Plans the work. `fluid` is the node of the mask. The graph and the refinement must outlive the executor.
  RefinedExecutor(const Graph& graph, std::vector<Sink> sinks, const Refinement& refinement, NodeId fluid,
                  Resources resources);

  Index peak_bytes() const { return peak_bytes_; }
  Index scratch_bytes() const { return scratch_bytes_; }
  /// The level of each sink that is filtered; none for the others.
  std::vector<std::optional<int>> filter_levels() const;

  /// As Executor::run.
  std::vector<std::unique_ptr<statistics::Accumulator>> run(
      const RefinedSnapshot& snapshot, Timings& timings, const std::function<void(double)>& progress) const;

 private:
  /// Work on a uniform grid.
  struct Uniform {
    int level;
    bool is_filtered;
    Selection cells;  ///< Of the level.
    Graph graph;
    std::vector<Sink> sinks;
    std::vector<std::size_t> origins;       ///< For each, the sink that it is part of.
    std::vector<std::vector<NodeId>> sets;  ///< What each pass reads.
  };

  /// The fields that the leaves must supply for a filtered sink. `are_mixed` is set if it uses one beside a
  /// filter.
  std::vector<NodeId> leaf_inputs(const Sink& sink, bool& are_mixed) const;
  int level_for(const Sink& sink) const;
  void add_filtered(int level, const std::vector<std::size_t>& positions);
  void add_captured(std::size_t position);
  void plan_uniform(Uniform& work);
  void find_averages(Leaves& leaves, Timings& timings) const;

  const Graph& graph_;
  std::vector<Sink> sinks_;
  const Refinement& refinement_;
  NodeId fluid_;
  Resources resources_;
  std::vector<bool> is_filtered_;  ///< By node: whether it depends on a filter,
  std::vector<bool> is_data_;      ///< on the snapshot,
  std::vector<bool> is_sized_;     ///< or on the size or the index of a cell.
  std::vector<std::size_t> on_leaves_;
  std::vector<std::size_t> by_patch_;
  std::vector<Uniform> uniform_;
  PatchSize size_;
  Index peak_bytes_ = 0;
  Index scratch_bytes_ = 0;
};

}  // namespace flamebrush::graph
