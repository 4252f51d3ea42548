#pragma once

#include "graph/graph.hpp"

/// Questions about a pointwise formula that are answered by trying it, without any data.
namespace flamebrush::graph {

/// Its value if every field in it has some fixed value of order 1. An identity holds there, and little else
/// does.
double at_arbitrary_state(const Graph& graph, NodeId node);

}  // namespace flamebrush::graph
