#pragma once

#include <limits>

#include "io/arrays/array.hpp"

namespace flamebrush::io {

/// How stored numbers stand for values, by the CF conventions: value = step * stored + offset.
struct Packing {
  int integer_size = 0;  ///< [bytes]; 0 for reals.
  double step = 1;
  double offset = 0;
  std::vector<double> fills;  ///< The stored numbers that mark a gap.
  bool is_unsigned = false;   ///< Though the integers are declared as signed.
  /// Stored numbers beyond these are gaps too.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
};

NdArray unpacked(NdArray stored, const Packing& packing);

/// Whether the number with which an array is filled before it is written can only mean "no data". It may as
/// well be filled with 0 or 300.
inline bool is_outlandish(double fill) { return !(fill > -999 && fill < 1e9); }

}  // namespace flamebrush::io
