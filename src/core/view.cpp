#include "flamebrush/core/view.hpp"

#include <algorithm>
#include <cassert>

#include "core/boxes.hpp"

namespace flamebrush {
namespace {

template <class T>
void copy_cells(BasicView<const T> whole, View to) {
  if (to.box.empty()) return;
  assert(contains(whole.box, to.box));
  const BasicView<const T> from = whole.part(to.box);
  const Index3 n = to.box.shape();
  if (from.packed() && to.packed()) {
    std::copy_n(from.data, to.box.n_cells(), to.data);
    return;
  }
  // The inner loop takes the fastest axis that has more than one cell.
  const int inner = n[2] > 1 ? 2 : (n[1] > 1 ? 1 : 0);
  int outer = inner == 0 ? 1 : 0;
  int middle = 3 - inner - outer;
  // When transposing, consecutive rows then reuse the source's cache lines.
  if (from.strides[outer] < from.strides[middle]) std::swap(outer, middle);
  for (Index i = 0; i < n[outer]; ++i) {
    for (Index j = 0; j < n[middle]; ++j) {
      const T* source = from.data + i * from.strides[outer] + j * from.strides[middle];
      double* target = to.data + i * to.strides[outer] + j * to.strides[middle];
      if (from.strides[inner] == 1 && to.strides[inner] == 1) {
        std::copy_n(source, n[inner], target);
      } else {
        for (Index k = 0; k < n[inner]; ++k) target[k * to.strides[inner]] = source[k * from.strides[inner]];
      }
    }
  }
}

}  // namespace

void copy(ConstView from, View to) { copy_cells(from, to); }
void copy(BasicView<const float> from, View to) { copy_cells(from, to); }

}  // namespace flamebrush
