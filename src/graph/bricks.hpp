#pragma once

#include "core/boxes.hpp"
#include "graph/sweep.hpp"

/// The pieces of a sweep. A thread takes a brick at a time, reads it in parts, and computes each in tiles.
namespace flamebrush::graph {

/// The largest bricks that the work memory allows, in a shape that reads well.
Tiling cut_bricks(const Program& program, const Workspace& space, const Box& box);

/// The cells to read at once, so that they stay in the second-level cache until they are used. Bricks are
/// larger, since the disk is asked for each ahead of time.
Index cells_per_read(const Program& program, const Workspace& space);

/// Larger tiles spend less on stepping through the program, as long as its registers fit that cache.
Index tile_cells(const Program& program);

/// The least work memory with which a sweep can run.
Index min_sweep_bytes(const Program& program, const Stencils& stencils);

}  // namespace flamebrush::graph
