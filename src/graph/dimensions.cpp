// How dimensions pass through the algebra, and where they clash.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "flamebrush/core/error.hpp"
#include "graph/value.hpp"

namespace flamebrush::graph {
namespace {

/// Models' coefficients lie within this factor of 1, and temperatures in kelvin beyond it.
constexpr double largest_coefficient = 50;

bool is_bare(const Value& value) { return value.numbers == BareNumbers::only; }

/// What a factor or a term brings into a value that is not bare itself.
BareNumbers share_of(const Value& value, const Graph& graph) {
  if (!is_bare(value)) return value.numbers;
  const auto is_measure = [&](NodeId node) {
    const double size = std::abs(graph.constant_value(node).value_or(1));
    return size > largest_coefficient || (size > 0 && size < 1 / largest_coefficient);
  };
  return std::any_of(value.components.begin(), value.components.end(), is_measure)
             ? BareNumbers::measures
             : BareNumbers::coefficients;
}

std::string in_words(const Value& value) {
  return value.dimension == Dimension{} ? "a pure number" : value.unit();
}

}  // namespace

std::optional<Dimension> dimension_of(std::string_view unit) {
  if (unit.empty()) return std::nullopt;
  try {
    return parse_unit(unit).dimension;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

bool Value::adapts() const {
  if (numbers != BareNumbers::measures || !dimension) return numbers == BareNumbers::only;
  Dimension besides_kelvin = *dimension;
  besides_kelvin.powers[3] = 0;
  return besides_kelvin == Dimension{};
}

bool units_clash(const Value& a, const Value& b) {
  return a.dimension && b.dimension && a.dimension != b.dimension && !a.adapts() && !b.adapts();
}

Value Algebra::product_unit(const Value& a, const Value& b, double power_of_b) const {
  Value result{
      {},
      std::nullopt,
      is_bare(a) && is_bare(b) ? BareNumbers::only : std::max(share_of(a, *graph_), share_of(b, *graph_))};
  if (a.dimension && b.dimension) result.dimension = *a.dimension * b.dimension->pow(power_of_b);
  return result;
}

Value Algebra::common_unit(const std::vector<Value>& terms, const char* verb) const {
  // The term whose dimension is surest leads.
  const auto doubt = [](const Value& term) { return std::pair(term.adapts(), term.numbers); };
  const Value& lead = *std::min_element(terms.begin(), terms.end(),
                                        [&](const Value& a, const Value& b) { return doubt(a) < doubt(b); });
  Value result{{}, lead.dimension, lead.numbers};
  for (const Value& term : terms) {
    if (units_clash(lead, term) && verb != nullptr) {
      const auto [first, second] = std::minmax({&lead, &term});
      graph_->doubt(
          {fmt::format("this {} {} and {}.", verb, in_words(*first), in_words(*second)), unit_remedy});
    }
    const bool yields = is_bare(term) || (term.adapts() && !lead.adapts());
    if (!yields && term.dimension != lead.dimension) result.dimension.reset();
    // In 300 + c, the number may be what gives the sum its unit.
    if (is_bare(term) && !is_bare(lead) && lead.dimension == Dimension{})
      result.numbers = std::max(result.numbers, BareNumbers::coefficients);
  }
  return result;
}

Value Algebra::unit_after(Operation operation, const std::vector<Value>& operands) const {
  const Value& first = operands[0];
  const Value pure{
      {},
      Dimension{},
      std::all_of(operands.begin(), operands.end(), is_bare) ? BareNumbers::only : BareNumbers::none};
  switch (operation) {
    case Operation::negate:
    case Operation::abs:
    case Operation::floor:
      return {{}, first.dimension, first.numbers};
    case Operation::add:
      return common_unit(operands, "adds");
    case Operation::subtract:
      return common_unit(operands, "takes the difference of");
    case Operation::min:
    case Operation::max:
      return common_unit(operands, "compares");
    case Operation::less:
    case Operation::less_equal:
    case Operation::equal:
    case Operation::atan2:
      common_unit(operands, "compares");
      return pure;
    case Operation::where:
      return common_unit({operands[1], operands[2]}, "chooses between");
    case Operation::multiply:
      return product_unit(first, operands[1]);
    case Operation::divide:
      return product_unit(first, operands[1], -1);
    case Operation::sqrt:
      return product_unit(pure, first, 0.5);
    case Operation::power: {
      const auto exponent = graph_->constant_value(operands[1].node());
      if (!exponent && first.dimension != Dimension{}) return {};
      return product_unit(pure, first, exponent.value_or(1));
    }
    default:
      return pure;
  }
}

}  // namespace flamebrush::graph
