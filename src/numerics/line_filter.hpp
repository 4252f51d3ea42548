#pragma once

#include <complex>
#include <optional>
#include <variant>
#include <vector>

#include "numerics/filter.hpp"

/// The filter along one axis, as tables for the SIMD kernel.
///
/// The kernel takes a group of lines at once, one to a lane, so that no step needs a shuffle. Its work array
/// is a row of slots, each with one value of every line in the group.
namespace flamebrush::numerics {

/// A circular convolution by fast Fourier transforms, Y_k = gain_k X_k + cross_gain_k X_-k.
/// The forward transform leaves the modes in digit-reversed order, and the inverse takes them so.
struct Convolution {
  /// Splits blocks of `radix * span` slots into blocks of `span`.
  struct Stage {
    int radix;
    Index span;
    std::vector<std::complex<double>> twiddles;  ///< radix - 1 for each of `span` butterflies.
  };
  static constexpr Index zero = -1;

  std::vector<Index> padding;  ///< For each slot beyond the points, the slot that it repeats, or `zero`.
  std::vector<Stage>
      stages;  ///< Down to blocks of four slots, which are transformed as the gains are applied.
  std::vector<double> gains;                      ///< By slot.
  std::vector<std::complex<double>> cross_gains;  ///< By slot; none if all are zero.
  std::vector<Index> opposite_blocks;             ///< For each block of four, the one with the modes -k.
};

/// A weighted sum of a range of points, for each point. It needs as many slots again for the sums.
struct Quadrature {
  std::vector<Range> sources;
  std::vector<double> weights;  ///< Of all sources of the first point, then of the second, and so on.
};

struct LineFilter {
  Index n_points = 0;
  Index n_slots = 0;
  bool periodic = false;
  std::optional<Index> reach;
  std::vector<Index> slot_of_point;
  std::variant<Convolution, Quadrature> method;
};

/// `width` [m] is positive.
LineFilter spectral_filter(const Axis& uniform_axis, FilterKernel kernel, double width);
LineFilter quadrature_filter(const Axis& stretched_axis, FilterKernel kernel, double width);
std::optional<Index> spectral_reach(const Axis& uniform_axis, FilterKernel kernel, double width);
std::optional<Index> quadrature_reach(const Axis& stretched_axis, FilterKernel kernel, double width);

/// The sharp kernel keeps the modes up to this many times its cut-off, so that rounding does not decide.
inline constexpr double sharp_cut_tolerance = 1 + 1e-9;

/// Equally spaced lines in memory.
struct Lines {
  double* data;
  Index count;
  Index line_stride;
  Index point_stride;

  double& operator()(Index line, Index point) const {
    return data[line * line_stride + point * point_stride];
  }
};

inline constexpr Index lines_per_group = 8;

/// Doubles of work for each group. The spare slot keeps the groups in different cache sets.
inline Index group_size(const LineFilter& filter) { return (filter.n_slots + 1) * lines_per_group; }

enum class IfNotFinite { leave_lines, write_anyway };

/// Filters lines in place, and returns whether it did. `work` is aligned to a cache line and has room for all
/// their groups.
bool filter_lines(const LineFilter& filter, const Lines& lines, double* work, IfNotFinite if_not_finite);

}  // namespace flamebrush::numerics
