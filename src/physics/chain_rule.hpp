#pragma once

#include "graph/graph.hpp"

namespace flamebrush::physics {

/// Differentiates nodes of a graph with respect to one variable, by adding the nodes of their derivatives.
/// Stencils, filters and averages commute with it. Kernels are differenced along the change of their inputs.
class ChainRule {
 public:
  /// Gives the derivative of each node at which the chain ends, and nothing for the others.
  /// It must answer for stored variables, coordinates and the time.
  using Ends = std::function<std::optional<graph::NodeId>(graph::NodeId)>;

  ChainRule(graph::Graph& graph, Ends ends) : graph_(graph), ends_(std::move(ends)) {}

  graph::NodeId operator()(graph::NodeId node);

 private:
  graph::NodeId by_rule(graph::NodeId node);
  graph::NodeId of_operation(graph::NodeId node, graph::Operation operation,
                             const std::vector<graph::NodeId>& operands);
  graph::NodeId of_kernel(graph::NodeId kernel, std::size_t output);

  graph::Graph& graph_;
  Ends ends_;
  std::unordered_map<graph::NodeId, graph::NodeId> known_;
};

}  // namespace flamebrush::physics
