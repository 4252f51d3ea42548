// The cells whose stencil has met a gap, and so have become NaN, are computed again from their own side.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "numerics/stencil_rule.hpp"

namespace flamebrush::numerics {
namespace {

bool is_gap(double value) {
  return std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(gap_mark);
}

bool has_nan(const double* values, Index count) {
  std::int64_t found = 0;
  for (Index i = 0; i < count; ++i) found |= values[i] != values[i] ? 1 : 0;
  return found != 0;
}

}  // namespace

void Stencil::mend_beside_gaps(int axis, ConstView in, View out) const {
  if (out.packed() && !has_nan(out.data, out.box.n_cells())) return;
  const StencilRule& rule = *rule_;
  const bool to_faces = rule.coarse_spacing == 0 &&
                        (rule.kind == StencilKind::to_face || rule.kind == StencilKind::first_at_face);
  const Index stride = in.strides[axis];
  // By the cell, unless the axis is uniform, and the run's ends as offsets from it.
  std::map<std::tuple<Index, Index, Index>, Taps> known;
  const auto one_sided = [&](const double* own, Index cell) -> double {
    const Range limits = reach({cell, cell + 1});
    Range run{0, 1};
    while (cell + run.begin > limits.begin && !is_gap(own[(run.begin - 1) * stride])) --run.begin;
    while (cell + run.end < limits.end && !is_gap(own[run.end * stride])) ++run.end;
    // The face of a gap has no value, so that the stencil which takes it up is mended too.
    if (to_faces && run.end == 1) return NAN;
    const auto [taps, is_new] = known.try_emplace({rule.axis.is_uniform() ? 0 : cell, run.begin, run.end});
    if (is_new) taps->second = rule.taps(cell, {cell + run.begin, cell + run.end});
    if (taps->second.empty()) return 0;
    // As differences, so that a constant has no derivative.
    const double pivot = own[taps->second.begin()->first * stride];
    double sum = 0;
    for (const auto& [offset, weight] : taps->second) sum += weight * (own[offset * stride] - pivot);
    return rule.kind == StencilKind::to_face ? sum + pivot : sum;
  };
  for (Index i = out.box[0].begin; i < out.box[0].end; ++i) {
    for (Index j = out.box[1].begin; j < out.box[1].end; ++j) {
      for (Index k = out.box[2].begin; k < out.box[2].end; ++k) {
        if (std::isnan(out(i, j, k)) && !is_gap(in(i, j, k)))
          out(i, j, k) = one_sided(&in(i, j, k), Index3{i, j, k}[axis]);
      }
    }
  }
}

}  // namespace flamebrush::numerics
