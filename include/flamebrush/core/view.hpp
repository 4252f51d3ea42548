#pragma once

#include <type_traits>

#include "flamebrush/core/box.hpp"

namespace flamebrush {

/// Values on a box, owned elsewhere and addressed by global indices.
/// flamebrush's own arrays have z fastest; other strides describe files and host codes.
template <class T>
struct BasicView {
  T* data = nullptr;  ///< The value at the box's first cell.
  Box box;
  Index3 strides{};  ///< In elements.

  BasicView() = default;
  BasicView(T* first, const Box& cells, const Index3& steps) : data(first), box(cells), strides(steps) {}
  /// A packed array with z fastest.
  BasicView(T* first, const Box& cells)
      : BasicView(first, cells, {cells[1].size() * cells[2].size(), cells[2].size(), 1}) {}
  template <class U, class = std::enable_if_t<std::is_same_v<const U, T>>>
  BasicView(const BasicView<U>& other) : BasicView(other.data, other.box, other.strides) {}

  T& operator()(Index i, Index j, Index k) const {
    return data[(i - box[0].begin) * strides[0] + (j - box[1].begin) * strides[1] +
                (k - box[2].begin) * strides[2]];
  }

  /// The same values, restricted to a box inside this one.
  BasicView part(const Box& inner) const {
    return {inner.empty() ? data : &(*this)(inner[0].begin, inner[1].begin, inner[2].begin), inner, strides};
  }

  /// Whether the values are one run in memory, z fastest.
  bool packed() const {
    const Index3 n = box.shape();
    return (n[2] <= 1 || strides[2] == 1) && (n[1] <= 1 || strides[1] == n[2]) &&
           (n[0] <= 1 || strides[0] == n[1] * n[2]);
  }
};

using View = BasicView<double>;
using ConstView = BasicView<const double>;

/// Copies the cells of `to.box`, which `from` must cover. Any strides will do.
void copy(ConstView from, View to);
void copy(BasicView<const float> from, View to);

}  // namespace flamebrush
