#include <algorithm>
#include <cassert>

#include "numerics/stencil_table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/stencil_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::numerics::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The sum that a row of adjacent cells takes.
struct RowSum {
  const StencilTable::Difference* differences;
  Index n_differences;
  const double* weights;  ///< Those of the row's first cell.
  Index weight_stride;    ///< From one difference to the next.
  Index stride;           ///< Of the input, along the stencil's axis.
  bool adds_own_value;
};

/// Every cell takes these same operations, in a vector or alone, so its rounding never depends on the box.
template <int n_vectors, bool weights_vary, class Tag>
HWY_INLINE void sum_cells(Tag tag, const RowSum& sum, const double* in, double* out, Index first) {
  const auto n_lanes = static_cast<Index>(hn::Lanes(tag));
  hn::Vec<Tag> totals[n_vectors];
  for (int v = 0; v < n_vectors; ++v) totals[v] = hn::Zero(tag);
  for (Index term = 0; term < sum.n_differences; ++term) {
    const double* plus = in + first + sum.differences[term].plus * sum.stride;
    const double* minus = in + first + sum.differences[term].minus * sum.stride;
    const double* weights = sum.weights + term * sum.weight_stride;
    for (int v = 0; v < n_vectors; ++v) {
      const auto weight =
          weights_vary ? hn::LoadU(tag, weights + first + v * n_lanes) : hn::Set(tag, *weights);
      const auto difference =
          hn::Sub(hn::LoadU(tag, plus + v * n_lanes), hn::LoadU(tag, minus + v * n_lanes));
      totals[v] = hn::MulAdd(weight, difference, totals[v]);
    }
  }
  for (int v = 0; v < n_vectors; ++v) {
    const Index at = first + v * n_lanes;
    hn::StoreU(sum.adds_own_value ? hn::Add(totals[v], hn::LoadU(tag, in + at)) : totals[v], tag, out + at);
  }
}

template <bool weights_vary>
HWY_INLINE void sum_row(const RowSum& sum, const double* in, double* out, Index n_cells) {
  const hn::ScalableTag<double> tag;
  const auto n_lanes = static_cast<Index>(hn::Lanes(tag));
  Index k = 0;
  if (n_cells < n_lanes) {
    for (; k < n_cells; ++k) sum_cells<1, weights_vary>(hn::CappedTag<double, 1>(), sum, in, out, k);
    return;
  }
  for (; k + 4 * n_lanes <= n_cells; k += 4 * n_lanes) sum_cells<4, weights_vary>(tag, sum, in, out, k);
  // The last vector overlaps the one before it.
  for (; k < n_cells; k += n_lanes)
    sum_cells<1, weights_vary>(tag, sum, in, out, std::min(k, n_cells - n_lanes));
}

/// The axis along which both views hold rows of adjacent cells.
int row_axis(const ConstView& in, const View& out) {
  for (int axis = 2; axis >= 0; --axis) {
    if (out.box[axis].size() > 1 && in.strides[axis] == 1 && out.strides[axis] == 1) return axis;
  }
  assert(out.box[2].size() == 1);
  return 2;
}

}  // namespace

void apply_runs(const StencilTable& table, int axis, const ConstView& in, const View& out) {
  const int inner = row_axis(in, out);
  const int outer = inner == 0 ? 1 : 0;
  const int middle = 3 - inner - outer;
  const double* origin = &in(out.box[0].begin, out.box[1].begin, out.box[2].begin);
  const Range cells = out.box[axis];
  Index3 shape = out.box.shape();

  for (Index cell = cells.begin; cell < cells.end; cell += shape[axis]) {
    const StencilTable::Run& run = table.run_at(cell);
    const bool weights_vary = !run.shares_weights && axis == inner;
    shape[axis] = run.shares_weights || weights_vary ? std::min(run.cells.end, cells.end) - cell : 1;
    assert(cell + run.offsets.begin >= in.box[axis].begin &&
           cell + shape[axis] - 1 + run.offsets.end <= in.box[axis].end);
    const RowSum sum{.differences = run.differences.data(),
                     .n_differences = static_cast<Index>(run.differences.size()),
                     .weights = run.weights.data() + (run.shares_weights ? 0 : cell - run.cells.begin),
                     .weight_stride = run.shares_weights ? 1 : run.cells.size(),
                     .stride = in.strides[axis],
                     .adds_own_value = table.adds_own_value};
    const double* source = origin + (cell - cells.begin) * in.strides[axis];
    double* target = out.data + (cell - cells.begin) * out.strides[axis];
    for (Index i = 0; i < shape[outer]; ++i) {
      for (Index j = 0; j < shape[middle]; ++j) {
        const double* from = source + i * in.strides[outer] + j * in.strides[middle];
        double* to = target + i * out.strides[outer] + j * out.strides[middle];
        if (weights_vary) {
          sum_row<true>(sum, from, to, shape[inner]);
        } else {
          sum_row<false>(sum, from, to, shape[inner]);
        }
      }
    }
  }
}

}  // namespace flamebrush::numerics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::numerics {

HWY_EXPORT(apply_runs);

void apply_stencil(const StencilTable& table, int axis, const ConstView& in, const View& out) {
  HWY_DYNAMIC_DISPATCH(apply_runs)(table, axis, in, out);
}

}  // namespace flamebrush::numerics
#endif
