#pragma once

#include "graph/expression.hpp"
#include "graph/value.hpp"

namespace flamebrush::graph {

/// A function of the expression language that knows no physics.
struct Function {
  std::string name;
  std::vector<std::string> parameters;  ///< A last one of "..." repeats the one before.
  std::string about;
  std::function<Value(const Algebra&, const std::vector<Value>&)> apply;

  /// Such as "dot(a, b)".
  std::string usage() const;
};

const std::vector<Function>& functions();
const Function* find_function(std::string_view name);

/// Gives meaning to the names in an expression, and to the calls that are not of functions().
class Scope {
 public:
  virtual ~Scope() = default;
  virtual const Algebra& algebra() const = 0;
  /// The value of a name, or of a call if it is the scope's own. Throws InputError for unknown ones.
  virtual std::optional<Value> resolve(const Expression& name_or_call) = 0;
  /// Sees each word of a number's unit, which the user may have meant as a name.
  virtual void check_unit_word(const Expression& word) const = 0;
};

/// Lowers an expression into the scope's graph, or throws InputError with the place of the fault.
/// The graph's doubts become warnings at the innermost part of the expression that has a place.
Value evaluate(const Expression& expression, Scope& scope);

}  // namespace flamebrush::graph
