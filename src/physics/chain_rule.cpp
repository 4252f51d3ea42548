#include "physics/chain_rule.hpp"

#include <numbers>

namespace flamebrush::physics {
namespace {

using graph::NodeId;
using graph::Operation;

/// A node with arithmetic, so that the rules read as formulas.
struct Term {
  graph::Graph* graph;
  NodeId id;

  Term number(double value) const { return {graph, graph->constant(value)}; }
  Term of(Operation operation) const { return {graph, graph->pointwise(operation, {id})}; }
  Term with(Operation operation, Term other) const {
    return {graph, graph->pointwise(operation, {id, other.id})};
  }
  /// a where this holds, else b.
  Term choose(Term a, Term b) const {
    return a.id == b.id ? a : Term{graph, graph->pointwise(Operation::where, {id, a.id, b.id})};
  }
  Term operator+(Term other) const { return with(Operation::add, other); }
  Term operator-(Term other) const { return with(Operation::subtract, other); }
  Term operator*(Term other) const { return with(Operation::multiply, other); }
  Term operator/(Term other) const { return with(Operation::divide, other); }
  Term operator-() const { return of(Operation::negate); }
};

/// df/da of f = operation(a).
Term slope_of(Operation operation, Term a, Term f) {
  const Term one = a.number(1);
  switch (operation) {
    case Operation::abs:
      return a.of(Operation::sign);
    case Operation::sqrt:  // Taken as 0 at the kink of a vector's length.
      return f.choose(a.number(0.5) / f, a.number(0));
    case Operation::exp:
      return f;
    case Operation::log:
      return one / a;
    case Operation::log10:
      return a.number(std::numbers::log10e) / a;
    case Operation::sin:
      return a.of(Operation::cos);
    case Operation::cos:
      return -a.of(Operation::sin);
    case Operation::tan:
      return one + f * f;
    case Operation::asin:
      return one / (one - a * a).of(Operation::sqrt);
    case Operation::acos:
      return -one / (one - a * a).of(Operation::sqrt);
    case Operation::atan:
      return one / (one + a * a);
    case Operation::sinh:
      return a.of(Operation::cosh);
    case Operation::cosh:
      return a.of(Operation::sinh);
    case Operation::tanh:
      return one - f * f;
    case Operation::erf:
      return a.number(2 * std::numbers::inv_sqrtpi) * (-(a * a)).of(Operation::exp);
    default:
      return a.number(-1);  // negate
  }
}

}  // namespace

NodeId ChainRule::operator()(NodeId node) {
  if (graph_.is_pending(node)) return node;
  if (graph_.constant_value(node)) return graph_.constant(0);
  if (const auto found = known_.find(node); found != known_.end()) return found->second;
  const std::optional<NodeId> end = ends_(node);
  const NodeId derivative = end ? *end : by_rule(node);
  return known_[node] = derivative;
}

NodeId ChainRule::by_rule(NodeId id) {
  const graph::Node node = graph_[id];  // A copy, since the graph grows.
  if (const auto* stencil = node.as<graph::nodes::Stencil>())
    return graph_.stencil(*stencil, (*this)(node.inputs[0]));
  if (const auto* filter = node.as<graph::nodes::Filter>())
    return graph_.filter(*filter, (*this)(node.inputs[0]));
  if (const auto* average = node.as<graph::nodes::Average>())
    return graph_.average(average->axis, node.inputs[0], (*this)(node.inputs.back()));
  if (const auto* output = node.as<graph::nodes::Output>()) return of_kernel(node.inputs[0], output->index);
  return of_operation(id, std::get<graph::nodes::Pointwise>(node.kind).operation, node.inputs);
}

NodeId ChainRule::of_operation(NodeId node, Operation operation, const std::vector<NodeId>& operands) {
  const Term f{&graph_, node};
  const Term a{&graph_, operands.front()};
  const Term b{&graph_, operands.back()};
  const auto d = [&](Term term) { return Term{&graph_, (*this)(term.id)}; };
  switch (operation) {
    case Operation::add:
      return (d(a) + d(b)).id;
    case Operation::subtract:
      return (d(a) - d(b)).id;
    case Operation::multiply:
      return (d(a) * b + a * d(b)).id;
    case Operation::divide:
      return ((d(a) - f * d(b)) / b).id;
    case Operation::power:
      return (b * a.with(Operation::power, b - b.number(1)) * d(a) + f * a.of(Operation::log) * d(b)).id;
    case Operation::min:
      return a.with(Operation::less, b).choose(d(a), d(b)).id;
    case Operation::max:
      return b.with(Operation::less, a).choose(d(a), d(b)).id;
    case Operation::atan2:
      return ((b * d(a) - a * d(b)) / (a * a + b * b)).id;
    case Operation::where:
      return a.choose(d({&graph_, operands[1]}), d(b)).id;
    case Operation::sign:
    case Operation::floor:
    case Operation::is_finite:
    case Operation::logical_not:
    case Operation::less:
    case Operation::less_equal:
    case Operation::equal:
    case Operation::logical_and:
    case Operation::logical_or:
      return graph_.constant(0);
    default:
      return (slope_of(operation, a, f) * d(a)).id;
  }
}

/// A central difference over a step in which no input changes by more than 1e-5 of its size. Sizes count as
/// at least 1e-3, so that a species which is absent does not shrink the step to nothing.
NodeId ChainRule::of_kernel(NodeId kernel, std::size_t output) {
  const graph::Node call = graph_[kernel];
  const Term zero{&graph_, graph_.constant(0)};
  Term pace = zero;
  for (const NodeId input : call.inputs) {
    const Term size = Term{&graph_, input}.of(Operation::abs) + zero.number(1e-3);
    const Term own = Term{&graph_, (*this)(input)}.of(Operation::abs) / size;
    if (own.id != zero.id) pace = pace.with(Operation::max, own);
  }
  if (pace.id == zero.id) return zero.id;
  const Term step = zero.number(1e-5) / (pace + zero.number(1e-100));
  const auto after = [&](Term shift) {
    std::vector<NodeId> inputs;
    for (const NodeId input : call.inputs)
      inputs.push_back((Term{&graph_, input} + shift * Term{&graph_, (*this)(input)}).id);
    return Term{&graph_, graph_.kernel(std::get<graph::nodes::Kernel>(call.kind), inputs, output)};
  };
  return ((after(step) - after(-step)) / (step + step)).id;
}

}  // namespace flamebrush::physics
