#pragma once

#include <functional>
#include <span>

#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {

/// By axis; none for an axis that is left alone.
using LineFilters = std::array<std::shared_ptr<const LineFilter>, 3>;

/// Filters views in memory on all threads, in an order that suits the caches.
class ViewFilter {
 public:
  /// Holds work arrays of at most `max_cells`, or min_cells if that is more.
  ViewFilter(const LineFilters& filters, Index max_cells);
  static Index min_cells(const LineFilters& filters);

  /// The view spans the axes, which are listed fastest first.
  void apply(const View& view, const std::vector<int>& axes) const;

 private:
  using Axes = std::span<const int>;
  using Task = std::function<void(Index task, double* work)>;

  /// With `work`, these run on the calling thread in that array. Without, they use all threads.
  void run(Index n_tasks, double* work, const Task& task) const;
  void filter_axis(const View& view, int axis, double* work) const;
  void filter_axes(const View& view, Axes axes, double* work) const;

  Box kept_modes(Box box, Axes axes) const;
  bool filter_to_modes(const View& view, Axes axes, double* work) const;
  void return_to_points(const View& view, Axes axes, double* work) const;

  const LineFilters& filters_;
  Index n_workers_;
  Index n_cells_each_;
  Buffer memory_;
};

}  // namespace flamebrush::numerics
