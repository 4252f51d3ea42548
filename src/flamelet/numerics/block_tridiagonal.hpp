#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace flamebrush::flamelet {

/// A matrix of square blocks that couples each point to itself and its two neighbours.
class BlockTridiagonal {
 public:
  BlockTridiagonal() = default;
  /// All zeros.
  BlockTridiagonal(std::size_t n_points, std::size_t order);

  /// How equation `row` of `point` depends on unknown `column` of `neighbour`, at most one point away.
  double& operator()(std::size_t point, std::size_t neighbour, std::size_t row, std::size_t column) {
    return entries_[((2 * point + neighbour + 1) * order_ + column) * order_ + row];
  }

  /// Replaces the matrix by its LU factors, with pivots chosen within each block.
  void factor();
  /// Solves in place, after factor(); each point's values are together. A singular matrix gives NaN or
  /// infinity.
  void solve(std::span<double> values) const;

 private:
  std::size_t n_points_ = 0;
  std::size_t order_ = 0;
  std::vector<double> entries_;
  std::vector<double> row_scales_;
  std::vector<int> row_order_;
};

}  // namespace flamebrush::flamelet
