#include "io/arrays/transfer.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

namespace flamebrush::io {
namespace {

static_assert(std::endian::native == std::endian::little);

template <class T>
T load(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

/// A real in the other byte order.
template <class Real, class Bits>
struct Swapped {
  Bits bits;
  explicit operator double() const {
    return std::bit_cast<Real>(static_cast<Bits>(__builtin_bswap64(bits) >> (64 - 8 * sizeof bits)));
  }
};

/// The axis with the shortest stride among those that have more than one cell.
int fastest_axis(const Index3& shape, const Index3& strides) {
  int fastest = 2;
  for (int axis = 1; axis >= 0; --axis) {
    if (shape[axis] > 1 && (shape[fastest] == 1 || strides[axis] < strides[fastest])) fastest = axis;
  }
  return fastest;
}

/// Calls row(source, source stride, target, target stride, count) for rows along the target's fastest axis.
/// In a transposition the rows are short, so that the source's cache lines last until they are used up.
template <class Target, class Row>
void for_each_row(const std::byte* source, const Index3& strides, BasicView<Target> out, const Row& row) {
  constexpr Index transposed_row = 8;
  const Index3 n = out.box.shape();
  const int inner = fastest_axis(n, out.strides);
  const int along_source = fastest_axis(n, strides);
  const int middle = along_source != inner ? along_source : (inner == 1 ? 2 : 1);
  const int outer = 3 - inner - middle;
  const Index length = along_source != inner ? transposed_row : n[inner];
  for (Index i = 0; i < n[outer]; ++i) {
    for (Index k = 0; k < n[inner]; k += length) {
      const std::byte* from = source + i * strides[outer] + k * strides[inner];
      Target* to = out.data + i * out.strides[outer] + k * out.strides[inner];
      const Index count = std::min(length, n[inner] - k);
      for (Index j = 0; j < n[middle]; ++j) {
        row(from + j * strides[middle], strides[inner], to + j * out.strides[middle], out.strides[inner],
            count);
      }
    }
  }
}

template <class Source, class Target>
void convert(const std::byte* source, const Index3& strides, BasicView<Target> out) {
  for_each_row(source, strides, out,
               [](const std::byte* from, Index step, Target* to, Index stride, Index n) {
                 constexpr Index size = sizeof(Source);
                 if (step == size && stride == 1) {
                   for (Index k = 0; k < n; ++k) to[k] = static_cast<Target>(load<Source>(from + k * size));
                 } else {
                   for (Index k = 0; k < n; ++k)
                     to[k * stride] = static_cast<Target>(load<Source>(from + k * step));
                 }
               });
}

double load_integer(const std::byte* bytes, NumberType type) {
  const int unused_bits = 64 - 8 * type.size;
  std::uint64_t bits = type.size == 8   ? load<std::uint64_t>(bytes)
                       : type.size == 4 ? load<std::uint32_t>(bytes)
                       : type.size == 2 ? load<std::uint16_t>(bytes)
                                        : load<std::uint8_t>(bytes);
  if (type.big_endian) bits = __builtin_bswap64(bits) >> unused_bits;
  if (type.kind == NumberType::Kind::unsigned_integer) return static_cast<double>(bits);
  return static_cast<double>(static_cast<std::int64_t>(bits << unused_bits) >> unused_bits);
}

template <class T>
void encode_as(ConstView from, BasicView<T> to) {
  if (to.box.empty()) return;
  Index3 strides = from.strides;
  for (Index& stride : strides) stride *= sizeof(double);
  convert<double>(reinterpret_cast<const std::byte*>(from.part(to.box).data), strides, to);
}

}  // namespace

void decode(const std::byte* bytes, NumberType type, const Index3& strides, View out) {
  if (out.box.empty()) return;
  if (type == float32) return convert<float>(bytes, strides, out);
  if (type == float64) return convert<double>(bytes, strides, out);
  if (type.kind == NumberType::Kind::real) {
    return type.size == 4 ? convert<Swapped<float, std::uint32_t>>(bytes, strides, out)
                          : convert<Swapped<double, std::uint64_t>>(bytes, strides, out);
  }
  for_each_row(bytes, strides, out,
               [type](const std::byte* from, Index step, double* to, Index stride, Index n) {
                 for (Index k = 0; k < n; ++k) to[k * stride] = load_integer(from + k * step, type);
               });
}

void encode(ConstView from, BasicView<double> to) { encode_as(from, to); }
void encode(ConstView from, BasicView<float> to) { encode_as(from, to); }

void scale(View values, double factor) {
  const Index3 n = values.box.shape();
  for (Index i = 0; i < n[0]; ++i) {
    for (Index j = 0; j < n[1]; ++j) {
      double* row = values.data + i * values.strides[0] + j * values.strides[1];
      for (Index k = 0; k < n[2]; ++k) row[k * values.strides[2]] *= factor;
    }
  }
}

}  // namespace flamebrush::io
