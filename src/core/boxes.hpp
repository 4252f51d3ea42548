#pragma once

#include <algorithm>
#include <functional>
#include <map>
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

/// The cells that a box meets on a grid that is coarser by `ratio`.
Box coarsened(Box box, const Index3& ratio);
Box refined(Box box, const Index3& ratio);
/// With `margin` more cells at each end of every axis.
Box grown(Box box, const Index3& margin);
Box hull(const Box& a, const Box& b);

/// Calls `visit` for each part of a box that lies within one period of a domain, with that part and its image
/// in the domain.
void for_each_image(const Box& box, const Index3& domain,
                    const std::function<void(const Box& part, const Box& image)>& visit);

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
/// The same for a set of boxes.
void remove_cells(std::vector<Box>& boxes, const Box& cells);

/// Finds the boxes of a list that meet another, at a cost that does not grow with the list.
class BoxIndex {
 public:
  BoxIndex() = default;
  explicit BoxIndex(std::vector<Box> boxes);

  const std::vector<Box>& boxes() const { return boxes_; }
  const Index3& largest() const { return largest_; }
  /// Their positions in the list, in a fixed order.
  std::vector<std::size_t> meeting(const Box& box) const;

 private:
  std::vector<Box> boxes_;
  Index3 largest_{1, 1, 1};
  std::map<Index3, std::vector<std::size_t>> bins_;  ///< Those in each box of the largest one's shape.
};

template <class Work>
void for_each_cell(const Box& box, const Work& work) {
  for (Index i = box[0].begin; i < box[0].end; ++i) {
    for (Index j = box[1].begin; j < box[1].end; ++j) {
      for (Index k = box[2].begin; k < box[2].end; ++k) work(i, j, k);
    }
  }
}

inline Box one_cell(Index i, Index j, Index k) { return {{{{i, i + 1}, {j, j + 1}, {k, k + 1}}}}; }
inline Index3 corner_of(const Box& box) { return {box[0].begin, box[1].begin, box[2].begin}; }

}  // namespace flamebrush
