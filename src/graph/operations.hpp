#pragma once

#include <cstddef>

namespace flamebrush::graph {

/// The pointwise operations. Truth is 1 and falsehood 0. A NaN stays a NaN, through comparisons, min and
/// max too, unless the other operand decides the result, so that it is counted and never silently excluded.
enum class Operation {
  negate,
  abs,
  sqrt,
  exp,
  log,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  erf,
  sign,
  floor,
  is_finite,
  logical_not,
  add,
  subtract,
  multiply,
  divide,
  power,
  min,
  max,
  atan2,
  less,
  less_equal,
  equal,
  logical_and,
  logical_or,
  where,
  weigh,    ///< a * b where a > 0, else 0, whatever b holds.
  mark_gap  ///< b where a > 0, else numerics::gap_mark.
};

/// out = operation(operands), element by element. `out` overlaps no operand.
void apply(Operation operation, std::size_t size, const double* const* operands, double* out);

}  // namespace flamebrush::graph
