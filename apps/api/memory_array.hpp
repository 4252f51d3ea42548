#pragma once

#include "io/arrays/array.hpp"

namespace flamebrush::api {

/// Numbers that someone else owns.
struct Memory {
  const void* first = nullptr;
  bool single_precision = false;
  Index3 shape{};
  Index3 strides{};  ///< In elements, of either sign.
};

/// Reads them in place.
io::ArrayPtr memory_array(const Memory& memory);

}  // namespace flamebrush::api
