#include <hwy/cache_control.h>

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

/// In cells. Fetching the output early saves a fifth of the time when it is not in the cache.
constexpr Index prefetch_distance = 256;

/// The terms of any run, looked up as they are needed.
template <bool weights_vary>
struct AnyTerms {
  static constexpr int n_vectors = 4;
  const StencilTable::Difference* differences;
  Index size;
  const double* weights;  ///< Those of the rows' first cell.
  Index weight_stride;    ///< From one difference to the next.
  Index stride;           ///< Of the input, along the stencil's axis.

  HWY_INLINE Index plus(Index term) const { return differences[term].plus * stride; }
  HWY_INLINE Index minus(Index term) const { return differences[term].minus * stride; }
  template <class Tag>
  HWY_INLINE hn::Vec<Tag> weight(Tag tag, Index term, Index cell) const {
    const double* first = weights + term * weight_stride;
    return weights_vary ? hn::LoadU(tag, first + cell) : hn::Set(tag, *first);
  }
};

/// Terms few enough to stay in registers, as those of first derivatives on a uniform axis are.
/// Those of an interpolation all subtract the cell's own value, which is then loaded once.
template <int count, bool from_own = false>
struct FewTerms {
  static constexpr int n_vectors = 2;
  static constexpr Index size = count;
  std::array<StencilTable::Difference, count> offsets;
  std::array<double, count> weights;

  HWY_INLINE explicit FewTerms(const AnyTerms<false>& terms) {
    for (int term = 0; term < count; ++term) {
      offsets[term] = {terms.plus(term), terms.minus(term)};
      weights[term] = terms.weights[term * terms.weight_stride];
    }
  }
  HWY_INLINE Index plus(Index term) const { return offsets[term].plus; }
  HWY_INLINE Index minus(Index term) const { return from_own ? 0 : offsets[term].minus; }
  template <class Tag>
  HWY_INLINE hn::Vec<Tag> weight(Tag tag, Index term, Index /*cell*/) const {
    return hn::Set(tag, weights[term]);
  }
};

/// Every cell takes these same operations, in a vector or alone, so its rounding never depends on the box.
template <int n_vectors, class Tag, class Terms>
HWY_INLINE void sum_cells(Tag tag, const Terms& terms, bool adds_own_value, const double* in, double* out,
                          Index first) {
  const auto n_lanes = static_cast<Index>(hn::Lanes(tag));
  hn::Vec<Tag> totals[n_vectors];
  for (int v = 0; v < n_vectors; ++v) totals[v] = hn::Zero(tag);
  for (Index term = 0; term < terms.size; ++term) {
    const double* plus = in + terms.plus(term);
    const double* minus = in + terms.minus(term);
    for (int v = 0; v < n_vectors; ++v) {
      const Index at = first + v * n_lanes;
      const auto difference = hn::Sub(hn::LoadU(tag, plus + at), hn::LoadU(tag, minus + at));
      totals[v] = hn::MulAdd(terms.weight(tag, term, at), difference, totals[v]);
    }
  }
  for (int v = 0; v < n_vectors; ++v) {
    const Index at = first + v * n_lanes;
    hn::StoreU(adds_own_value ? hn::Add(totals[v], hn::LoadU(tag, in + at)) : totals[v], tag, out + at);
  }
}

/// Rows of adjacent cells that take the same terms. The arrays list the outer, middle and inner axis.
struct Rows {
  const double* in;
  double* out;
  Index3 shape;
  std::array<Index, 2> in_strides;
  std::array<Index, 2> out_strides;
  bool adds_own_value;
};

template <class Terms>
HWY_INLINE void sum_rows(const Terms terms, const Rows& rows) {
  const hn::ScalableTag<double> tag;
  const auto n_lanes = static_cast<Index>(hn::Lanes(tag));
  const Index n_cells = rows.shape[2];
  const bool adds = rows.adds_own_value;
  for (Index i = 0; i < rows.shape[0]; ++i) {
    for (Index j = 0; j < rows.shape[1]; ++j) {
      const double* in = rows.in + i * rows.in_strides[0] + j * rows.in_strides[1];
      double* out = rows.out + i * rows.out_strides[0] + j * rows.out_strides[1];
      Index k = 0;
      if (n_cells < n_lanes) {
        for (; k < n_cells; ++k) sum_cells<1>(hn::CappedTag<double, 1>(), terms, adds, in, out, k);
        continue;
      }
      for (const Index step = Terms::n_vectors * n_lanes; k + step <= n_cells; k += step) {
        hwy::Prefetch(out + k + prefetch_distance);
        sum_cells<Terms::n_vectors>(tag, terms, adds, in, out, k);
      }
      // The last vector overlaps the one before it.
      for (; k < n_cells; k += n_lanes)
        sum_cells<1>(tag, terms, adds, in, out, std::min(k, n_cells - n_lanes));
    }
  }
}

HWY_INLINE void sum_rows_of_equal_weights(const AnyTerms<false>& terms, const Rows& rows) {
  const auto is_from_own = [](const StencilTable::Difference& term) { return term.minus == 0; };
  if (terms.size == 5 && std::all_of(terms.differences, terms.differences + 5, is_from_own))
    return sum_rows(FewTerms<5, true>(terms), rows);
  switch (terms.size) {
    case 1:
      return sum_rows(FewTerms<1>(terms), rows);
    case 2:
      return sum_rows(FewTerms<2>(terms), rows);
    case 3:
      return sum_rows(FewTerms<3>(terms), rows);
    case 4:
      return sum_rows(FewTerms<4>(terms), rows);
    default:
      return sum_rows(terms, rows);
  }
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
    const Rows rows{
        origin + (cell - cells.begin) * in.strides[axis], out.data + (cell - cells.begin) * out.strides[axis],
        {shape[outer], shape[middle], shape[inner]},      {in.strides[outer], in.strides[middle]},
        {out.strides[outer], out.strides[middle]},        table.adds_own_value};
    const double* weights = run.weights.data() + (run.shares_weights ? 0 : cell - run.cells.begin);
    const Index weight_stride = run.shares_weights ? 1 : run.cells.size();
    const Index size = std::ssize(run.differences);
    if (weights_vary) {
      sum_rows(AnyTerms<true>{run.differences.data(), size, weights, weight_stride, in.strides[axis]}, rows);
    } else {
      sum_rows_of_equal_weights({run.differences.data(), size, weights, weight_stride, in.strides[axis]},
                                rows);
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
