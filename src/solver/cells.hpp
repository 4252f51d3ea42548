#pragma once

#include <utility>

#include "core/boxes.hpp"
#include "flamebrush/core/view.hpp"

/// Loops over the cells of views that have z fastest.
namespace flamebrush::solver {

/// A box with more cells below and above it along one axis.
constexpr Box grown(const Box& box, int axis, Index below, Index above) {
  return box.with(axis, {box[axis].begin - below, box[axis].end + above});
}

/// The same values, moved by `distance` indices along an axis: moved(f, 0, 1)(i, j, k) is f(i - 1, j, k).
template <class T>
BasicView<T> moved(BasicView<T> view, int axis, Index distance) {
  view.box[axis] = shift(view.box[axis], distance);
  return view;
}

/// The rows of a box that are adjacent in every view: their first cells, and their length.
template <class... Views>
std::pair<Box, Index> rows_of(const Box& box, const Views&... views) {
  int inner = 2;
  while (inner > 0 && box[inner].size() == 1 && ((views.strides[inner - 1] == 1) && ...)) --inner;
  return {box.with(inner, {box[inner].begin, box[inner].begin + 1}), box[inner].size()};
}

// AVX2 without fused multiply-adds rounds as the portable code does.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define FLAMEBRUSH_CLONED __attribute__((target_clones("avx2", "default")))
#define FLAMEBRUSH_INDEPENDENT _Pragma("GCC ivdep")
#else
#define FLAMEBRUSH_CLONED
#define FLAMEBRUSH_INDEPENDENT
#endif

/// Calls work(values...) for each cell, in SIMD lanes: it may write only to the cell that it is given.
/// The arguments are copies, which no store can change, so their contents stay in registers.
template <class Work, class... Views>
FLAMEBRUSH_CLONED void each_cell(const Box box, const Work work, const Views... views) {
  const auto [starts, length] = rows_of(box, views...);
  for (Index i = starts[0].begin; i < starts[0].end; ++i) {
    for (Index j = starts[1].begin; j < starts[1].end; ++j) {
      FLAMEBRUSH_INDEPENDENT
      for (Index k = 0; k < length; ++k) work((&views(i, j, box[2].begin))[k]...);
    }
  }
}

/// Calls work(values...) for each cell in turn, for sums and extremes.
template <class Work, class... Views>
[[gnu::always_inline]] inline void scan_cells(const Box box, const Work& work, const Views... views) {
  const auto [starts, length] = rows_of(box, views...);
  for (Index i = starts[0].begin; i < starts[0].end; ++i) {
    for (Index j = starts[1].begin; j < starts[1].end; ++j) {
      for (Index k = 0; k < length; ++k) work((&views(i, j, box[2].begin))[k]...);
    }
  }
}

/// Calls work(i, j, k) for each cell in turn.
template <class Work>
void each_index(const Box& box, const Work& work) {
  for (Index i = box[0].begin; i < box[0].end; ++i) {
    for (Index j = box[1].begin; j < box[1].end; ++j) {
      for (Index k = box[2].begin; k < box[2].end; ++k) work(i, j, k);
    }
  }
}

inline void fill(const View& view, double value) {
  each_cell(
      view.box, [value](double& cell) { cell = value; }, view);
}

}  // namespace flamebrush::solver
