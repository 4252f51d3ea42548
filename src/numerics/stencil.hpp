#pragma once

#include <bit>
#include <memory>

#include "flamebrush/core/grid.hpp"
#include "flamebrush/core/view.hpp"

namespace flamebrush::numerics {

/// Face i lies between points i and i + 1. On an open axis, the last face lies beyond the last point:
/// values there are extrapolated, and `first_from_face` never reads them.
enum class StencilKind {
  first,            ///< d/dx at the points.
  second,           ///< d2/dx2 at the points.
  to_face,          ///< Interpolation from points to faces.
  first_at_face,    ///< d/dx at the faces, from points.
  first_from_face,  ///< d/dx at the points, from faces: the divergence of a face flux.
};

/// How a field continues across an axis of symmetry: f(-r) = f(r), or -f(r).
enum class Parity { unknown, even, odd };

/// The NaN that marks a cell which is not data. Any other NaN spreads through a stencil, as it should.
inline constexpr auto gap_mark = std::bit_cast<double>(std::uint64_t{0x7FFC'6761'7000'0000});

struct MirroredTaps;
struct StencilRule;
struct StencilTable;

/// A finite-difference operator along one axis of two or more points, uniform or stretched.
/// Central where it fits, and one-sided of the same order at open ends. On a periodic axis it is central
/// throughout and reads ghost cells. The derivative of a constant is exactly zero.
class Stencil {
 public:
  /// `order` is 2, 4, 6 or 8; it drops to what an open axis has points for.
  Stencil(const Axis& axis, StencilKind kind, int order);
  /// The operator as an LES would take it: second order, on points `spacing` [m] apart, interpolated where
  /// they fall between the axis's own. The spacing is at least the axis's smallest. The LES's faces lie half
  /// a spacing from each point, so here values at faces are held at the points, as all others are.
  static Stencil coarse(const Axis& axis, StencilKind kind, double spacing);
  /// The same for an input with gap_mark in some cells. Each run of cells between them is an open axis of its
  /// own, and one of a single cell has no derivative but 0. The results in the gaps mean nothing.
  Stencil beside_gaps() const;
  /// The same along a radius. If that reaches the axis of symmetry, the stencil stays central there, and
  /// reads the input's mirror image. An LES's stencil, and any on a very short axis, stays one-sided.
  Stencil mirrored(Parity parity) const;

  /// `range` and the indices read to compute it; beyond the axis only if it is periodic.
  Range reach(Range range) const;

  /// Computes the cells of `out` from `in`, which covers their reach along `axis`. Both have z fastest.
  /// Runs on the calling thread, and a cell's result does not depend on the box that it is computed in.
  void apply(int axis, ConstView in, View out) const;

 private:
  explicit Stencil(StencilRule rule);
  void mend_beside_gaps(int axis, ConstView in, View out) const;
  void mend_near_axis(int axis, ConstView in, View out) const;

  std::shared_ptr<const StencilRule> rule_;
  bool beside_gaps_ = false;
  std::shared_ptr<const MirroredTaps> near_axis_;

  std::shared_ptr<const StencilTable> table_;
};

/// A bound on the memory of a Stencil, also while it is made. `is_coarse` for Stencil::coarse.
Index stencil_bytes(const Axis& axis, int order, bool is_coarse);

/// The shape in which to apply stencils to a large box, plane by plane. It reads few ghost cells, and the
/// planes that a stencil spans stay in the second-level cache.
inline Index3 stencil_block(const Box& box) { return {32, 16, box[2].size()}; }

}  // namespace flamebrush::numerics
