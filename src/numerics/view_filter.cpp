#include "numerics/view_filter.hpp"

#include <atomic>
#include <cmath>
#include <limits>
#include <utility>

#include "core/threads.hpp"

namespace flamebrush::numerics {
namespace {

/// Adjacent lines are gathered many at once, for long runs in memory, but within the second cache.
constexpr Index preferred_work_cells = 17'000;
/// Enough to even out the threads' loads.
constexpr Index tasks_per_worker = 4;

/// Replaces a line's non-finite values by a finite one, and returns which points they reach.
std::vector<bool> mend(const LineFilter& filter, const Lines& lines, Index line) {
  const Index n = filter.n_points();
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
  const auto* quadrature = std::get_if<Quadrature>(&filter.whole.method);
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
  if (apply_pass(filter.whole, lines, work, IfNotFinite::leave_lines)) return;
  std::vector<std::vector<bool>> reached;
  for (Index line = 0; line < lines.count; ++line) reached.push_back(mend(filter, lines, line));
  apply_pass(filter.whole, lines, work, IfNotFinite::write_anyway);
  for (Index line = 0; line < lines.count; ++line) {
    for (Index i = 0; i < filter.n_points(); ++i) {
      if (reached[line][i]) lines(line, i) = std::numeric_limits<double>::quiet_NaN();
    }
  }
}

/// The lines of a view along one axis, in bundles that fit a work array.
class Bundles {
 public:
  Bundles(const View& view, int axis, const LineFilter& filter, Index work_cells) {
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
    n_lines_ = lines_per_group * (row_.line_stride == 1 ? work_cells / group_size(filter.whole) : 1);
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

}  // namespace

ViewFilter::ViewFilter(const LineFilters& filters, Index max_cells)
    : filters_(filters),
      n_workers_(std::clamp<Index>(max_cells / min_cells(filters), 1, n_threads())),
      n_cells_each_(std::max(min_cells(filters), std::min(preferred_work_cells, max_cells / n_workers_)) /
                    lines_per_group * lines_per_group),
      memory_(n_workers_ * n_cells_each_) {}

Index ViewFilter::min_cells(const LineFilters& filters) {
  Index size = lines_per_group;
  for (const auto& filter : filters) size = std::max(size, filter ? group_size(filter->whole) : 0);
  return size;
}

void ViewFilter::apply(const View& view, Axes axes) const {
  if (axes.empty()) return;
  const Range planes = view.box[0];
  if (axes.size() == 2 && axes.back() == 1 && has_slabs(view.box, 0)) {
    run(planes.size(), nullptr, [&](Index plane, double* work) {
      filter_axes(view.part(view.box.with(0, share(planes, plane, planes.size()))), axes, work);
    });
  } else {
    filter_axes(view, axes, nullptr);
  }
}

void ViewFilter::run(Index n_tasks, double* work, const std::function<void(Index, double*)>& task) const {
  std::atomic<Index> next{0};
  // No result depends on which thread takes a task.
  const auto take_tasks = [&](double* own_work) {
    for (Index index = next++; index < n_tasks; index = next++) task(index, own_work);
  };
  if (work != nullptr) return take_tasks(work);
  parallel_for(std::min(n_workers_, n_tasks),
               [&](Index worker) { take_tasks(memory_.data() + worker * n_cells_each_); });
}

void ViewFilter::filter_axis(const View& view, int axis, double* work) const {
  const Bundles bundles(view, axis, *filters_[axis], n_cells_each_);
  const Index n_tasks = std::min(bundles.size(), 4 * tasks_per_worker * n_workers_);
  run(n_tasks, work, [&](Index task, double* own_work) {
    const Range part = share({0, bundles.size()}, task, n_tasks);
    for (Index i = part.begin; i < part.end; ++i) filter_any_values(*filters_[axis], bundles[i], own_work);
  });
}

void ViewFilter::filter_axes(const View& view, Axes axes, double* work) const {
  const int outer = axes.back();
  const Axes inner = axes.first(axes.size() - 1);
  if (inner.empty()) return filter_axis(view, outer, work);
  if (work == nullptr && !has_slabs(view.box, outer)) {
    apply(view, inner);
    return filter_axis(view, outer, work);
  }
  const Reduced reduced = reduce(view, inner, outer, work);
  if (reduced.holds_only_modes()) filter_axis(view.part(kept_modes(view.box, inner)), outer, work);
  restore(reduced, work);
  if (!reduced.holds_only_modes()) filter_axis(view, outer, work);
}

bool ViewFilter::has_slabs(const Box& box, int across) const {
  return box[across].size() >= tasks_per_worker * n_workers_;
}

ViewFilter::Reduced ViewFilter::reduce(const View& view, Axes axes, int across, double* work) const {
  Index3 shape = view.box.shape();
  const Index lines_per_layer = view.box.n_cells() / shape[across] / shape[axes[0]];
  shape[across] = lines_per_layer >= 8 * lines_per_group ? 1 : lines_per_group;
  const Tiling slabs(view.box, shape);
  std::vector<char> holds_modes(slabs.size());
  run(slabs.size(), work, [&](Index slab, double* own_work) {
    holds_modes[slab] = static_cast<char>(reduce_slab(view.part(slabs[slab]), axes, own_work));
  });
  return {view, axes, slabs, std::move(holds_modes)};
}

void ViewFilter::restore(const Reduced& reduced, double* work) const {
  run(reduced.slabs.size(), work, [&](Index slab, double* own_work) {
    if (reduced.holds_modes[slab] != 0)
      restore_slab(reduced.view.part(reduced.slabs[slab]), reduced.axes, own_work);
  });
}

Box ViewFilter::kept_modes(Box box, Axes axes) const {
  for (const int axis : axes) {
    const auto& halves = filters_[axis]->halves;
    if (halves) box[axis].end = box[axis].begin + std::ssize(halves->to_modes.output.slots);
  }
  return box;
}

/// Modes cannot say where a NaN belongs, so a slab with non-finite values is filtered to points instead, and
/// the result is false.
bool ViewFilter::reduce_slab(const View& view, Axes axes, double* work) const {
  for (std::size_t n_done = 0; n_done < axes.size(); ++n_done) {
    const LineFilter& filter = *filters_[axes[n_done]];
    const Bundles bundles(view.part(kept_modes(view.box, axes.first(n_done))), axes[n_done], filter,
                          n_cells_each_);
    const LinePass& pass = filter.halves ? filter.halves->to_modes : filter.whole;
    const IfNotFinite if_not_finite = n_done == 0 ? IfNotFinite::leave_lines : IfNotFinite::write_anyway;
    Index n_passed = 0;
    while (n_passed < bundles.size() && apply_pass(pass, bundles[n_passed], work, if_not_finite)) ++n_passed;
    if (n_passed == bundles.size()) continue;

    for (Index i = 0; i < n_passed && filter.halves; ++i) {
      apply_pass(filter.halves->to_points, bundles[i], work, IfNotFinite::write_anyway);
    }
    for (Index i = n_passed; i < bundles.size(); ++i) filter_any_values(filter, bundles[i], work);
    for (const int axis : axes.subspan(1)) filter_axis(view, axis, work);
    return false;
  }
  return true;
}

void ViewFilter::restore_slab(const View& view, Axes axes, double* work) const {
  for (; !axes.empty(); axes = axes.first(axes.size() - 1)) {
    const LineFilter& filter = *filters_[axes.back()];
    if (!filter.halves) continue;
    const View held = view.part(kept_modes(view.box, axes.first(axes.size() - 1)));
    const Bundles bundles(held, axes.back(), filter, n_cells_each_);
    for (Index i = 0; i < bundles.size(); ++i) {
      apply_pass(filter.halves->to_points, bundles[i], work, IfNotFinite::write_anyway);
    }
  }
}

}  // namespace flamebrush::numerics
