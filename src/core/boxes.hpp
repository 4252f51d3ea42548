#pragma once

#include <algorithm>
#include <vector>

#include "flamebrush/core/box.hpp"

namespace flamebrush {

constexpr Index divide_up(Index count, Index divisor) { return (count + divisor - 1) / divisor; }

/// The index in [0, period) that `index` is a periodic image of.
constexpr Index wrap(Index index, Index period) { return (index % period + period) % period; }

constexpr Range intersect(Range a, Range b) { return {std::max(a.begin, b.begin), std::min(a.end, b.end)}; }
constexpr Box intersect(const Box& a, const Box& b) {
  return {{intersect(a[0], b[0]), intersect(a[1], b[1]), intersect(a[2], b[2])}};
}
constexpr bool contains(const Box& outer, const Box& inner) {
  return inner.empty() || intersect(outer, inner) == inner;
}
constexpr Range hull(Range a, Range b) { return {std::min(a.begin, b.begin), std::max(a.end, b.end)}; }
constexpr Range shift(Range range, Index offset) { return {range.begin + offset, range.end + offset}; }
constexpr Box shift(const Box& box, const Index3& offset) {
  return {{shift(box[0], offset[0]), shift(box[1], offset[1]), shift(box[2], offset[2])}};
}

/// Part `part` of `n_parts` nearly equal ones. Some are empty when there are more parts than indices.
constexpr Range share(Range range, Index part, Index n_parts) {
  return {range.begin + range.size() * part / n_parts, range.begin + range.size() * (part + 1) / n_parts};
}

/// A box cut into pieces of one shape (smaller at the upper ends), numbered with z fastest.
class Tiling {
 public:
  Tiling(const Box& box, const Index3& piece_shape);
  /// Pieces of at most `max_cells`, as contiguous as possible and multiples of `grain` if that fits.
  static Tiling of_at_most(const Box& box, Index max_cells, const Index3& grain = {1, 1, 1});

  Index size() const { return counts_[0] * counts_[1] * counts_[2]; }
  const Index3& piece_shape() const { return piece_shape_; }
  Box operator[](Index piece) const;

 private:
  Box box_;
  Index3 piece_shape_;
  Index3 counts_{};
};

/// The cells of `outer` that are not in `inner`, as up to six boxes.
std::vector<Box> subtract(const Box& outer, const Box& inner);

}  // namespace flamebrush
