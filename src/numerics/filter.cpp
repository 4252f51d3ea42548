#include "numerics/filter.hpp"

#include <cassert>
#include <cmath>
#include <list>
#include <mutex>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/heap.hpp"
#include "numerics/batches.hpp"
#include "numerics/view_filter.hpp"

namespace flamebrush::numerics {
namespace {

bool leaves_alone(const Axis& axis, FilterKernel kernel, double width) {
  assert(width >= 0 && std::isfinite(width));
  const double largest_harmless = kernel == FilterKernel::sharp ? sharp_cut_tolerance : 1e-8;
  return axis.size() == 1 || width <= largest_harmless * axis.spacing();
}

LineFilterSize size_of(const Axis& axis, FilterKernel kernel, double width) {
  return (axis.is_uniform() ? spectral_size : quadrature_size)(axis, kernel, width);
}

/// The filters along single axes that were used last.
class RecentFilters {
 public:
  std::shared_ptr<const LineFilter> get(const Axis& axis, FilterKernel kernel, double width) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
      return entry.width == width && entry.kernel == kernel && entry.axis == axis;
    });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
      return entries_.front().filter;
    }
    const Index n_bytes = size_of(axis, kernel, width).n_bytes;
    shrink_to(max_bytes_ - n_bytes);
    const auto make = axis.is_uniform() ? spectral_filter : quadrature_filter;
    entries_.push_front(
        {axis, kernel, width, n_bytes, std::make_shared<const LineFilter>(make(axis, kernel, width))});
    n_bytes_ += n_bytes;
    if (n_bytes > large_bytes) return_freed_memory();
    return entries_.front().filter;
  }

  void limit(Index max_bytes) {
    const std::lock_guard lock(mutex_);
    max_bytes_ = std::max(max_bytes, large_bytes);
    shrink_to(max_bytes_);
  }

 private:
  struct Entry {
    Axis axis;
    FilterKernel kernel;
    double width;
    Index n_bytes;
    std::shared_ptr<const LineFilter> filter;
  };
  /// Less than this is not worth counting.
  static constexpr Index large_bytes = Index{1} << 20;

  void shrink_to(Index n_bytes) {
    for (; n_bytes_ > n_bytes && !entries_.empty(); entries_.pop_back()) n_bytes_ -= entries_.back().n_bytes;
  }

  std::mutex mutex_;
  std::list<Entry> entries_;
  Index n_bytes_ = 0;
  Index max_bytes_ = 16 * large_bytes;
};

RecentFilters& recent_filters() {
  static RecentFilters filters;
  return filters;
}

/// Filters a block on disk along axes that it spans, as many of them in each pass as fit `max_cells`.
void filter_on_disk(const ViewFilter& view_filter, const Field& field, const Box& block,
                    const std::vector<int>& axes, Index max_cells) {
  for (auto next = axes.begin(); next != axes.end();) {
    std::vector<int> together;
    Index3 grain{1, 1, 1};
    do {
      grain[*next] = block[*next].size();
      together.push_back(*next++);
    } while (next != axes.end() && Box::of_shape(grain).n_cells() * block[*next].size() <= max_cells);
    const Tiling pieces = Tiling::of_at_most(block, max_cells, grain);
    const Buffer memory(Box::of_shape(pieces.piece_shape()).n_cells());
    for (Index piece = 0; piece < pieces.size(); ++piece) {
      const View view(memory.data(), pieces[piece]);
      field.read(view);
      view_filter.apply(view, together);
      field.write(view);
    }
  }
}

}  // namespace

struct Filter::Plan {
  LineFilters filters;  ///< None for an axis that is left alone.
};

Filter::Filter(const Grid& grid, FilterKernel kernel, const std::array<double, 3>& widths) {
  Plan plan;
  for (int axis = 0; axis < 3; ++axis) {
    if (leaves_alone(grid[axis], kernel, widths[axis])) continue;
    plan.filters[axis] = recent_filters().get(grid[axis], kernel, widths[axis]);
  }
  plan_ = std::make_shared<const Plan>(std::move(plan));
}

Index Filter::min_work_bytes() const { return 2 * ViewFilter::min_cells(plan_->filters) * bytes_per_cell; }

void Filter::apply(const Partition& partition, const Field& field, Index work_bytes) const {
  // The threads get up to half of the budget, and batches of lines get the other half.
  const Index half_budget = std::max(work_bytes, min_work_bytes()) / bytes_per_cell / 2;
  const ViewFilter view_filter(plan_->filters, half_budget);
  std::vector<int> whole_axes;
  std::vector<int> cut_axes;
  for (const int axis : {2, 1, 0}) {
    if (!plan_->filters[axis]) continue;
    assert(partition.domain[axis].size() == plan_->filters[axis]->n_points());
    (partition.is_whole(axis) ? whole_axes : cut_axes).push_back(axis);
  }

  const Box& block = partition.block();
  std::optional<ViewFilter::Reduced> reduced;
  if (!block.empty() && !whole_axes.empty()) {
    if (!field.in_memory()) {
      filter_on_disk(view_filter, field, block, whole_axes, half_budget);
    } else if (!cut_axes.empty() && cut_axes.back() < whole_axes.back() &&
               view_filter.has_slabs(block, cut_axes.back())) {
      reduced = view_filter.reduce(field.view().part(block), whole_axes, cut_axes.back());
    } else {
      view_filter.apply(field.view().part(block), whole_axes);
    }
  }
  if (cut_axes.empty()) return;

  // If every rank holds only the low modes of its whole axes, only those need to travel.
  const bool holds_points = !block.empty() && !(reduced && reduced->holds_only_modes());
  const bool modes_travel = partition.comm.max(holds_points ? 1.0 : 0.0) == 0;
  Partition travelling = partition;
  if (modes_travel) {
    travelling.domain = view_filter.kept_modes(partition.domain, whole_axes);
    for (Box& box : travelling.blocks) box = intersect(box, travelling.domain);
  }
  if (reduced && !modes_travel) view_filter.restore(*reduced);
  const Index max_cells = batch_cells(partition, field, half_budget);
  for (const int axis : cut_axes) {
    for_each_pencil(travelling, axis, field, max_cells, true,
                    [&](View lines) { view_filter.apply(lines, std::array{axis}); });
  }
  if (reduced && modes_travel) view_filter.restore(*reduced);
}

FilterMemory filter_memory(const Grid& grid, FilterKernel kernel, const std::array<double, 3>& widths) {
  FilterMemory memory;
  for (int axis = 0; axis < 3; ++axis) {
    if (leaves_alone(grid[axis], kernel, widths[axis])) continue;
    const LineFilterSize size = size_of(grid[axis], kernel, widths[axis]);
    memory.table_bytes += size.n_bytes;
    memory.min_work_bytes = std::max(memory.min_work_bytes, 2 * group_size(size.n_slots) * bytes_per_cell);
  }
  return memory;
}

void keep_filter_tables(Index max_bytes) { recent_filters().limit(max_bytes); }

std::optional<Index> filter_reach(const Axis& axis, FilterKernel kernel, double width) {
  if (leaves_alone(axis, kernel, width)) return 0;
  return axis.is_uniform() ? spectral_reach(axis, kernel, width) : quadrature_reach(axis, kernel, width);
}

}  // namespace flamebrush::numerics
