#pragma once

#include <memory>
#include <optional>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "flamebrush/core/grid.hpp"

namespace flamebrush::numerics {

enum class FilterKernel { gaussian, box, sharp };

/// A separable low-pass filter on a grid: periodic on periodic axes, and mirrored on the others.
/// Making one is cheap enough to do for each snapshot. Along each axis, a non-finite value turns the cells
/// within filter_reach into NaN, or its whole line if there is no such reach.
class Filter {
 public:
  /// `widths` [m] by axis. An axis of one point, or of width 0, is left alone.
  Filter(const Grid& grid, FilterKernel kernel, const std::array<double, 3>& widths);

  /// Filters the partition's cells of a field in place, on all threads; ghost cells are left alone.
  /// Collective. The field may be on disk. Work arrays, over all threads, stay within `work_bytes` (at least
  /// min_work_bytes).
  void apply(const Partition& partition, const Field& field, Index work_bytes) const;
  /// The least that `apply` can work in.
  Index min_work_bytes() const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

/// What a Filter takes, known without making it.
struct FilterMemory {
  Index table_bytes = 0;  ///< At most, for its weights and transforms.
  Index min_work_bytes = 0;
};
FilterMemory filter_memory(const Grid& grid, FilterKernel kernel, const std::array<double, 3>& widths);

/// The tables of recent filters are kept for the next Filter. From now on they take no more than this, with
/// those of a filter that is being made.
void keep_filter_tables(Index max_bytes);

/// How many cells away along an axis the kernel's remaining weight falls below 2e-12 in total, if it does
/// within the axis's length. Filtering a piece of the axis with that margin then gives the whole's result.
std::optional<Index> filter_reach(const Axis& axis, FilterKernel kernel, double width);

}  // namespace flamebrush::numerics
