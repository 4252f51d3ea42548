#pragma once

#include <vector>

#include "flamebrush/core/view.hpp"

namespace flamebrush::numerics {

/// A stencil as weighted differences: out[i] = sum of weight * (in[i + plus] - in[i + minus]).
struct StencilTable {
  struct Difference {
    Index plus;
    Index minus;
    bool operator==(const Difference&) const = default;
  };
  /// Consecutive cells that take the same differences.
  struct Run {
    Range cells;
    Range offsets;  ///< The hull of the differences.
    std::vector<Difference> differences;
    bool shares_weights = true;
    std::vector<double> weights;  ///< By difference, then by cell unless they are shared.
  };

  bool adds_own_value = false;  ///< Interpolation adds in[i] to the sum.
  std::vector<Run> runs;        ///< In order. A periodic axis has one, without ends.
  std::vector<int> run_of_cell;

  const Run& run_at(Index cell) const { return runs.size() == 1 ? runs[0] : runs[run_of_cell[cell]]; }
};

/// The SIMD kernel behind Stencil::apply.
void apply_stencil(const StencilTable& table, int axis, const ConstView& in, const View& out);

}  // namespace flamebrush::numerics
