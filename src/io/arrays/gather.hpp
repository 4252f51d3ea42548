#pragma once

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "io/arrays/array.hpp"
#include "io/arrays/transfer.hpp"

namespace flamebrush::io {

/// A view of tuples of `n_components` values, x fastest, as VTK and the native format store them.
template <class T>
BasicView<T> x_fastest_view(T* first, const Box& box, Index n_components = 1) {
  return {
      first, box, {n_components, n_components * box[0].size(), n_components * box[0].size() * box[1].size()}};
}

/// Fills a view of any order and precision from a snapshot, tile by tile on all threads.
template <class T>
void gather(const Snapshot& snapshot, const std::string& variable, BasicView<T> out) {
  // Several cache lines along x, so that threads do not share the lines that they write.
  constexpr Index least_row = 32;
  Index3 grain = snapshot.grain();
  grain[0] = std::max(grain[0], least_row);
  // A thread finishes a grain before it starts another, so that a large compressed chunk is decoded once.
  const Tiling blocks =
      Tiling::of_at_most(out.box, std::max(cells_per_tile, Box::of_shape(grain).n_cells()), grain);
  parallel_for(blocks.size(), [&](Index block) {
    const auto values = std::make_unique_for_overwrite<double[]>(std::min(cells_per_tile, out.box.n_cells()));
    const Tiling tiles = Tiling::of_at_most(blocks[block], cells_per_tile, snapshot.grain());
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      snapshot.read(variable, View(values.get(), tiles[tile]));
      encode(ConstView(values.get(), tiles[tile]), out.part(tiles[tile]));
    }
  });
}

}  // namespace flamebrush::io
