#pragma once

#include <functional>
#include <limits>

#include "core/field.hpp"
#include "core/partition.hpp"

/// Collective movement of a distributed field's cells. Each works in rounds of about `max_cells` a rank.
namespace flamebrush {

inline constexpr Index unlimited_cells = std::numeric_limits<Index>::max();

/// Fills the cells of each rank's field that lie outside its block, corners included, from their owners.
/// `padded(block)` is the field's box on the rank with that block. Indices beyond the domain are periodic
/// images, so leave them out on open axes. A halo may be wider than any block, or than the domain.
void fill_ghosts(const Partition& partition, const std::function<Box(const Box& block)>& padded,
                 const Field& field, Index max_cells = unlimited_cells);

/// Shows `visit` every line along `axis` once, on some rank, in boxes that span the axis.
/// With `write_back`, what it leaves in them returns to the owners.
void for_each_pencil(const Partition& partition, int axis, const Field& field, Index max_cells,
                     bool write_back, const std::function<void(View lines)>& visit);

}  // namespace flamebrush
