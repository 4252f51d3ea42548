#pragma once

#include <cstdint>
#include <span>

#include "flamebrush/core/grid.hpp"

namespace flamebrush::checks {

/// The cells that the checks look at. They depend on the grid's shape alone. Some thousands are spread
/// evenly, so that about eight lie in any 0.1 % of the box, and a few small groups show how neighbours
/// differ.
class Cells {
 public:
  using Number = std::uint32_t;  ///< A cell's position in the list.
  using Pair = std::array<Number, 2>;

  /// Four pairs of neighbours on one line of the grid.
  struct Line {
    Pair first, last;
    Pair inner, other;  ///< A quarter to a half of the axis apart.
  };
  /// By axis, the cells on either side of one cell.
  using Cross = std::array<Pair, 3>;

  /// By axis, five cells in a row. Their middle is that of a cross.
  using Star = std::array<std::array<Number, 5>, 3>;

  explicit Cells(const Grid& grid);

  std::size_t size() const { return indices_.size(); }
  const Index3& operator[](std::size_t number) const { return indices_[number]; }
  /// None along axes too short to tell smooth from rough.
  const std::vector<Line>& lines(int axis) const { return lines_[axis]; }
  /// Meaningless along axes of fewer than three points.
  const std::vector<Cross>& crosses() const { return crosses_; }
  /// Meaningless along axes of fewer than five points.
  const std::vector<Star>& stars() const { return stars_; }
  /// The cells from this number on are spread evenly; those before it form the groups.
  Number first_spread() const { return first_spread_; }
  /// All cells in a box, and some more.
  std::span<const Number> near(const Box& box) const;

 private:
  Pair add_pair(Index3 cell, int axis, Index first, Index second);
  /// Extends a cross, if the grid has room.
  void add_star(const Index3& centre, const Cross& cross, const Index3& shape);

  std::vector<Index3> indices_;
  std::array<std::vector<Line>, 3> lines_;
  std::vector<Cross> crosses_;
  std::vector<Star> stars_;
  Number first_spread_ = 0;
  std::array<std::vector<Number>, 3> sorted_;  ///< By the index along each axis.
};

}  // namespace flamebrush::checks
