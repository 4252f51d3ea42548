#pragma once

#include <vector>

#include "flamebrush/core/view.hpp"

/// From one level of a refined mesh to another, axis by axis. Views have z fastest.
namespace flamebrush {

/// What a cell's value stands for. The two differ by h^2 f''/24, so taking one for the other at the edge of a
/// level spoils second derivatives there.
enum class CellValue { cell_means, point_values };

/// How many cells beyond their own those functions read, if `from` has them. At its ends, they turn
/// one-sided.
inline constexpr Index resampling_reach = 3;

enum class Overshoot {
  any,
  keeps_sign,  ///< Among positive values, a result is at least half the least of them.
  none         ///< A result lies within the values that it comes from.
};

/// By polynomials of degree 6. `from` covers coarsened(to.box, ratio).
void interpolate_up(ConstView from, View to, const Index3& ratio, CellValue kind, Overshoot overshoot);
/// By the mean, or for point values by polynomials of degree 5 or 6. `from` covers refined(to.box, ratio).
void restrict_down(ConstView from, View to, const Index3& ratio, CellValue kind);

/// A view with its own memory.
struct OwnedView {
  explicit OwnedView(const Box& box, double value = 0)
      : values(box.n_cells(), value), view(values.data(), box) {}
  OwnedView(const OwnedView&) = delete;
  OwnedView& operator=(const OwnedView&) = delete;

  std::vector<double> values;
  View view;
};

}  // namespace flamebrush
