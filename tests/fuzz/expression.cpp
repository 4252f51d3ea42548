#include "graph/expression.hpp"

#include <cassert>
#include <cmath>

#include "fuzz.hpp"

namespace flamebrush::fuzz {
namespace {

void check(const graph::Expression& expression) {
  assert(std::isfinite(expression.number));
  for (const graph::Expression& argument : expression.arguments) {
    assert(argument.depth < expression.depth);
    check(argument);
  }
}

}  // namespace

void parse(std::string_view text) { check(graph::parse_expression(text, {"fuzz", 1, 1})); }

}  // namespace flamebrush::fuzz
