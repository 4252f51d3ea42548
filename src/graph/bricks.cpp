#include "graph/bricks.hpp"

#include <algorithm>
#include <bit>

#include "core/threads.hpp"

namespace flamebrush::graph {
namespace {

/// A brick of each source fits in the third-level cache.
constexpr Index brick_cells = 32768;
constexpr Index largest_brick_cells = 8 * brick_cells;
constexpr Index smallest_brick_cells = 64;

/// An upper bound on the cells that stencils read for any box of this shape.
Index padded_cells(const Index3& shape, const Program::Source& source, const Stencils& stencils) {
  const Grid& grid = stencils.grid();
  Index3 extent = shape;
  for (const Index quarter : {0, 2, 4}) {
    Box box;
    for (int axis = 0; axis < 3; ++axis)
      box[axis] = shift({0, shape[axis]}, (grid[axis].size() - shape[axis]) * quarter / 4);
    const Index3 padded = stencils.padded(box, source.stencils).shape();
    for (int axis = 0; axis < 3; ++axis) extent[axis] = std::max(extent[axis], padded[axis]);
  }
  return Box::of_shape(extent).n_cells();
}

/// What all threads need for bricks of one shape, if `buffered` tells the stored sources that are on disk.
template <class Buffered>
Index sweep_bytes(const Program& program, const Stencils& stencils, const Index3& shape,
                  Index n_buffered_targets, int n_lanes, const Buffered& buffered) {
  const Index n_cells = Box::of_shape(shape).n_cells();
  Index n_values =
      program.n_registers * (std::min(n_cells, tile_cells(program)) + 16) + n_buffered_targets * n_cells;
  for (const Program::Source& source : program.sources) {
    // Twice for stored ones, which may be read in whole rows.
    n_values += !source.stored ? n_cells : (buffered(source) ? 2 * padded_cells(shape, source, stencils) : 0);
  }
  return n_values * n_lanes * Index{sizeof(double)};
}

Index n_targets_on_disk(const Program& program, const Workspace& space) {
  return std::count_if(program.targets.begin(), program.targets.end(), [&](const Program::Target& target) {
    return !(target.sink ? space.captures.at(*target.sink).fields[0] : space.fields.at(target.node))
                .in_memory();
  });
}

}  // namespace

Index tile_cells(const Program& program) { return program.n_registers <= 48 ? 1024 : 512; }

Tiling cut_bricks(const Program& program, const Workspace& space, const Box& box) {
  const auto on_disk = [&](const Program::Source& source) {
    return source.stored && !space.fields.at(source.node).in_memory();
  };
  Index3 grain{1, 1, 1};
  for (const Program::Source& source : program.sources) {
    Index3 wanted{1, 1, 1};
    if (!source.stored) wanted = space.snapshot.grain();
    if (!source.stencils.empty()) wanted = numerics::stencil_block(box);
    for (int axis = 0; axis < 3; ++axis)
      grain[axis] = std::max(grain[axis], std::min(wanted[axis], box[axis].size()));
  }
  const Index n_buffered_targets = n_targets_on_disk(program, space);
  const Index n_shares = space.is_patch ? 1 : 16 * n_threads();
  const Index fair_share = std::max(box.n_cells() / n_shares, tile_cells(program));
  Index max_cells = std::clamp(std::min(Box::of_shape(grain).n_cells(), 8 * fair_share),
                               std::min(brick_cells, fair_share), largest_brick_cells);
  for (; max_cells > smallest_brick_cells; max_cells /= 2) {
    const Tiling bricks = Tiling::of_at_most(box, max_cells, grain);
    if (sweep_bytes(program, space.stencils, bricks.piece_shape(), n_buffered_targets, space.n_lanes(),
                    on_disk) <= space.work_bytes)
      return bricks;
  }
  return Tiling::of_at_most(box, smallest_brick_cells);
}

Index cells_per_read(const Program& program, const Workspace& space) {
  constexpr Index cached_values = 65536;
  constexpr Index least_cells = 8192;
  const auto n_read = std::count_if(program.sources.begin(), program.sources.end(),
                                    [](const Program::Source& source) { return !source.stored; });
  const auto is_plain = [&](const Program::Source& source) {
    return source.stencils.empty() && (!source.stored || space.fields.at(source.node).in_memory());
  };
  if (n_read == 0 || !std::all_of(program.sources.begin(), program.sources.end(), is_plain) ||
      n_targets_on_disk(program, space) > 0)
    return largest_brick_cells;
  return std::max({least_cells, Box::of_shape(space.snapshot.grain()).n_cells(),
                   static_cast<Index>(std::bit_floor<std::uint64_t>(cached_values / n_read))});
}

Index min_sweep_bytes(const Program& program, const Stencils& stencils) {
  return sweep_bytes(
      program, stencils, Tiling::of_at_most(stencils.grid().box(), smallest_brick_cells).piece_shape(),
      static_cast<Index>(program.targets.size()), n_threads(), [](const Program::Source&) { return true; });
}

}  // namespace flamebrush::graph
