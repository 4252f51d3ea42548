#pragma once

#include "io/readers/openfoam/lattice.hpp"

namespace flamebrush::io::openfoam {

/// Where each cell of the grid lies in the ranks' lists of values.
class CellMap {
 public:
  /// A box of cells that are numbered in equal steps along each axis, up or down.
  struct Block {
    Box box;
    Index rank = 0;
    Index first = 0;  ///< The number of the box's lowest cell.
    Index3 steps{};
  };

  explicit CellMap(const Index3& shape = {}) : shape_(shape) {}
  /// Adds the next rank from the site of each of its cells. False if one lies outside the grid, or on
  /// another.
  bool add_rank(const LabelTable& sites, Index n_cells, const Lattice& lattice);
  /// Whether no two cells share a place.
  bool is_one_to_one() const;

  const Index3& shape() const { return shape_; }
  Index n_ranks() const { return std::ssize(starts_) - 1; }
  /// A rank's cells, counted through all ranks.
  Range cells_of(Index rank) const { return {starts_[rank], starts_[rank + 1]}; }
  Index rank_of(Index cell) const {
    return std::upper_bound(starts_.begin(), starts_.end(), cell) - starts_.begin() - 1;
  }

  const std::vector<Block>& blocks() const { return blocks_; }
  /// Whether some cells are in no block, as after renumberMesh.
  bool has_loose_cells() const { return !loose_.empty(); }
  /// The first rank that has such cells, and the box around them.
  const Block& first_loose_rank() const { return first_loose_rank_; }
  /// The number of such a cell, counted through all ranks.
  std::optional<Label> loose_cell(Index i, Index j, Index k) const {
    const Label place = place_of(i, j, k);
    return loose_.has(place) ? std::optional(loose_[place]) : std::nullopt;
  }

 private:
  Label place_of(Index i, Index j, Index k) const {
    return static_cast<Label>(i + shape_[0] * (j + shape_[1] * k));
  }

  Index3 shape_;
  std::vector<Index> starts_{0};
  std::vector<Block> blocks_;
  LabelTable loose_;
  Block first_loose_rank_;
};

}  // namespace flamebrush::io::openfoam
