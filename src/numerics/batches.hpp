#pragma once

#include <algorithm>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "core/threads.hpp"

namespace flamebrush::numerics {

inline constexpr Index bytes_per_cell = sizeof(double);

/// The batch size with which for_each_pencil holds no more than `max_cells`. Collective, so that all ranks
/// agree.
inline Index batch_cells(const Partition& partition, const Field& field, Index max_cells) {
  // It holds a batch, the part of it that was borrowed, and up to twice as much that is lent.
  const Index fitting = max_cells / 4;
  // Files want long runs, and memory wants batches that stay in the caches.
  const Index wanted = field.in_memory() ? std::min(fitting, (Index{1} << 17) * n_threads()) : fitting;
  return static_cast<Index>(-partition.comm.max(-static_cast<double>(wanted)));
}

}  // namespace flamebrush::numerics
