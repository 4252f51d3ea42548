#include "analysis/cross_section.hpp"

#include <algorithm>

#include "core/geometry.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

bool is_operation(const graph::Node& node, Operation operation) {
  const auto* pointwise = node.as<graph::nodes::Pointwise>();
  return pointwise != nullptr && pointwise->operation == operation;
}

/// What a weight asks of a cell of this volume, split at each `and`.
std::vector<NodeId> conditions_in(const graph::Graph& graph, NodeId weight, NodeId volume) {
  std::vector<NodeId> all;
  for (; weight != volume && is_operation(graph[weight], Operation::where); weight = graph[weight].inputs[1])
    all.push_back(graph[weight].inputs[0]);
  std::vector<NodeId> parts;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const graph::Node& node = graph[all[i]];
    if (is_operation(node, Operation::logical_and)) {
      all.insert(all.end(), node.inputs.begin(), node.inputs.end());
    } else {
      parts.push_back(all[i]);
    }
  }
  return parts;
}

/// Whether a node of the coordinates varies within the planes across an axis.
bool varies_across(const graph::Graph& graph, NodeId node, int axis) {
  const std::vector<NodeId> sources = graph.ancestry({node});
  return std::any_of(sources.begin(), sources.end(), [&](NodeId id) {
    const auto* profile = graph[id].as<graph::nodes::Profile>();
    return profile != nullptr && profile->axis != axis;
  });
}

}  // namespace

std::optional<double> cross_section(Study& study, const Sampling& sampling, int axis, const Named& surface,
                                    bool is_ready) {
  graph::Graph& graph = study.graph();
  const Grid& grid = study.grid();
  const double whole = section_area(grid, axis);
  const NodeId volume = study.lower_internal("cell_volume * fluid_fraction", {}).node();
  const NodeId weight = sampling.columns({}, false)[0];
  NodeId kept = graph.constant(1);
  for (const NodeId condition : conditions_in(graph, weight, volume)) {
    if (!graph.variables({condition}).empty()) {
      study.note(
          "a condition on the fields in `where` limits the integrals, but not the area of the flat flame.");
    } else if (varies_across(graph, condition, axis)) {
      kept = graph.pointwise(Operation::where, {condition, kept, graph.constant(0)});
    }
  }
  const bool has_mask = study.quantities().mask().is_active();
  if (!has_mask && graph.constant_value(kept)) return whole;
  if (graph.forgoes(graph::Correction::cross_section)) return whole;
  if (!has_mask && !is_ready) return std::nullopt;

  const statistics::Moments by_plane(statistics::Binning({statistics::Bins::of_indices(grid[axis].size())}),
                                     1);
  const auto* sections = study.gather({volume, graph.index(axis), kept}, by_plane);
  const auto* flame = study.gather({weight, graph.index(axis), surface.node()}, by_plane);
  if (sections == nullptr || flame == nullptr) return std::nullopt;
  // This mean of the sections gives a flat flame an area ratio of 1, even where they change.
  double area = 0;
  double ratio = 0;
  for (Index plane = 0; plane < grid[axis].size(); ++plane) {
    const statistics::Summary section = sections->summary(plane, 0);
    const statistics::Summary part = flame->summary(plane, 0);
    if (part.count == 0 || !(section.mean > 0)) continue;
    const double fluid =
        has_mask ? section.weight / grid[axis].cell_width(plane) / static_cast<double>(study.n_snapshots())
                 : whole;
    area += part.mean * part.weight;
    ratio += part.mean * part.weight / (section.mean * fluid);
  }
  return ratio > 0 ? area / ratio : whole;
}

}  // namespace flamebrush::analysis
