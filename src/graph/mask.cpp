#include "graph/mask.hpp"

#include <cmath>

namespace flamebrush::graph {
namespace {

bool is_ratio_of_equal_filters(const Graph& graph, const Node& node) {
  const auto* pointwise = node.as<nodes::Pointwise>();
  if (pointwise == nullptr || pointwise->operation != Operation::divide) return false;
  const auto* above = graph[node.inputs[0]].as<nodes::Filter>();
  const auto* below = graph[node.inputs[1]].as<nodes::Filter>();
  return above != nullptr && below != nullptr && above->kernel == below->kernel &&
         above->widths == below->widths;
}

}  // namespace

NodeId Mask::numerator(NodeId filter) {
  const NodeId input = rewritten_.at(graph_[filter].inputs[0]);
  return graph_.with_inputs(filter, {graph_.pointwise(Operation::weigh, {fluid_, input})});
}

NodeId Mask::rewrite(NodeId id) {
  const Node node = graph_[id];  // A copy, since the graph grows.
  if (id == fluid_) return id;
  if (const auto* filter = node.as<nodes::Filter>()) {
    const NodeId above = numerator(id);
    return graph_.divide(above, graph_.filter(*filter, fluid_));
  }
  // In a Favre filter, bar(fluid) cancels.
  if (is_ratio_of_equal_filters(graph_, node)) {
    const NodeId above = numerator(node.inputs[0]);
    return graph_.divide(above, numerator(node.inputs[1]));
  }
  std::vector<NodeId> inputs;
  for (const NodeId input : node.inputs) inputs.push_back(rewritten_.at(input));
  if (const auto* stencil = node.as<nodes::Stencil>()) {
    nodes::Stencil one_sided = *stencil;
    one_sided.beside_gaps = true;
    return graph_.stencil(one_sided, graph_.pointwise(Operation::mark_gap, {fluid_, inputs[0]}));
  }
  return graph_.with_inputs(id, std::move(inputs));
}

Sink Mask::apply(Sink sink) {
  if (!is_active() || sink.takes_all_cells) return sink;
  const std::size_t n_doubts = graph_.n_doubts();
  for (const NodeId id : graph_.ancestry(sink.columns)) {
    if (!rewritten_.contains(id)) rewritten_[id] = rewrite(id);
  }
  graph_.take_doubts(n_doubts);  // They repeat those of the expressions themselves.
  for (std::size_t i = 0; i < sink.columns.size(); ++i) {
    NodeId& column = sink.columns[i];
    column = rewritten_.at(column);
    if (sink.consume ? column != fluid_ : i == 0)
      column = graph_.pointwise(Operation::where, {fluid_, column, graph_.constant(sink.consume ? NAN : 0)});
  }
  return sink;
}

}  // namespace flamebrush::graph
