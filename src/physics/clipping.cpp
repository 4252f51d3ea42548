#include "physics/clipping.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::physics {
namespace {

using graph::NodeId;

/// Filtered fields of order 1 are exact to 1e-10.
constexpr double rounding = 1e-9;

/// Inputs: value, low, high. Outputs: the limited value, which keeps a NaN, and whether it was clipped.
void run_limit(std::size_t size, const double* const* in, double* const* out) {
  const double* values = in[0];
  const double* low = in[1];
  const double* high = in[2];
  if (double* limited = out[0]) {
    for (std::size_t i = 0; i < size; ++i) limited[i] = std::min(std::max(values[i], low[i]), high[i]);
  }
  if (double* clipped = out[1]) {
    for (std::size_t i = 0; i < size; ++i)
      clipped[i] = std::max(low[i] - values[i], values[i] - high[i]) > rounding ? 1 : 0;
  }
}

graph::nodes::Kernel limit_kernel() { return {"clipping", "", 2, run_limit, false}; }

}  // namespace

NodeId limit(graph::Graph& graph, NodeId value, NodeId low, NodeId high) {
  return graph.kernel(limit_kernel(), {value, low, high}, 0);
}

NodeId clipped_cells(graph::Graph& graph, const graph::Value& value) {
  const graph::nodes::Kernel kernel = limit_kernel();
  std::vector<NodeId> flags;
  for (const NodeId id : graph.ancestry(value.components)) {
    if (graph.is_pending(id)) return id;
    const auto* call = graph[id].as<graph::nodes::Kernel>();
    if (call != nullptr && call->name == kernel.name)
      flags.push_back(graph.kernel(kernel, std::vector(graph[id].inputs), 1));
  }
  // Ids depend on what was lowered before, and a resumed run must arrive at the same node.
  std::sort(flags.begin(), flags.end(),
            [&](NodeId a, NodeId b) { return graph[a].fingerprint < graph[b].fingerprint; });
  NodeId any = flags.empty() ? graph.constant(0) : flags[0];
  for (std::size_t i = 1; i < flags.size(); ++i)
    any = graph.pointwise(graph::Operation::max, {any, flags[i]});
  return any;
}

}  // namespace flamebrush::physics
