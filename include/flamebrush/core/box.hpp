#pragma once

#include <array>
#include <cstdint>

namespace flamebrush {

using Index = std::int64_t;
using Index3 = std::array<Index, 3>;

/// The indices begin <= i < end along one axis.
struct Range {
  Index begin = 0;
  Index end = 0;

  constexpr Index size() const { return end > begin ? end - begin : 0; }
  constexpr bool empty() const { return end <= begin; }
  bool operator==(const Range&) const = default;
};

/// A block of cells in global indices: one range each for x, y and z.
struct Box {
  std::array<Range, 3> ranges{};

  static constexpr Box of_shape(const Index3& shape) {
    return {{{{0, shape[0]}, {0, shape[1]}, {0, shape[2]}}}};
  }

  constexpr Range& operator[](int axis) { return ranges[axis]; }
  constexpr const Range& operator[](int axis) const { return ranges[axis]; }
  constexpr Index3 shape() const { return {ranges[0].size(), ranges[1].size(), ranges[2].size()}; }
  constexpr Index n_cells() const { return ranges[0].size() * ranges[1].size() * ranges[2].size(); }
  constexpr bool empty() const { return n_cells() == 0; }

  /// This box with another range along one axis.
  constexpr Box with(int axis, Range range) const {
    Box box = *this;
    box[axis] = range;
    return box;
  }
  bool operator==(const Box&) const = default;
};

}  // namespace flamebrush
