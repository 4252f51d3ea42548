#pragma once

#include <functional>
#include <span>

#include "core/boxes.hpp"
#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {

/// By axis; none for an axis that is left alone.
using LineFilters = std::array<std::shared_ptr<const LineFilter>, 3>;

/// Filters views in memory on all threads, in an order that suits the caches.
class ViewFilter {
 public:
  using Axes = std::span<const int>;

  /// Holds work arrays of at most `max_cells`, or min_cells if that is more.
  ViewFilter(const LineFilters& filters, Index max_cells);
  static Index min_cells(const LineFilters& filters);

  /// Here and below, the view spans the axes, which are listed fastest first.
  void apply(const View& view, Axes axes) const;

  /// A view that is filtered along some axes, and holds only modes along those of them that allow it.
  struct Reduced {
    View view;
    Axes axes;
    Tiling slabs;
    std::vector<char> holds_modes;  ///< By slab. One with non-finite values holds points.

    bool holds_only_modes() const { return std::count(holds_modes.begin(), holds_modes.end(), 0) == 0; }
  };
  /// Whether slabs across an axis are enough for all threads.
  bool has_slabs(const Box& box, int across) const;
  /// Works slab by slab, while each is in the cache; `across` is slower than the axes.
  /// With `work`, a call runs on the calling thread in that array. Without, it uses all threads.
  Reduced reduce(const View& view, Axes axes, int across, double* work = nullptr) const;
  void restore(const Reduced& reduced, double* work = nullptr) const;
  /// The part of a box that holds the modes.
  Box kept_modes(Box box, Axes axes) const;

 private:
  void run(Index n_tasks, double* work, const std::function<void(Index task, double* work)>& task) const;
  void filter_axis(const View& view, int axis, double* work) const;
  void filter_axes(const View& view, Axes axes, double* work) const;
  bool reduce_slab(const View& view, Axes axes, double* work) const;
  void restore_slab(const View& view, Axes axes, double* work) const;

  const LineFilters& filters_;
  Index n_workers_;
  Index n_cells_each_;
  Buffer memory_;
};

}  // namespace flamebrush::numerics
