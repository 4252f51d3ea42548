#pragma once

#include <cstddef>

#include "flamebrush/core/view.hpp"

/// The inner loops between a file's numbers and a view.
namespace flamebrush::io {

/// How a file stores a number.
struct NumberType {
  enum class Kind { real, signed_integer, unsigned_integer };
  Kind kind = Kind::real;
  int size = 8;  ///< Bytes: 4 or 8, and for integers also 1 or 2.
  bool big_endian = false;

  bool is_supported() const {
    return size == 4 || size == 8 || (kind != Kind::real && (size == 1 || size == 2));
  }
  /// The largest relative error of a stored number, as in Storage.
  double rounding() const { return kind == Kind::real && size == 4 ? 0x1p-24 : 0; }
  /// The relative distance between neighbouring numbers.
  double precision() const { return kind == Kind::real && size == 4 ? 0x1p-23 : 0x1p-52; }
  bool operator==(const NumberType&) const = default;
};
inline constexpr NumberType float32{NumberType::Kind::real, 4};
inline constexpr NumberType float64{NumberType::Kind::real, 8};

/// Fills `out` from stored numbers, of which the first is at `bytes`. Their strides are in bytes.
void decode(const std::byte* bytes, NumberType type, const Index3& strides, View out);
/// Copies the cells of `to.box` into an array that is to be written, x fastest.
void encode(ConstView from, BasicView<double> to);
void encode(ConstView from, BasicView<float> to);
void scale(View values, double factor);

}  // namespace flamebrush::io
