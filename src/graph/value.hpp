#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "graph/graph.hpp"

namespace flamebrush::graph {

/// The part that numbers without a unit play in a value. Any of them may stand for a measure.
enum class BareNumbers {
  none,
  coefficients,  ///< Factors of the order of 1.
  measures,      ///< A factor far from 1, which is more likely a measure, as in T / 300.
  only           ///< The value is such a number, and takes the unit that it meets.
};

/// What an expression evaluates to: a scalar, vector or tensor field, always in three dimensions.
struct Value {
  std::vector<NodeId> components;      ///< 1, 3, 9 or 27, with the last index fastest.
  std::optional<Dimension> dimension;  ///< Unknown if an input's is, or if terms disagree.
  BareNumbers numbers = BareNumbers::none;

  int rank() const;
  /// "a scalar", "a vector" or "a tensor".
  std::string rank_name() const;
  /// The node of a scalar.
  NodeId node() const { return components.front(); }
  /// Such as "kg/m^3"; empty if unknown.
  std::string unit() const { return dimension ? dimension->to_string() : ""; }
  /// Whether it takes the unit that it meets. So does an empirical formula of temperatures and pure numbers,
  /// such as 353 / T or 300 + 1500 * c, whose constants must carry the unit.
  bool adapts() const;
  /// The axes of a component, such as "xy"; empty for a scalar.
  std::string suffix(std::size_t component) const;
  /// The part with these leading indices, such as "x" or "xy"; none if they do not fit.
  std::optional<Value> part(std::string_view axes) const;
};

/// The dimension of a unit's text; unknown for empty or unreadable text.
std::optional<Dimension> dimension_of(std::string_view unit);

/// Whether both dimensions are known, differ, and neither adapts.
bool units_clash(const Value& a, const Value& b);
/// What to do about such a clash.
inline constexpr const char* unit_remedy =
    "Check for a missing factor, or give a number its unit, as in 2 mm or 9.81 m/s^2.";

/// Tensor algebra and calculus on a graph. Operands of the wrong rank throw an InputError without a place,
/// and those of unlike dimensions leave a doubt in the graph.
class Algebra {
 public:
  /// Derivatives are of this order, or, with a positive spacing [m], an LES's.
  Algebra(Graph& graph, int order, const std::array<double, 3>& coarse_spacing = {})
      : graph_(&graph), order_(order), coarse_spacing_(coarse_spacing) {}

  Graph& graph() const { return *graph_; }

  Value number(double value) const { return {{graph_->constant(value)}, Dimension{}, BareNumbers::only}; }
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

  // The hoop terms of an axisymmetric grid, which all of the above include. `slope` is da/dx.
  /// a / x, for an `a` that vanishes on the axis. At points that lie there, it is the limit, `slope`.
  Value over_radius(const Value& a, const Value& slope) const;
  /// da/dz, which comes from the turning of the directions x and z.
  Value around(const Value& a, const Value& slope) const;
  /// Whether a node is such a choice between a quotient and its limit, and so is as smooth as they are.
  bool is_limit_on_axis(NodeId id) const;

 private:
  /// The first or second derivative of the whole of `a`, with any hoop terms.
  Value partial(numerics::StencilKind kind, int axis, const Value& a) const;
  Value twice_around(const Value& a) const;
  bool is_swirl(int axis) const { return axis == 2 && graph_->grid().is_axisymmetric(); }

  /// These three give a value without components.
  Value unit_after(Operation operation, const std::vector<Value>& operands) const;
  Value product_unit(const Value& a, const Value& b, double power_of_b = 1) const;
  /// What terms share. `verb`, such as "adds", tells the user what is done with them; null if any will do.
  Value common_unit(const std::vector<Value>& terms, const char* verb) const;

  Graph* graph_;
  int order_;
  std::array<double, 3> coarse_spacing_;
};

/// Throws an InputError unless the value's rank lies within the bounds. `needs` reads "trace needs a tensor".
void require_rank(const Value& value, int lowest, int highest, std::string_view needs);

}  // namespace flamebrush::graph
