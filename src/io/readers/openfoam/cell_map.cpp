#include "io/readers/openfoam/cell_map.hpp"

#include "core/boxes.hpp"

namespace flamebrush::io::openfoam {
namespace {

/// The block that starts with this cell: a row, as many such rows as follow it, and as many such layers.
CellMap::Block block_from(Index first, const LabelTable& sites, Index n_cells, const Lattice& lattice) {
  const auto site = [&](Index cell) { return Index{sites[static_cast<Label>(cell)]}; };
  const Index3 strides = lattice.strides();
  CellMap::Block block{shift(Box::of_shape({1, 1, 1}), lattice.indices(static_cast<Label>(site(first)))), 0,
                       first};
  for (Index size = 1; first + size < n_cells;) {
    const Index step = site(first + size) - site(first);
    const auto axis =
        static_cast<int>(std::find(strides.begin(), strides.end(), std::abs(step)) - strides.begin());
    if (axis == 3 || block.steps[axis] != 0) break;
    Index end = first + size;
    while (end < n_cells && site(end) == site(end - size) + step) ++end;
    const Index n_more = (end - first) / size - 1;
    if (n_more == 0) break;
    block.steps[axis] = step > 0 ? size : -size;
    if (step > 0) {
      block.box[axis].end += n_more;
    } else {
      block.box[axis].begin -= n_more;
      block.first += n_more * size;
    }
    size *= n_more + 1;
  }
  return block;
}

}  // namespace

bool CellMap::add_rank(const LabelTable& sites, Index n_cells, const Lattice& lattice) {
  // Every read looks through all blocks.
  const Index most_blocks = std::max<Index>(32, n_cells / 4096);
  const Box grid = Box::of_shape(shape_);
  const Index start = starts_.back();
  std::vector<Block> found;
  Index n_covered = 0;
  while (n_covered < n_cells && std::ssize(found) < most_blocks) {
    found.push_back(block_from(n_covered, sites, n_cells, lattice));
    found.back().rank = n_ranks();
    if (!contains(grid, found.back().box)) return false;
    n_covered += found.back().box.n_cells();
  }
  starts_.push_back(start + n_cells);
  if (n_covered == n_cells) {
    blocks_.insert(blocks_.end(), found.begin(), found.end());
    return true;
  }
  const bool is_first = loose_.empty();
  if (is_first) {
    loose_ = LabelTable(grid.n_cells());
    first_loose_rank_ = found[0];
  }
  for (Index cell = 0; cell < n_cells; ++cell) {
    const auto [i, j, k] = lattice.indices(sites[static_cast<Label>(cell)]);
    if (!contains(grid, one_cell(i, j, k)) ||
        !loose_.put(place_of(i, j, k), static_cast<Label>(start + cell)))
      return false;
    for (int axis = 0; axis < 3 && is_first; ++axis)
      first_loose_rank_.box[axis] = hull(first_loose_rank_.box[axis], one_cell(i, j, k)[axis]);
  }
  return true;
}

bool CellMap::is_one_to_one() const {
  std::vector<bool> is_taken(Box::of_shape(shape_).n_cells());
  for (const Block& block : blocks_) {
    const Box& box = block.box;
    for (Index k = box[2].begin; k < box[2].end; ++k) {
      for (Index j = box[1].begin; j < box[1].end; ++j) {
        for (Index i = box[0].begin; i < box[0].end; ++i) {
          const Label place = place_of(i, j, k);
          if (is_taken[place] || (has_loose_cells() && loose_.has(place))) return false;
          is_taken[place] = true;
        }
      }
    }
  }
  return true;
}

}  // namespace flamebrush::io::openfoam
