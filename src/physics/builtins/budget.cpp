// What budgets are made of: derivatives by the chain rule, and means over a bin.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "physics/bin_mean.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/chain_rule.hpp"

namespace flamebrush::physics {
namespace {

using graph::NodeId;
using numerics::StencilKind;

NodeId rate_of_variable(const Frame& frame, const std::string& name) {
  const std::vector<Variable>& variables = frame.setup().variables;
  const auto holds = [&](const auto& wanted) {
    return std::any_of(variables.begin(), variables.end(), wanted);
  };
  if (holds([&](const Variable& one) { return one.name == "ddt_" + name; }))
    return frame.graph().read("ddt_" + name);
  const bool has_others = holds([](const Variable& one) { return one.name.starts_with("ddt_"); });
  if (has_others && name == "p") {
    log::note("the data holds no ddt_p, so ddt(...) takes the pressure as steady.");
    return frame.graph().constant(0);
  }
  log::note(fmt::format(
      "the data holds no {} and is no series of snapshots with times, so results that need a time "
      "derivative are empty, such as a budget's left side and residual. Select a snapshot's neighbours too; "
      "`input.time_step` gives a series its times.",
      has_others ? "ddt_" + name : "variables ddt_<name>"));
  return frame.graph().constant(NAN);
}

Value time_derivative(Frame& frame) {
  graph::Graph& graph = frame.graph();
  bool is_known = true;
  ChainRule rule(graph, [&](NodeId node) -> std::optional<NodeId> {
    if (graph[node].as<graph::nodes::Time>()) return graph.constant(1);
    if (graph[node].as<graph::nodes::Profile>()) return graph.constant(0);
    const auto* read = graph[node].as<graph::nodes::Read>();
    if (read == nullptr) return std::nullopt;
    const NodeId rate = rate_of_variable(frame, std::string(read->variable));
    is_known = is_known && rate != graph.constant(NAN);
    return rate;
  });
  Value rate = graph::Algebra::map(frame("f"), std::ref(rule));
  // A stencil would turn the constant NaN into 0.
  if (!is_known) std::fill(rate.components.begin(), rate.components.end(), graph.constant(NAN));
  if (rate.dimension) rate.dimension = *rate.dimension * *graph::dimension_of("1/s");
  return rate;
}

/// The nodes that no stencil may cross: roots and choices, the arithmetic under a root, and all that follows.
std::vector<bool> rough_nodes(const graph::Algebra& algebra, const Value& value) {
  const graph::Graph& graph = algebra.graph();
  const std::vector<NodeId> nodes = graph.ancestry(value.components);
  std::vector<bool> rough(graph.size());
  const auto is = [&](NodeId node, graph::Operation operation) {
    const auto* pointwise = graph[node].as<graph::nodes::Pointwise>();
    return pointwise != nullptr && pointwise->operation == operation;
  };
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    if (!rough[*node] && !is(*node, graph::Operation::sqrt)) continue;
    rough[*node] = true;
    for (const NodeId input : graph[*node].inputs)
      rough[input] = graph[input].as<graph::nodes::Pointwise>() != nullptr;
  }
  for (const NodeId node : nodes) {
    if (graph[node].as<graph::nodes::Pointwise>() == nullptr) continue;
    rough[node] = rough[node] || (is(node, graph::Operation::where) && !algebra.is_limit_on_axis(node));
    for (const NodeId input : graph[node].inputs) rough[node] = rough[node] || rough[input];
  }
  return rough;
}

/// The derivative of a smooth node. That of a first derivative is an entry of the Hessian.
NodeId by_stencil(const graph::Algebra& algebra, NodeId node, int axis) {
  const graph::Node smooth = algebra.graph()[node];
  const auto* stencil = smooth.as<graph::nodes::Stencil>();
  if (stencil != nullptr &&
      algebra.stencil(StencilKind::first, stencil->axis, scalar(smooth.inputs[0])).node() == node)
    return algebra.hessian(scalar(smooth.inputs[0])).components[3 * stencil->axis + axis];
  return algebra.stencil(StencilKind::first, axis, scalar(node)).node();
}

Value chain_gradient(Frame& frame) {
  const Value value = frame("f");
  Value gradient = frame.algebra().grad(value);
  const std::vector<bool> rough = rough_nodes(frame.algebra(), value);
  const auto along = [&](int axis) {
    ChainRule rule(frame.graph(), [&](NodeId node) {
      return rough[node] ? std::nullopt : std::optional(by_stencil(frame.algebra(), node, axis));
    });
    return graph::Algebra::map(value, std::ref(rule));
  };
  for (int axis = 0; axis < 3; ++axis) {
    const Value derivative = axis == 2 && frame.setup().grid.is_axisymmetric()
                                 ? frame.algebra().around(value, along(0))
                                 : along(axis);
    for (std::size_t i = 0; i < value.components.size(); ++i)
      gradient.components[3 * i + axis] = derivative.components[i];
  }
  return gradient;
}

Value bin_mean(Frame& frame) {
  const Value weight = frame("weight");
  graph::require_rank(weight, 0, 0, "a weight must be a scalar");
  const auto refuse = [](std::size_t, const double* const*, double* const*) {
    throw InputError(
        "bin_mean(...) has a meaning only in the terms of a `budget`. Elsewhere, use mean(...) or `given`.");
  };
  graph::Graph& graph = frame.graph();
  return graph::Algebra::map(frame("f"), [&](NodeId node) {
    if (graph.constant_value(node)) return node;
    return graph.kernel({std::string(bin_mean_kernel), "", 1, refuse, false}, {weight.node(), node}, 0);
  });
}

}  // namespace

void add_budget_builtins(Builtins& all) {
  all["ddt"] = time_derivative;
  all["chain_grad"] = chain_gradient;
  all["bin_mean"] = bin_mean;
  all["balance"] = [](Frame&) -> Value {
    throw InputError(
        "it is a whole budget, not a field. Name it under `of` in an analysis of `type: budget`.");
  };
}

}  // namespace flamebrush::physics
