#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "core/units.hpp"

namespace flamebrush::graph {

/// A parsed expression.
struct Expression {
  enum class Kind {
    number,     ///< In SI. Its `arguments` are the words of its unit, as names.
    name,       ///< `text`; field("...") is a name too.
    operation,  ///< The operator `text` on one or two `arguments`.
    call,       ///< text(arguments)
    keyword,    ///< text = arguments[0], among a call's arguments.
    component   ///< The axes `text`, such as "xy", of arguments[0].
  };

  Kind kind = Kind::number;
  std::string text;
  double number = 0;
  std::vector<Expression> arguments;
  Place place;
  int depth = 0;
  std::optional<Dimension> dimension;  ///< Of a number with a unit.

  [[noreturn]] void fail(std::string_view message) const { place.fail(message); }
};

/// Parses text that starts at `place`, or throws InputError with the place of the fault.
Expression parse_expression(std::string_view text, const Place& place);

/// Whether text can stand in an expression without field("...").
bool is_identifier(std::string_view text);

}  // namespace flamebrush::graph
