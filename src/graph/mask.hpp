#pragma once

#include <map>

#include "graph/sink.hpp"

namespace flamebrush::graph {

/// The cells that are data. Expressions are lowered as if all were, and pass through here on their way to a
/// sink.
class Mask {
 public:
  /// `fluid` is the share of each cell that is data: finite, and 0 in a cell that is not.
  Mask(Graph& graph, NodeId fluid) : graph_(graph), fluid_(fluid) {}

  NodeId fluid() const { return fluid_; }
  /// Whether any cell may be left out.
  bool is_active() const { return !graph_.constant_value(fluid_); }

  /// The sink of the same fields, into which nothing leaks from other cells: stencils turn one-sided beside
  /// them, and a filter is bar(fluid f) / bar(fluid). An accumulator gives them no weight, and a consumer
  /// finds NaN there.
  Sink apply(Sink sink);

 private:
  NodeId rewrite(NodeId id);
  NodeId numerator(NodeId filter);

  Graph& graph_;
  NodeId fluid_;
  std::map<NodeId, NodeId> rewritten_;
};

}  // namespace flamebrush::graph
