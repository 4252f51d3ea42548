// Which nodes are even or odd in the radius, so that their stencils may read across the axis of symmetry.
#include <algorithm>

#include "graph/graph.hpp"

namespace flamebrush::graph {
namespace {

using numerics::Parity;

Parity product(Parity a, Parity b) {
  if (a == Parity::unknown || b == Parity::unknown) return Parity::unknown;
  return a == b ? Parity::even : Parity::odd;
}

/// Of a sum of two nodes, or a choice between them. Zero is both even and odd.
Parity shared(const Graph& graph, NodeId a, NodeId b) {
  if (graph.constant_value(a) == 0.0) return graph[b].parity;
  return graph.constant_value(b) == 0.0 || graph[a].parity == graph[b].parity ? graph[a].parity
                                                                              : Parity::unknown;
}

Parity of_any_function(const Graph& graph, const std::vector<NodeId>& inputs) {
  const auto is_even = [&](NodeId input) { return graph[input].parity == Parity::even; };
  return std::all_of(inputs.begin(), inputs.end(), is_even) ? Parity::even : Parity::unknown;
}

Parity of_operation(const Graph& graph, Operation operation, const std::vector<NodeId>& inputs) {
  const Parity first = graph[inputs.front()].parity;
  const Parity last = graph[inputs.back()].parity;
  switch (operation) {
    case Operation::negate:
    case Operation::mark_gap:
      return last;
    case Operation::add:
    case Operation::subtract:
      return shared(graph, inputs[0], inputs[1]);
    case Operation::multiply:
    case Operation::divide:
      return product(first, last);
    case Operation::where:
      return first == Parity::even ? shared(graph, inputs[1], inputs[2]) : Parity::unknown;
    default:
      return of_any_function(graph, inputs);
  }
}

}  // namespace

Parity Graph::parity_of(const Node& node) const {
  if (const auto* read = node.as<nodes::Read>()) {
    const auto known = parities_.find(read->variable);
    return known != parities_.end() ? known->second : Parity::unknown;
  }
  if (const auto* profile = node.as<nodes::Profile>(); profile != nullptr && profile->axis == 0)
    return node.of_coordinate[0] ? Parity::odd : Parity::unknown;
  if (const auto* average = node.as<nodes::Average>())
    return average->axis == 0 ? nodes_[node.inputs.back()].parity : Parity::even;
  if (const auto* pointwise = node.as<nodes::Pointwise>())
    return of_operation(*this, pointwise->operation, node.inputs);
  if (const auto* stencil = node.as<nodes::Stencil>()) {
    const bool turns = stencil->axis == 0 && stencil->kind != numerics::StencilKind::second &&
                       stencil->kind != numerics::StencilKind::to_face;
    return product(nodes_[node.inputs[0]].parity, turns ? Parity::odd : Parity::even);
  }
  return of_any_function(*this, node.inputs);
}

}  // namespace flamebrush::graph
