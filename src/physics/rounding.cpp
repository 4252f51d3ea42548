#include "physics/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "physics/chain_rule.hpp"

namespace flamebrush::physics {
namespace {

using graph::NodeId;
using graph::Operation;

/// A node that is scale * input + shift.
struct Affine {
  NodeId input;
  double scale;
  double shift;
};

std::optional<Affine> as_affine(const graph::Graph& graph, NodeId id) {
  const auto* pointwise = graph[id].as<graph::nodes::Pointwise>();
  if (pointwise == nullptr) return std::nullopt;
  const NodeId a = graph[id].inputs.front();
  const NodeId b = graph[id].inputs.back();
  if (pointwise->operation == Operation::negate) return Affine{a, -1, 0};
  const bool number_first = graph.constant_value(a).has_value();
  const std::optional<double> number = graph.constant_value(number_first ? a : b);
  if (!number) return std::nullopt;
  const NodeId field = number_first ? b : a;
  switch (pointwise->operation) {
    case Operation::add:
      return Affine{field, 1, *number};
    case Operation::subtract:
      return number_first ? Affine{field, -1, *number} : Affine{field, 1, -*number};
    case Operation::multiply:
      return Affine{field, *number, 0};
    case Operation::divide:
      return number_first ? std::nullopt : std::optional(Affine{field, 1 / *number, 0});
    default:
      return std::nullopt;
  }
}

/// The node's value where the field that it only shifts and scales is zero.
double origin_of(const graph::Graph& graph, NodeId id) {
  const std::optional<Affine> affine = as_affine(graph, id);
  return affine ? affine->scale * origin_of(graph, affine->input) + affine->shift : 0;
}

/// Where it can, it states a node's noise by that node's own values, so that nothing is read a second time.
class NoiseRules {
 public:
  NoiseRules(graph::Graph& graph, const Setup& setup) : graph_(graph), setup_(setup) {}

  std::optional<Noise> operator()(NodeId id) {
    if (const auto found = known_.find(id); found != known_.end()) return found->second;
    const std::optional<Noise> noise = by_rule(id);
    return known_[id] = noise;
  }

  std::optional<Noise> sum(const std::optional<Noise>& a, const std::optional<Noise>& b) {
    if (!a || !b) return a ? a : b;
    Noise total = a->field == b->field && a->origin == b->origin
                      ? Noise{a->field, a->factor + b->factor, a->origin}
                      : Noise{graph_.add(size_of(*a), size_of(*b))};
    for (int axis = 0; axis < 3; ++axis) total.lengths[axis] = std::min(a->lengths[axis], b->lengths[axis]);
    return total;
  }

 private:
  NodeId size_of(const Noise& noise) {
    const NodeId distance = graph_.subtract(noise.field, graph_.constant(noise.origin));
    return graph_.multiply(graph_.pointwise(Operation::abs, {distance}), graph_.constant(noise.factor));
  }

  std::optional<Noise> by_rule(NodeId id) {
    const graph::Node node = graph_[id];  // A copy, since the graph grows.
    const bool is_output = node.as<graph::nodes::Output>() != nullptr;
    if (node.as<graph::nodes::Read>() != nullptr ||
        (is_output && graph_[node.inputs[0]].as<graph::nodes::Kernel>()->expensive)) {
      const double rounding = coarsest_rounding(graph_, setup_, {id});
      return rounding > 0 ? std::optional(Noise{id, rounding}) : std::nullopt;
    }
    if (is_output) return by_slopes(id, graph_[node.inputs[0]].inputs);
    if (const auto* stencil = node.as<graph::nodes::Stencil>()) return differenced(*stencil, node.inputs[0]);
    if (const auto* filter = node.as<graph::nodes::Filter>()) return filtered(id, *filter, node.inputs[0]);
    const auto* pointwise = node.as<graph::nodes::Pointwise>();
    if (pointwise == nullptr) return std::nullopt;  // Exact, or an average over many cells.
    if (const std::optional<Affine> affine = as_affine(graph_, id)) return scaled(id, *affine);

    const bool is_product =
        pointwise->operation == Operation::multiply || pointwise->operation == Operation::divide;
    const auto is_relative = [&](NodeId input) {
      const std::optional<Noise> noise = (*this)(input);
      return !noise || (noise->field == input && noise->origin == 0);
    };
    if (!is_product || !std::all_of(node.inputs.begin(), node.inputs.end(), is_relative))
      return by_slopes(id, node.inputs);
    std::optional<Noise> total;  // Relative errors add.
    for (const NodeId input : node.inputs) {
      std::optional<Noise> part = (*this)(input);
      if (part) part->field = id;
      total = sum(total, part);
    }
    return total;
  }

  std::optional<Noise> scaled(NodeId id, const Affine& affine) {
    std::optional<Noise> noise = (*this)(affine.input);
    if (noise && noise->field == affine.input)
      return Noise{id, noise->factor, affine.scale * noise->origin + affine.shift, noise->lengths};
    if (noise) noise->factor *= std::abs(affine.scale);
    return noise;
  }

  std::optional<Noise> differenced(const graph::nodes::Stencil& stencil, NodeId input) {
    std::optional<Noise> noise = (*this)(input);
    if (!noise || stencil.kind == numerics::StencilKind::to_face) return noise;
    const Axis& axis = graph_.grid()[stencil.axis];
    std::vector<double> gains;
    for (Index i = 0; i < axis.size(); ++i) {
      const double step =
          std::max({axis.cell_width(i), stencil.coarse_spacing, noise->lengths[stencil.axis]});
      gains.push_back(stencil.kind == numerics::StencilKind::second ? 4 / (step * step) : 1 / step);
    }
    const NodeId gain = graph_.profile(stencil.axis, std::move(gains));
    if (const std::optional<double> uniform = graph_.constant_value(gain))
      return Noise{noise->field, noise->factor * *uniform, noise->origin, noise->lengths};
    return Noise{graph_.multiply(size_of(*noise), gain), 1, 0, noise->lengths};
  }

  /// Rounding turns a gentle slope into steps, which a filter smooths but does not lower. Noise matters only
  /// where a field is all but uniform, so there a cell's own stands for that of its neighbours.
  std::optional<Noise> filtered(NodeId id, const graph::nodes::Filter& filter, NodeId input) {
    std::optional<Noise> noise = (*this)(input);
    if (!noise) return noise;
    if (noise->field == input) noise->field = id;
    for (int axis = 0; axis < 3; ++axis)
      noise->lengths[axis] = std::hypot(noise->lengths[axis], filter.widths[axis]);
    return noise;
  }

  /// The sum over the inputs of each one's noise, times the size of the slope along it.
  std::optional<Noise> by_slopes(NodeId id, const std::vector<NodeId> inputs) {
    std::optional<Noise> total;
    for (auto input = inputs.begin(); input != inputs.end(); ++input) {
      const std::optional<Noise> noise = (*this)(*input);
      if (!noise || std::find(inputs.begin(), input, *input) != input) continue;
      const NodeId change = ChainRule(graph_, [&](NodeId node) -> std::optional<NodeId> {
        if (node == id) return std::nullopt;
        return node == *input ? size_of(*noise) : graph_.constant(0);
      })(id);
      if (change != graph_.constant(0)) total = sum(total, Noise{change, 1, 0, noise->lengths});
    }
    return total;
  }

  graph::Graph& graph_;
  const Setup& setup_;
  std::unordered_map<NodeId, std::optional<Noise>> known_;
};

}  // namespace

double coarsest_rounding(const graph::Graph& graph, const Setup& setup, const std::vector<NodeId>& nodes) {
  double coarsest = 0;
  for (const std::string& variable : graph.variables(nodes)) {
    if (const auto found = setup.storage.find(variable); found != setup.storage.end())
      coarsest = std::max(coarsest, found->second.rounding);
  }
  return coarsest;
}

double rounding_near(const graph::Graph& graph, const Setup& setup, NodeId node, double value) {
  const double rounding = coarsest_rounding(graph, setup, {node});
  return rounding > 0 ? rounding * std::abs(value - origin_of(graph, node)) : 0;
}

std::optional<Noise> rounding_noise(graph::Graph& graph, const Setup& setup, const graph::Value& value) {
  if (coarsest_rounding(graph, setup, value.components) == 0) return std::nullopt;
  NoiseRules rules(graph, setup);
  std::optional<Noise> total;
  for (const NodeId component : value.components) total = rules.sum(total, rules(component));
  return total;
}

}  // namespace flamebrush::physics
