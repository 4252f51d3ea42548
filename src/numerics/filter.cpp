#include "numerics/filter.hpp"

#include <atomic>
#include <cassert>
#include <cmath>
#include <limits>
#include <list>
#include <mutex>
#include <utility>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/threads.hpp"
#include "numerics/batches.hpp"
#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {
namespace {

using LineFilters = std::array<std::shared_ptr<const LineFilter>, 3>;

/// Adjacent lines are gathered many at once, for long runs in memory, but within the second cache.
constexpr Index preferred_work_cells = 34'000;

bool leaves_alone(const Axis& axis, FilterKernel kernel, double width) {
  assert(width >= 0 && std::isfinite(width));
  const double largest_harmless = kernel == FilterKernel::sharp ? sharp_cut_tolerance : 1e-8;
  return axis.size() == 1 || width <= largest_harmless * axis.spacing();
}

/// The filter along one axis, from among the most recently used if it is there.
std::shared_ptr<const LineFilter> line_filter(const Axis& axis, FilterKernel kernel, double width) {
  struct Entry {
    Axis axis;
    FilterKernel kernel;
    double width;
    std::shared_ptr<const LineFilter> filter;
  };
  constexpr std::size_t n_kept = 24;
  static std::mutex mutex;
  static std::list<Entry> recent;
  const std::lock_guard lock(mutex);
  const auto found = std::find_if(recent.begin(), recent.end(), [&](const Entry& entry) {
    return entry.width == width && entry.kernel == kernel && entry.axis == axis;
  });
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
  } else {
    const auto make = axis.is_uniform() ? spectral_filter : quadrature_filter;
    recent.push_front({axis, kernel, width, std::make_shared<const LineFilter>(make(axis, kernel, width))});
    if (recent.size() > n_kept) recent.pop_back();
  }
  return recent.front().filter;
}

/// Replaces a line's non-finite values by a finite one, and returns which points they reach.
std::vector<bool> mend(const LineFilter& filter, const Lines& lines, Index line) {
  const Index n = filter.n_points;
  double stand_in = 0;
  std::vector<Index> n_bad_before{0};
  for (Index i = 0; i < n; ++i) {
    const bool finite = std::isfinite(lines(line, i));
    if (finite) stand_in = lines(line, i);
    n_bad_before.push_back(n_bad_before.back() + (finite ? 0 : 1));
  }
  const auto holds_bad = [&](Range range) {
    const Range inside = intersect(range, {0, n});
    return !inside.empty() && n_bad_before[inside.end] > n_bad_before[inside.begin];
  };
  const auto* quadrature = std::get_if<Quadrature>(&filter.method);
  const Index reach = filter.reach.value_or(n);
  std::vector<bool> reached(n);
  for (Index i = 0; i < n; ++i) {
    if (!std::isfinite(lines(line, i))) lines(line, i) = stand_in;
    const Range sources = quadrature != nullptr ? quadrature->sources[i] : Range{i - reach, i + reach + 1};
    reached[i] = holds_bad(sources) ||
                 (filter.periodic && (holds_bad(shift(sources, n)) || holds_bad(shift(sources, -n))));
  }
  return reached;
}

/// A transform would spread a non-finite value over its whole line and the line that shares its lane, so the
/// outcome would depend on the layout. It is taken out, and NaN is put where the kernel reaches.
void filter_any_values(const LineFilter& filter, const Lines& lines, double* work) {
  if (filter_lines(filter, lines, work, IfNotFinite::leave_lines)) return;
  std::vector<std::vector<bool>> reached;
  for (Index line = 0; line < lines.count; ++line) reached.push_back(mend(filter, lines, line));
  filter_lines(filter, lines, work, IfNotFinite::write_anyway);
  for (Index line = 0; line < lines.count; ++line) {
    for (Index i = 0; i < filter.n_points; ++i) {
      if (reached[line][i]) lines(line, i) = std::numeric_limits<double>::quiet_NaN();
    }
  }
}

/// The lines of a view along one axis, in bundles that fit a work array.
class Bundles {
 public:
  Bundles(const View& view, int axis, Index max_groups) {
    int slow = axis == 0 ? 1 : 0;
    int fast = 3 - axis - slow;
    Index3 shape = view.box.shape();
    if (view.strides[slow] == shape[fast] * view.strides[fast]) {
      shape[fast] *= std::exchange(shape[slow], 1);
    } else if (shape[fast] < lines_per_group && shape[slow] > shape[fast]) {
      std::swap(slow, fast);
    }
    row_ = {view.data, shape[fast], view.strides[fast], view.strides[axis]};
    row_stride_ = view.strides[slow];
    n_lines_ = lines_per_group * (row_.line_stride == 1 ? max_groups : 1);
    n_per_row_ = divide_up(row_.count, n_lines_);
    size_ = n_per_row_ * shape[slow];
  }

  Index size() const { return size_; }
  Lines operator[](Index bundle) const {
    const Index first = bundle % n_per_row_ * n_lines_;
    return {&row_(first, 0) + bundle / n_per_row_ * row_stride_, std::min(n_lines_, row_.count - first),
            row_.line_stride, row_.point_stride};
  }

 private:
  Lines row_{};
  Index row_stride_;
  Index n_lines_;
  Index n_per_row_;
  Index size_;
};

Index largest_group(const LineFilters& filters) {
  Index size = lines_per_group;
  for (const auto& filter : filters) size = std::max(size, filter ? group_size(*filter) : 0);
  return size;
}

/// The threads that filter views in memory, each with its work array.
class Workers {
 public:
  Workers(const LineFilters& filters, Index max_cells)
      : filters_(filters),
        count_(std::clamp<Index>(max_cells / largest_group(filters), 1, n_threads())),
        n_cells_each_(std::max(largest_group(filters), std::min(preferred_work_cells, max_cells / count_)) /
                      lines_per_group * lines_per_group),
        memory_(count_ * n_cells_each_) {}

  /// The view spans the axes.
  void filter(const View& view, std::vector<int> axes) const {
    const Range planes = view.box[0];
    if (axes.size() >= 2 && axes[1] == 1 && planes.size() >= 4 * count_) {
      // Both axes of a plane, while it is in the cache.
      share_out(planes.size(), [&](Index plane, double* work) {
        for (const int axis : {2, 1}) {
          const Bundles bundles =
              bundles_of(view.part(view.box.with(0, share(planes, plane, planes.size()))), axis);
          for (Index i = 0; i < bundles.size(); ++i) filter_any_values(*filters_[axis], bundles[i], work);
        }
      });
      axes.erase(axes.begin(), axes.begin() + 2);
    }
    for (const int axis : axes) {
      const Bundles bundles = bundles_of(view, axis);
      const Index n_tasks = std::min(bundles.size(), 16 * count_);
      share_out(n_tasks, [&](Index task, double* work) {
        const Range part = share({0, bundles.size()}, task, n_tasks);
        for (Index i = part.begin; i < part.end; ++i) filter_any_values(*filters_[axis], bundles[i], work);
      });
    }
  }

 private:
  Bundles bundles_of(const View& view, int axis) const {
    return {view, axis, n_cells_each_ / group_size(*filters_[axis])};
  }

  /// No result depends on which thread takes a task.
  void share_out(Index n_tasks, const std::function<void(Index task, double* work)>& run) const {
    std::atomic<Index> next{0};
    parallel_for(std::min(count_, n_tasks), [&](Index worker) {
      for (Index task = next++; task < n_tasks; task = next++)
        run(task, memory_.data() + worker * n_cells_each_);
    });
  }

  const LineFilters& filters_;
  Index count_;
  Index n_cells_each_;
  Buffer memory_;
};

/// Filters a block on disk along axes that it spans, as many of them in each pass as fit `max_cells`.
void filter_on_disk(const Workers& workers, const Field& field, const Box& block,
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
      workers.filter(view, together);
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
    plan.filters[axis] = line_filter(grid[axis], kernel, widths[axis]);
  }
  plan_ = std::make_shared<const Plan>(std::move(plan));
}

Index Filter::min_work_bytes() const { return 2 * largest_group(plan_->filters) * bytes_per_cell; }

void Filter::apply(const Partition& partition, const Field& field, Index work_bytes) const {
  // The threads get up to half of the budget, and batches of lines get the other half.
  const Index half_budget = std::max(work_bytes, min_work_bytes()) / bytes_per_cell / 2;
  const Workers workers(plan_->filters, half_budget);
  std::vector<int> whole_axes;
  std::vector<int> cut_axes;
  for (const int axis : {2, 1, 0}) {
    if (!plan_->filters[axis]) continue;
    assert(partition.domain[axis].size() == plan_->filters[axis]->n_points);
    (partition.is_whole(axis) ? whole_axes : cut_axes).push_back(axis);
  }

  if (const Box& block = partition.block(); !block.empty()) {
    if (field.in_memory()) {
      workers.filter(field.view().part(block), whole_axes);
    } else {
      filter_on_disk(workers, field, block, whole_axes, half_budget);
    }
  }
  for (const int axis : cut_axes) {
    for_each_pencil(partition, axis, field, batch_cells(partition, field, half_budget), true,
                    [&](View lines) { workers.filter(lines, {axis}); });
  }
}

std::optional<Index> filter_reach(const Axis& axis, FilterKernel kernel, double width) {
  if (leaves_alone(axis, kernel, width)) return 0;
  return axis.is_uniform() ? spectral_reach(axis, kernel, width) : quadrature_reach(axis, kernel, width);
}

}  // namespace flamebrush::numerics
