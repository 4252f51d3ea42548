#pragma once

#include <limits>
#include <map>

#include "numerics/stencil.hpp"

namespace flamebrush::numerics {

/// Weights of the values at `nodes` that give a derivative at 0 (Fornberg, Math. Comp. 51, 1988).
std::vector<double> fornberg_weights(const std::vector<double>& nodes, int derivative);
/// 0, 1 or 2.
int derivative_of(StencilKind kind);

/// One cell's weights, by offset from that cell.
using Taps = std::map<Index, double>;

/// How a stencil's weights are found.
struct StencilRule {
  static constexpr Index endless = std::numeric_limits<Index>::max() / 4;

  Axis axis;
  StencilKind kind;
  int order = 2;
  double coarse_spacing = 0;  ///< [m]; positive for an LES's stencil.

  /// Those of cell i, which may read only the cells of `run`.
  Taps taps(Index i, Range run) const;
  /// The run of an axis without gaps.
  Range whole_run() const;
  /// Bounds on the offsets, far from the ends of a run and at them.
  Index central_reach() const;
  Index farthest_reach() const;
};

}  // namespace flamebrush::numerics
