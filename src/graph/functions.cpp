#include "graph/functions.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "graph/added_functions.hpp"
#include "graph/eigensystem.hpp"

namespace flamebrush::graph {
namespace {

using Values = std::vector<Value>;

Function pointwise(const char* name, Operation operation, const char* about,
                   std::vector<std::string> parameters = {"a"}) {
  return {name, std::move(parameters), about, [operation](const Algebra& algebra, const Values& values) {
            return algebra.pointwise(operation, values);
          }};
}

Function extreme(const char* name, Operation operation, const char* about) {
  return {name, {"a", "b", "..."}, about, [operation](const Algebra& algebra, const Values& values) {
            Value result = values[0];
            for (std::size_t i = 1; i < values.size(); ++i)
              result = algebra.pointwise(operation, {result, values[i]});
            return result;
          }};
}

Function unary(const char* name, Value (Algebra::*method)(const Value&) const, const char* about) {
  return {name, {"a"}, about, [method](const Algebra& algebra, const Values& values) {
            return (algebra.*method)(values[0]);
          }};
}

Function binary(const char* name, Value (Algebra::*method)(const Value&, const Value&) const,
                const char* about) {
  return {name, {"a", "b"}, about, [method](const Algebra& algebra, const Values& values) {
            return (algebra.*method)(values[0], values[1]);
          }};
}

Value clip(const Algebra& algebra, const Values& values) {
  return algebra.pointwise(Operation::min,
                           {algebra.pointwise(Operation::max, {values[0], values[1]}), values[2]});
}

Value norm(const Algebra& algebra, const Values& values) {
  if (values[0].rank() == 0) return algebra.pointwise(Operation::abs, values);
  return algebra.pointwise(Operation::sqrt, {algebra.contract(values[0], values[0])});
}

Value determinant(const Algebra& algebra, const Values& values) {
  const Value& a = values[0];
  require_rank(a, 2, 2, "det needs a tensor");
  return algebra.dot(*a.part("x"), algebra.cross(*a.part("y"), *a.part("z")));
}

std::vector<Function> make_functions() {
  return {
      pointwise("abs", Operation::abs, "Absolute value"),
      pointwise("sign", Operation::sign, "-1, 0 or 1"),
      pointwise("floor", Operation::floor, "The whole number at or below a"),
      pointwise("sqrt", Operation::sqrt, "Square root"),
      pointwise("exp", Operation::exp, "Exponential"),
      pointwise("log", Operation::log, "Natural logarithm"),
      pointwise("log10", Operation::log10, "Decimal logarithm"),
      pointwise("sin", Operation::sin, "Sine, of radians"),
      pointwise("cos", Operation::cos, "Cosine, of radians"),
      pointwise("tan", Operation::tan, "Tangent, of radians"),
      pointwise("asin", Operation::asin, "Inverse sine"),
      pointwise("acos", Operation::acos, "Inverse cosine"),
      pointwise("atan", Operation::atan, "Inverse tangent"),
      pointwise("atan2", Operation::atan2, "The angle of the point (b, a)", {"a", "b"}),
      pointwise("sinh", Operation::sinh, "Hyperbolic sine"),
      pointwise("cosh", Operation::cosh, "Hyperbolic cosine"),
      pointwise("tanh", Operation::tanh, "Hyperbolic tangent"),
      pointwise("erf", Operation::erf, "Error function"),
      pointwise("isfinite", Operation::is_finite, "1 where a is finite, else 0"),
      pointwise("where", Operation::where, "a where the condition holds, else b", {"condition", "a", "b"}),
      extreme("min", Operation::min, "The least of the arguments, in each cell"),
      extreme("max", Operation::max, "The greatest of the arguments, in each cell"),
      {"clip", {"a", "low", "high"}, "a, held within the bounds", clip},
      {"vector",
       {"a", "b", "c"},
       "A vector of three scalars, or a tensor of three rows",
       [](const Algebra& algebra, const Values& values) { return algebra.stack(values); }},
      binary("dot", &Algebra::dot, "Contracts the last index of a with the first of b"),
      binary("outer", &Algebra::outer, "The tensor a_i b_j"),
      binary("cross", &Algebra::cross, "Vector product"),
      binary("contract", &Algebra::contract, "The sum a_ij b_ij"),
      {"norm", {"a"}, "The root of the sum of the squared components", norm},
      unary("trace", &Algebra::trace, "The sum of the diagonal"),
      unary("transpose", &Algebra::transpose, "The tensor a_ji"),
      {"det", {"a"}, "Determinant", determinant},
      {"eigenvalues",
       {"a"},
       "The eigenvalues of a's symmetric part, rising, as a vector",
       [](const Algebra& algebra, const Values& values) { return eigenvalues(algebra, values[0]); }},
      {"eigenvectors",
       {"a"},
       "The unit eigenvectors, of arbitrary sign, as rows in the order of eigenvalues(a)",
       [](const Algebra& algebra, const Values& values) { return eigenvectors(algebra, values[0]); }},
      unary("grad", &Algebra::grad, "Gradient; grad(u)_xy is du_x/dy"),
      unary("div", &Algebra::div, "Divergence, over the last index"),
      unary("curl", &Algebra::curl, "Curl"),
      unary("laplacian", &Algebra::laplacian, "The sum of the second derivatives"),
      unary("hessian", &Algebra::hessian, "The tensor of a scalar's second derivatives"),
      binary("diffusion", &Algebra::diffusion, "div(a grad(b)), from fluxes through the cell faces"),
  };
}

std::vector<Function>& registry() {
  static std::vector<Function> all = make_functions();
  return all;
}

Value apply_operator(const Algebra& algebra, const std::string& symbol, Values operands) {
  if (operands.size() == 1)
    return algebra.pointwise(symbol == "-" ? Operation::negate : Operation::logical_not, operands);
  if (symbol == "!=") return apply_operator(algebra, "not", {apply_operator(algebra, "==", operands)});
  if (symbol[0] == '>') std::swap(operands[0], operands[1]);
  static const std::unordered_map<std::string, Operation> operations{
      {"+", Operation::add},    {"-", Operation::subtract},      {"*", Operation::multiply},
      {"/", Operation::divide}, {"^", Operation::power},         {"<", Operation::less},
      {">", Operation::less},   {"<=", Operation::less_equal},   {">=", Operation::less_equal},
      {"==", Operation::equal}, {"and", Operation::logical_and}, {"or", Operation::logical_or}};
  return algebra.pointwise(operations.at(symbol), operands);
}

Value apply_function(const Algebra& algebra, const Function& function, const Values& arguments) {
  const bool repeats = function.parameters.back() == "...";
  const std::size_t n_needed = function.parameters.size() - (repeats ? 1 : 0);
  if (arguments.size() < n_needed || (!repeats && arguments.size() > n_needed)) {
    throw InputError(fmt::format("{} is given {} argument{}. Write {}.", function.name, arguments.size(),
                                 arguments.size() == 1 ? "" : "s", function.usage()));
  }
  return function.apply(algebra, arguments);
}

Value lower(const Expression& expression, Scope& scope) {
  using Kind = Expression::Kind;
  const Algebra& algebra = scope.algebra();
  if (expression.kind == Kind::number) {
    for (const Expression& word : expression.arguments) scope.check_unit_word(word);
    const Value bare = algebra.number(expression.number);
    return expression.dimension ? Value{bare.components, expression.dimension} : bare;
  }
  if (expression.kind == Kind::keyword) {
    expression.fail(fmt::format("this function takes no named argument. Remove '{}='.", expression.text));
  }
  if (expression.kind == Kind::name || expression.kind == Kind::call) {
    if (auto value = scope.resolve(expression)) return *value;
  }
  Values arguments;
  for (const Expression& argument : expression.arguments) arguments.push_back(evaluate(argument, scope));
  return at_place(expression.place, [&] {
    if (expression.kind == Kind::operation) return apply_operator(algebra, expression.text, arguments);
    if (expression.kind == Kind::call)
      return apply_function(algebra, *find_function(expression.text), arguments);
    if (auto part = arguments[0].part(expression.text)) return *part;
    throw InputError(fmt::format("{} has no component '{}'. A vector has x, y and z, and a tensor xx to zz.",
                                 arguments[0].rank_name(), expression.text));
  });
}

}  // namespace

std::string Function::usage() const { return fmt::format("{}({})", name, join(parameters)); }

const std::vector<Function>& functions() { return registry(); }

void add_function(Function function) { registry().push_back(std::move(function)); }

void remove_function(std::string_view name) {
  std::erase_if(registry(), [&](const Function& function) { return function.name == name; });
}

const Function* find_function(std::string_view name) {
  for (const Function& function : functions()) {
    if (function.name == name) return &function;
  }
  return nullptr;
}

Value evaluate(const Expression& expression, Scope& scope) {
  Graph& graph = scope.algebra().graph();
  const std::size_t n_doubts = graph.n_doubts();
  Value value = lower(expression, scope);
  if (expression.place.source.empty()) return value;
  const bool is_own =
      expression.kind == Expression::Kind::operation || find_function(expression.text) != nullptr;
  for (Doubt& doubt : graph.take_doubts(n_doubts)) {
    if (!is_own) doubt.message = fmt::format("inside {}, {}", expression.text, doubt.message);
    graph.voice(doubt, expression.place.to_string());
  }
  return value;
}

}  // namespace flamebrush::graph
