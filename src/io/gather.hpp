#pragma once

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "io/array.hpp"
#include "io/transfer.hpp"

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
  // Two cache lines along x, so that threads do not share the lines that they write.
  constexpr Index least_row = 32;
  Index3 grain = snapshot.grain();
  grain[0] = std::max(grain[0], least_row);
  const Tiling tiles = Tiling::of_at_most(out.box, cells_per_tile, grain);
  parallel_for(tiles.size(), [&](Index tile) {
    const Box box = tiles[tile];
    const auto values = std::make_unique_for_overwrite<double[]>(box.n_cells());
    snapshot.read(variable, View(values.get(), box));
    encode(ConstView(values.get(), box), out.part(box));
  });
}

}  // namespace flamebrush::io
