#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "numerics/filter.hpp"
#include "numerics/fourier.hpp"

/// The filter along one axis, as tables for the SIMD kernel.
///
/// The kernel takes a group of lines at once, one to a lane, so that no step needs a shuffle. Its work array
/// is a row of slots, each with one value of every line in the group.
namespace flamebrush::numerics {

/// A circular convolution by fast Fourier transforms, or one half of it.
/// The forward transform leaves the modes in digit-reversed order, and the inverse takes them so.
struct Convolution {
  /// Splits blocks of `radix * span` slots into blocks of `span`.
  struct Stage {
    int radix;
    Index span;
    std::vector<Complex> twiddles;  ///< radix - 1 for each of `span` butterflies.
  };
  /// A slot that takes no input, and the slot that it repeats, or `zero`.
  struct Filler {
    Index slot;
    Index source;
  };
  static constexpr Index zero = -1;
  /// Replaces the modes k and -k by `gains` times them.
  struct Mix {
    std::array<Index, 2> slots;
    std::array<std::array<Complex, 2>, 2> gains;
  };

  std::vector<Filler> fillers;
  std::vector<Stage> stages;  ///< Down to blocks of four slots, whose transform needs no twiddles.
  std::vector<double> gains;  ///< By slot, if no modes mix.
  std::vector<Mix> mixes;
};

/// A weighted sum of a range of points, for each point. The sums go to the slots after the points.
struct Quadrature {
  std::vector<Range> sources;
  std::vector<double> weights;  ///< Of all sources of the first point, then of the second, and so on.
};

/// What the start of a line holds: its points, or the real amplitudes of its lowest modes, the mean first.
enum class Holds { points, modes };

/// One linear operation on lines, in place.
struct LinePass {
  struct Side {
    Holds holds = Holds::points;
    std::vector<Index> slots;  ///< Of each value of the line.
  };
  Side input;
  Side output;
  Index n_slots = 0;
  std::variant<Convolution, Quadrature> method;
};

struct LineFilter {
  /// A wide kernel leaves few modes. While lines hold only those, the other axes have less to filter.
  struct Halves {
    LinePass to_modes;
    LinePass to_points;
  };
  LinePass whole;
  std::optional<Halves> halves;
  bool periodic = false;
  std::optional<Index> reach;

  Index n_points() const { return std::ssize(whole.input.slots); }
};

/// `width` [m] is positive.
LineFilter spectral_filter(const Axis& uniform_axis, FilterKernel kernel, double width);
LineFilter quadrature_filter(const Axis& stretched_axis, FilterKernel kernel, double width);
/// What those two would make.
struct LineFilterSize {
  Index n_slots;
  Index n_bytes;  ///< An upper bound.
};
LineFilterSize spectral_size(const Axis& uniform_axis, FilterKernel kernel, double width);
LineFilterSize quadrature_size(const Axis& stretched_axis, FilterKernel kernel, double width);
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

/// Two vectors of the widest kind. A narrower kernel treats a group as several.
inline constexpr Index lines_per_group = 16;

/// Doubles of work for each group. A spare slot holds the lines' levels, and staggers the groups in the
/// cache.
inline Index group_size(Index n_slots) { return (n_slots + 1) * lines_per_group; }
inline Index group_size(const LinePass& pass) { return group_size(pass.n_slots); }

enum class IfNotFinite { leave_lines, write_anyway };

/// Applies a pass to lines, and returns whether it did. `work` is aligned to a cache line and has room for
/// all their groups.
bool apply_pass(const LinePass& pass, const Lines& lines, double* work, IfNotFinite if_not_finite);

}  // namespace flamebrush::numerics
