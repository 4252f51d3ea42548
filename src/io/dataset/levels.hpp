#pragma once

#include "core/refinement.hpp"
#include "io/dataset/overrides.hpp"

/// From the levels that a reader describes to those that the engine works on, under the keys of `input`.
namespace flamebrush::io {

/// Of a frame whose grid is resolved. None if it has one level, or if keys rearrange its cells.
std::optional<Refinement> refinement_of(const Frame& frame, const Selection& selection, const Setting& input);

/// The cells of a stored level that the engine's level has: all, or one plane across an axis of one point.
Box kept_cells(const StoredLevels& stored, const Index3& finest_shape, const Box& selected, int level);

/// In the indices of the engine's levels.
std::vector<LevelBlocks> blocks_of(const StoredLevels& stored, const Index3& finest_shape,
                                   const Box& selected);

}  // namespace flamebrush::io
