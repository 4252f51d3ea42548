#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "graph/graph.hpp"

namespace flamebrush::graph {

/// What an expression evaluates to: a scalar, vector or tensor field, always in three dimensions.
struct Value {
  std::vector<NodeId> components;      ///< 1, 3, 9 or 27, with the last index fastest.
  std::optional<Dimension> dimension;  ///< Unknown if an input's is, or if terms disagree.

  int rank() const;
  /// "a scalar", "a vector" or "a tensor".
  std::string rank_name() const;
  /// The node of a scalar.
  NodeId node() const { return components.front(); }
  /// Such as "kg/m^3"; empty if unknown.
  std::string unit() const { return dimension ? dimension->to_string() : ""; }
  /// The axes of a component, such as "xy"; empty for a scalar.
  std::string suffix(std::size_t component) const;
  /// The part with these leading indices, such as "x" or "xy"; none if they do not fit.
  std::optional<Value> part(std::string_view axes) const;
};

/// The dimension of a unit's text; unknown for empty or unreadable text.
std::optional<Dimension> dimension_of(std::string_view unit);

/// Tensor algebra and calculus on a graph. Operands of the wrong rank throw an InputError without a place.
class Algebra {
 public:
  /// Derivatives are of this order, or, with a positive spacing [m], an LES's.
  Algebra(Graph& graph, int order, const std::array<double, 3>& coarse_spacing = {})
      : graph_(&graph), order_(order), coarse_spacing_(coarse_spacing) {}

  Graph& graph() const { return *graph_; }

  Value number(double value) const { return {{graph_->constant(value)}, Dimension{}}; }
  /// Component by component. Sums need equal ranks; in other operations a scalar goes with any rank.
  Value pointwise(Operation operation, const std::vector<Value>& operands) const;
  Value add(const Value& a, const Value& b) const { return pointwise(Operation::add, {a, b}); }
  Value subtract(const Value& a, const Value& b) const { return pointwise(Operation::subtract, {a, b}); }
  Value multiply(const Value& a, const Value& b) const { return pointwise(Operation::multiply, {a, b}); }
  Value divide(const Value& a, const Value& b) const { return pointwise(Operation::divide, {a, b}); }
  /// Applies a function to each component's node, keeping the dimension.
  static Value map(const Value& a, const std::function<NodeId(NodeId)>& function);

  /// A vector of three scalars, or a tensor of three rows.
  Value stack(const std::vector<Value>& rows) const;
  Value outer(const Value& a, const Value& b) const;
  /// Contracts the last index of a with the first of b.
  Value dot(const Value& a, const Value& b) const;
  /// The sum of the products of all components, a:b.
  Value contract(const Value& a, const Value& b) const;
  Value cross(const Value& a, const Value& b) const;
  Value transpose(const Value& a) const;
  Value trace(const Value& a) const;

  /// A stencil along one axis on each component.
  Value stencil(numerics::StencilKind kind, int axis, const Value& a) const;
  /// Adds a last index: grad(u)_ij = du_i/dx_j.
  Value grad(const Value& a) const;
  /// Contracts the last index: div(A)_i = dA_ij/dx_j.
  Value div(const Value& a) const;
  Value curl(const Value& a) const;
  Value laplacian(const Value& a) const;
  /// Of a scalar: symmetric, with true second-derivative stencils on the diagonal.
  Value hessian(const Value& a) const;
  /// div(k grad a), formed as the difference of fluxes through the cell faces.
  Value diffusion(const Value& coefficient, const Value& a) const;

 private:
  std::optional<Dimension> dimension_after(Operation operation, const std::vector<Value>& operands) const;
  /// The dimension that terms of a sum share. Bare numbers take on that of the others.
  std::optional<Dimension> common_dimension(const std::vector<Value>& terms) const;

  Graph* graph_;
  int order_;
  std::array<double, 3> coarse_spacing_;
};

/// Throws an InputError unless the value's rank lies within the bounds. `needs` reads "trace needs a tensor".
void require_rank(const Value& value, int lowest, int highest, std::string_view needs);

}  // namespace flamebrush::graph
