// Calculus on rings. Going along z at the radius x turns the directions x and z at the rate 1 / x, so the
// derivative of a field along z is (R a) / x, where R turns each index: (R v)_x = -v_z and (R v)_z = v_x.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "graph/value.hpp"

namespace flamebrush::graph {
namespace {

using numerics::StencilKind;

/// A sum of a value's components: the factor of each.
using Combination = std::vector<double>;

Combination single(const Value& a, std::size_t component) {
  Combination factors(a.components.size());
  factors[component] = 1;
  return factors;
}

/// What a sum of the components of R a is in those of a.
Combination turned(const Combination& factors) {
  Combination result(factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (std::size_t stride = 1; stride < factors.size(); stride *= 3) {
      const std::size_t axis = i / stride % 3;
      if (axis == 0) result[i + 2 * stride] -= factors[i];
      if (axis == 2) result[i - 2 * stride] += factors[i];
    }
  }
  return result;
}

Value sum_of(Graph& graph, const Combination& factors, const Value& a) {
  NodeId sum = graph.constant(0);
  for (std::size_t i = 0; i < factors.size(); ++i)
    sum = graph.add(sum, graph.multiply(graph.constant(factors[i]), a.components[i]));
  return {{sum}, a.dimension, a.numbers};
}

/// Whether a component changes its sign across the axis, as those with an odd number of x and z do.
bool is_odd(const Value& a, std::size_t component) {
  const std::string axes = a.suffix(component);
  return (std::ssize(axes) - std::count(axes.begin(), axes.end(), 'y')) % 2 == 1;
}

/// Zero on the axis alone. Unlike the radius, it is even.
NodeId off_axis(Graph& graph) { return graph.multiply(graph.coordinate(0), graph.coordinate(0)); }

}  // namespace

NodeId Graph::ring_length() {
  if (!grid_.is_axisymmetric()) return constant(1);
  const Axis& radius = grid_[0];
  // A coarse cell that a region cuts has the mean radius of its part inside.
  if (is_refined_ && radius.is_uniform())
    return multiply(constant(2 * std::numbers::pi), profile(0, radius.points()));
  std::vector<double> middles;
  bool is_centred = true;
  for (Index i = 0; i < radius.size() && !radius.is_uniform(); ++i) {
    middles.push_back((radius.face(i) + radius.face(i + 1)) / 2);
    is_centred = is_centred && std::abs(middles[i] - radius[i]) <= 1e-12 * middles[i];
  }
  return multiply(constant(2 * std::numbers::pi),
                  is_centred ? coordinate(0) : profile(0, std::move(middles)));
}

Value Algebra::over_radius(const Value& a, const Value& slope) const {
  Value quotient = divide(a, {{graph_->coordinate(0)}, dimension_of("m")});
  for (std::size_t i = 0; i < a.components.size() && graph_->grid()[0][0] == 0; ++i) {
    NodeId& node = quotient.components[i];
    if (graph_->constant_value(node) != 0.0)
      node = graph_->pointwise(Operation::where, {off_axis(*graph_), node, slope.components[i]});
  }
  return quotient;
}

bool Algebra::is_limit_on_axis(NodeId id) const {
  const auto* pointwise = (*graph_)[id].as<nodes::Pointwise>();
  if (!graph_->grid().is_axisymmetric() || pointwise == nullptr || pointwise->operation != Operation::where)
    return false;
  const NodeId condition = (*graph_)[id].inputs[0];
  return condition == off_axis(*graph_);
}

Value Algebra::around(const Value& a, const Value& slope) const {
  const auto turn = [&](const Value& value) {
    Value result = value;
    for (std::size_t i = 0; i < value.components.size(); ++i)
      result.components[i] = sum_of(*graph_, turned(single(value, i)), value).node();
    return result;
  };
  return over_radius(turn(a), turn(slope));
}

/// (da/dx) / x + (R R a) / x^2. In an odd component both terms grow as 1 / x towards the axis, and so would
/// their errors, so there it is d(a / x)/dx + (R R a + a) / x^2.
Value Algebra::twice_around(const Value& a) const {
  const auto slope = [&](const Value& value) { return stencil(StencilKind::first, 0, value); };
  // A quotient is differentiated again, so its limit on the axis must be the more accurate.
  const Algebra finer(*graph_, std::min(order_ + 2, 8), coarse_spacing_);
  const auto quotient = [&](const Value& value) {
    return over_radius(value, finer.stencil(StencilKind::first, 0, value));
  };
  Value result = stencil(StencilKind::second, 0, a);
  for (std::size_t i = 0; i < a.components.size(); ++i) {
    const Value own{{a.components[i]}, a.dimension, a.numbers};
    Combination twice = turned(turned(single(a, i)));
    if (is_odd(a, i)) ++twice[i];
    const Value radial =
        is_odd(a, i) ? slope(quotient(own)) : over_radius(slope(own), stencil(StencilKind::second, 0, own));
    result.components[i] = graph_->add(radial.node(), quotient(quotient(sum_of(*graph_, twice, a))).node());
  }
  return result;
}

}  // namespace flamebrush::graph
