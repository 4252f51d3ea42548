#pragma once

#include <algorithm>

#include "physics/definition.hpp"

namespace flamebrush::physics {

inline bool mentions(const graph::Expression& expression, std::string_view name) {
  return (expression.kind == graph::Expression::Kind::name && expression.text == name) ||
         std::any_of(expression.arguments.begin(), expression.arguments.end(),
                     [&](const graph::Expression& argument) { return mentions(argument, name); });
}

/// Whether a definition's own formula, or a builtin's list of inputs, holds this name.
inline bool mentions(const Definition& definition, std::string_view name) {
  return definition.formula ? mentions(*definition.formula, name)
                            : std::count(definition.inputs.begin(), definition.inputs.end(), name) > 0;
}

}  // namespace flamebrush::physics
