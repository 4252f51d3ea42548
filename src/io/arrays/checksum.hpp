#pragma once

#include <cstdint>

#include "io/arrays/array.hpp"

namespace flamebrush::io {

/// A sum over the cells that depends on each value and its place in a field of this shape, but not on the
/// order of the terms. So the checksums of a field's parts add up to that of the whole, modulo 2^64. With
/// `as_float32`, it takes the bits that each value has as a float.
std::uint64_t checksum(ConstView values, const Index3& shape, bool as_float32 = false);
std::uint64_t checksum(BasicView<const float> values, const Index3& shape);

/// What a field's checksums should be.
struct Checksums {
  Index3 chunk;
  bool as_float32 = false;
  std::uint64_t whole = 0;
  /// Gives one for each chunk, x fastest; null if only that of the whole is known.
  std::function<std::vector<std::int64_t>()> of_chunks;
  std::string damage;  ///< What to say if they differ.
};

/// Checks each chunk when it is first read, and throws InputError. A field with only one checksum is checked
/// once every chunk has been read, or by a `verify` that follows any read.
ArrayPtr checked_array(const ArrayPtr& array, Checksums checksums);

/// While one lives, this thread takes scattered samples, and reads no chunk of a large field only to check
/// it.
class Glance {
 public:
  Glance();
  Glance(const Glance&) = delete;
  Glance& operator=(const Glance&) = delete;
  ~Glance();
};

}  // namespace flamebrush::io
