#include "graph/probe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace flamebrush::graph {
namespace {

using Line = std::vector<double>;

/// A pointwise formula along a line through the grid, on which every field has some constant value.
class Probe {
 public:
  /// The line crosses the other axes at this share of their points.
  Probe(const Graph& graph, int axis, Line positions, double share)
      : graph_(graph), axis_(axis), positions_(std::move(positions)), share_(share) {}

  const Line& operator()(NodeId id) {
    if (const auto known = lines_.find(id); known != lines_.end()) return known->second;
    const Node& node = graph_[id];
    Line line(positions_.size(),
              graph_.constant_value(id).value_or(0.3 + 1e-4 * static_cast<double>(node.fingerprint % 4001)));
    if (const auto* profile = node.as<nodes::Profile>()) {
      std::fill(
          line.begin(), line.end(),
          profile->values[static_cast<std::size_t>(share_ * static_cast<double>(profile->values.size()))]);
      if (node.of_coordinate[axis_]) line = positions_;
    } else if (const auto* pointwise = node.as<nodes::Pointwise>()) {
      std::vector<const double*> operands;
      for (const NodeId input : node.inputs) operands.push_back((*this)(input).data());
      apply(pointwise->operation, line.size(), operands.data(), line.data());
    }
    return lines_[id] = std::move(line);
  }

 private:
  const Graph& graph_;
  int axis_;
  Line positions_;  ///< [m]
  double share_;
  std::map<NodeId, Line> lines_;
};

}  // namespace

double at_arbitrary_state(const Graph& graph, NodeId node) {
  return Probe(graph, 0, {graph.grid()[0][0]}, 0.5)(node)[0];
}

void Graph::check_seam(NodeId id, int axis) {
  if (is_pending(id)) return;
  const NodeId input = nodes_[id].inputs[0];
  const Axis& points = grid_[axis];
  if (!points.is_periodic() || !nodes_[input].of_coordinate[axis]) return;
  // The axis, and then what the formula would give for the cells that stand in beyond either end.
  Line positions = points.points();
  const std::size_t n = positions.size();
  positions.insert(positions.end(), {points[0] + points.length(), points.points().back() - points.length()});
  for (const double share : {0.5, 0.23, 0.81}) {
    const Line line = Probe(*this, axis, positions, share)(input);
    const auto [low, high] = std::minmax_element(line.begin(), line.end());
    const double jump = std::max(std::abs(line[n] - line[0]), std::abs(line[n + 1] - line[n - 1]));
    if (!(jump > 1e-3 * (*high - *low) + 1e-12 * std::abs(*high))) continue;
    doubt({fmt::format("this differentiates or filters a function of {0} that is not periodic, though {0} "
                       "is. The result is wrong near the ends of {0}.",
                       axis_names[axis]),
           fmt::format("Treat the part that depends on {} by hand, or keep away from the ends with `where`.",
                       axis_names[axis]),
           id});
    return;
  }
}

}  // namespace flamebrush::graph
