#include "graph/value.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "core/muted_notes.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::graph {
namespace {

using numerics::StencilKind;

constexpr int max_rank = 3;

/// The components whose last index is `axis`.
Value column(const Value& a, int axis) {
  Value result{{}, a.dimension, a.numbers};
  for (std::size_t i = axis; i < a.components.size(); i += 3) result.components.push_back(a.components[i]);
  return result;
}

Value row(const Value& a, int axis) { return *a.part(axis_names[axis]); }

template <class Term>
Value sum_over_axes(const Algebra& algebra, const Term& term) {
  return algebra.add(algebra.add(term(0), term(1)), term(2));
}

}  // namespace

int Value::rank() const {
  int rank = 0;
  for (std::size_t size = components.size(); size > 1; size /= 3) ++rank;
  return rank;
}

std::string Value::rank_name() const {
  constexpr std::array names{"a scalar", "a vector", "a tensor", "a tensor of rank 3"};
  return names[rank()];
}

std::string Value::suffix(std::size_t component) const {
  std::string axes;
  for (int i = 0; i < rank(); ++i, component /= 3) axes.insert(0, axis_names[component % 3]);
  return axes;
}

std::optional<Value> Value::part(std::string_view axes) const {
  if (axes.empty() || static_cast<int>(axes.size()) > rank() ||
      axes.find_first_not_of("xyz") != std::string_view::npos) {
    return std::nullopt;
  }
  auto first = components.begin();
  auto size = static_cast<std::ptrdiff_t>(components.size());
  for (const char axis : axes) first += (axis - 'x') * (size /= 3);
  return Value{{first, first + size}, dimension, numbers};
}

void require_rank(const Value& value, int lowest, int highest, std::string_view needs) {
  if (value.rank() >= lowest && value.rank() <= highest) return;
  throw InputError(
      fmt::format("{}, but this is {}.{}", needs, value.rank_name(),
                  value.rank() > highest ? " Take a component, such as u_x, or norm(...)." : ""));
}

Value Algebra::pointwise(Operation operation, const std::vector<Value>& operands) const {
  const Value* widest = &operands[0];
  for (const Value& operand : operands) widest = operand.rank() > widest->rank() ? &operand : widest;
  const bool is_sum = operation == Operation::add || operation == Operation::subtract;
  for (const Value& operand : operands) {
    if (operand.rank() != widest->rank() && (is_sum || operand.rank() > 0)) {
      throw InputError(
          fmt::format("cannot combine {} with {}. Give both the same rank, or take a component such as u_x.",
                      widest->rank_name(), operand.rank_name()));
    }
  }
  if (operation == Operation::multiply && operands[0].rank() > 0 && operands[1].rank() > 0) {
    throw InputError(
        fmt::format("'*' cannot multiply {0} by {0}. Write dot(a, b), outer(a, b) or contract(a, b).",
                    widest->rank_name()));
  }
  if (operation == Operation::divide) require_rank(operands[1], 0, 0, "a divisor must be a scalar");
  if (operation == Operation::power) require_rank(*widest, 0, 0, "'^' needs scalars");

  Value result = unit_after(operation, operands);
  for (std::size_t i = 0; i < widest->components.size(); ++i) {
    std::vector<NodeId> inputs;
    for (const Value& operand : operands) inputs.push_back(operand.components[operand.rank() > 0 ? i : 0]);
    result.components.push_back(graph_->pointwise(operation, std::move(inputs)));
  }
  return result;
}

Value Algebra::map(const Value& a, const std::function<NodeId(NodeId)>& function) {
  Value result = a;
  for (NodeId& component : result.components) component = function(component);
  return result;
}

Value Algebra::stack(const std::vector<Value>& rows) const {
  Value result = common_unit(rows, nullptr);
  for (const Value& part : rows) {
    require_rank(part, rows[0].rank(), std::min(rows[0].rank(), max_rank - 1),
                 "vector needs three scalars or three vectors");
    result.components.insert(result.components.end(), part.components.begin(), part.components.end());
  }
  return result;
}

Value Algebra::outer(const Value& a, const Value& b) const {
  require_rank(b, 0, max_rank - a.rank(), "outer can make a tensor of rank 3 at most");
  Value result = product_unit(a, b);
  for (const NodeId left : a.components) {
    for (const NodeId right : b.components) result.components.push_back(graph_->multiply(left, right));
  }
  return result;
}

Value Algebra::dot(const Value& a, const Value& b) const {
  for (const Value* operand : {&a, &b}) require_rank(*operand, 1, max_rank, "dot needs vectors or tensors");
  return sum_over_axes(*this, [&](int axis) { return outer(column(a, axis), row(b, axis)); });
}

Value Algebra::contract(const Value& a, const Value& b) const {
  require_rank(b, a.rank(), a.rank(), fmt::format("contract needs {} here too", a.rank_name()));
  NodeId sum = graph_->constant(0);
  for (std::size_t i = 0; i < a.components.size(); ++i)
    sum = graph_->add(sum, graph_->multiply(a.components[i], b.components[i]));
  Value result = product_unit(a, b);
  result.components = {sum};
  return result;
}

Value Algebra::cross(const Value& a, const Value& b) const {
  for (const Value* operand : {&a, &b}) require_rank(*operand, 1, 1, "cross needs vectors");
  const auto minor = [&](int i, int j) {
    return subtract(multiply(row(a, i), row(b, j)), multiply(row(a, j), row(b, i)));
  };
  return stack({minor(1, 2), minor(2, 0), minor(0, 1)});
}

Value Algebra::transpose(const Value& a) const {
  require_rank(a, 2, 2, "transpose needs a tensor");
  return stack({column(a, 0), column(a, 1), column(a, 2)});
}

Value Algebra::trace(const Value& a) const {
  require_rank(a, 2, 2, "trace needs a tensor");
  return sum_over_axes(*this, [&](int axis) { return row(row(a, axis), axis); });
}

Value Algebra::stencil(StencilKind kind, int axis, const Value& a) const {
  if (order_ == 0) throw InputError("a derivative needs a coordinate, but the data is a table of samples.");
  if (graph_->grid()[axis].size() == 1 && !is_swirl(axis) && !log::MutedNotes::are_muted()) {
    graph_->mark_lacking_derivative();
    log::note(fmt::format(
        "the data has one point along {0}, so derivatives across it (along {0}) are taken as zero.",
        axis_names[axis]));
  }
  nodes::Stencil along{axis, kind, order_, coarse_spacing_[axis]};
  const bool is_staggered = kind != StencilKind::first && kind != StencilKind::second;
  if (is_staggered && along.coarse_spacing > 0 && graph_->forgoes(Correction::coarse_diffusion))
    along.coarse_spacing = 0;
  const int n_derivatives = kind == StencilKind::to_face ? 0 : (kind == StencilKind::second ? 2 : 1);
  Value result = product_unit(a, {{}, dimension_of("m")}, -n_derivatives);
  for (const NodeId input : a.components) result.components.push_back(graph_->stencil(along, input));
  return result;
}

Value Algebra::partial(StencilKind kind, int axis, const Value& a) const {
  if (!is_swirl(axis)) return stencil(kind, axis, a);
  return kind == StencilKind::second ? twice_around(a) : around(a, stencil(StencilKind::first, 0, a));
}

Value Algebra::grad(const Value& a) const {
  require_rank(a, 0, max_rank - 1, "grad needs a scalar, a vector or a tensor");
  const std::array along{partial(StencilKind::first, 0, a), partial(StencilKind::first, 1, a),
                         partial(StencilKind::first, 2, a)};
  Value result{{}, along[0].dimension, along[0].numbers};
  for (std::size_t i = 0; i < a.components.size(); ++i) {
    for (const Value& derivative : along) result.components.push_back(derivative.components[i]);
  }
  return result;
}

Value Algebra::div(const Value& a) const {
  require_rank(a, 1, max_rank, "div needs a vector or a tensor");
  return sum_over_axes(*this, [&](int axis) {
    return is_swirl(axis) ? column(partial(StencilKind::first, axis, a), axis)
                          : stencil(StencilKind::first, axis, column(a, axis));
  });
}

Value Algebra::curl(const Value& a) const {
  require_rank(a, 1, 1, "curl needs a vector");
  const auto minor = [&](int i, int j) {
    return subtract(row(partial(StencilKind::first, i, a), j), row(partial(StencilKind::first, j, a), i));
  };
  return stack({minor(1, 2), minor(2, 0), minor(0, 1)});
}

Value Algebra::laplacian(const Value& a) const {
  return sum_over_axes(*this, [&](int axis) { return partial(StencilKind::second, axis, a); });
}

Value Algebra::hessian(const Value& a) const {
  require_rank(a, 0, 0, "hessian needs a scalar");
  const auto entry = [&](int i, int j) {
    if (i == j) return partial(StencilKind::second, i, a);
    return stencil(StencilKind::first, std::max(i, j), stencil(StencilKind::first, std::min(i, j), a));
  };
  const auto line = [&](int i) { return stack({entry(i, 0), entry(i, 1), entry(i, 2)}); };
  return stack({line(0), line(1), line(2)});
}

Value Algebra::diffusion(const Value& coefficient, const Value& a) const {
  require_rank(coefficient, 0, 0, "diffusion needs a scalar coefficient");
  return sum_over_axes(*this, [&](int axis) {
    if (is_swirl(axis)) return multiply(coefficient, twice_around(a));
    const Value flux = multiply(stencil(StencilKind::to_face, axis, coefficient),
                                stencil(StencilKind::first_at_face, axis, a));
    return stencil(StencilKind::first_from_face, axis, flux);
  });
}

}  // namespace flamebrush::graph
