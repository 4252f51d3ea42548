#pragma once

#include "graph/value.hpp"

namespace flamebrush::physics {

/// A value held within bounds, as a node that clipped_cells can find.
graph::NodeId limit(graph::Graph& graph, graph::NodeId value, graph::NodeId low, graph::NodeId high);

/// 1 in the cells where any limit that the value depends on acts by more than rounding, else 0.
graph::NodeId clipped_cells(graph::Graph& graph, const graph::Value& value);

}  // namespace flamebrush::physics
