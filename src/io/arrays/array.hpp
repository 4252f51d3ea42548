#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::io {

/// One stored scalar field, in its file's units. Every method may be called from several threads at once.
class Array {
 public:
  explicit Array(const Index3& shape) : shape_(shape) {}
  virtual ~Array() = default;

  const Index3& shape() const { return shape_; }
  /// Fills `out`, which may have any strides.
  virtual void read(View out) const = 0;
  /// Throws InputError if reading is bound to fail.
  virtual void verify() const {}
  virtual void prefetch(const Box& /*box*/) const {}
  virtual Index3 grain() const { return {1, 1, shape_[2]}; }
  virtual Storage storage() const { return {}; }

 private:
  Index3 shape_;
};
using ArrayPtr = std::shared_ptr<const Array>;

/// An array computed from another.
class DerivedArray : public Array {
 public:
  DerivedArray(const Index3& cells, ArrayPtr source) : Array(cells), source_(std::move(source)) {}
  void verify() const override { source_->verify(); }
  Index3 grain() const override { return source_->grain(); }
  Storage storage() const override { return source_->storage(); }

 protected:
  ArrayPtr source_;
};

/// One whose every cell comes from the same cell of the other.
class CellwiseArray : public DerivedArray {
 public:
  explicit CellwiseArray(const ArrayPtr& source) : DerivedArray(source->shape(), source) {}
  void read(View out) const override { source_->read(out); }
  void prefetch(const Box& box) const override { source_->prefetch(box); }
};

/// For each of x, y and z, the axis or dimension of something else that it runs along; -1 for none.
using AxisMap = std::array<int, 3>;

/// A 3D part of an array of any rank. Dimensions that no axis runs along stay at their start.
struct Slice {
  std::vector<Index> start;  ///< By dimension.
  std::vector<Index> step;   ///< By dimension.
  AxisMap dimensions;
  Index3 shape;

  /// All of the dimensions that the axes run along, at index 0 of the others.
  static Slice whole(const std::vector<Index>& extents, const AxisMap& dimensions);
};

/// A stored array of any rank, of which fields are slices.
struct NdArray {
  std::vector<Index> extents;
  std::function<ArrayPtr(const Slice&)> slice;
  double precision = 0;  ///< The relative rounding of its numbers.

  /// Every value of a 1D array.
  std::vector<double> values() const;
};

ArrayPtr constant_array(const Index3& shape, double value);
/// Stands for a field that cannot be read, and throws an InputError with `message` when it is asked for.
ArrayPtr damaged_array(const Index3& shape, std::string message);
/// The array that `make` returns when it is first needed.
ArrayPtr lazy_array(const Index3& shape, const Storage& storage, std::function<ArrayPtr()> make);
/// Numbers that were parsed from text. Their rounding is judged by how many digits a sample of them has.
ArrayPtr text_array(ArrayPtr array);
/// The storage of what is made from both.
inline Storage worse(const Storage& a, const Storage& b) {
  return {std::max(a.rounding, b.rounding), a.has_gaps || b.has_gaps, std::max(a.cache_bytes, b.cache_bytes)};
}

struct MosaicPiece {
  Index3 corner;
  ArrayPtr array;
};
/// Pieces that cover the shape between them, and agree where they overlap.
ArrayPtr mosaic_array(const Index3& shape, std::vector<MosaicPiece> pieces);
/// The cells of a box, counted from its corner.
ArrayPtr cropped_array(ArrayPtr array, const Box& box);
ArrayPtr permuted_array(ArrayPtr array, const AxisMap& source_axes);
/// The same cells in the opposite order along an axis.
ArrayPtr flipped_array(ArrayPtr array, int axis);
/// Where a box lies once an axis of `n` cells is flipped.
inline Box flipped(const Box& box, int axis, Index n) {
  return box.with(axis, {n - box[axis].end, n - box[axis].begin});
}
/// factor * value + offset. `rounding` is that of the result, if the source does not know how coarse it is.
ArrayPtr scaled_array(ArrayPtr array, double factor, double offset = 0, double rounding = 0);
/// Zero where the denominator is.
ArrayPtr quotient_array(ArrayPtr numerator, ArrayPtr denominator);

/// Which faces of each cell a staggered array holds.
enum class Faces { lower, upper, both };
/// The mean of each cell's two faces along an axis. A missing end face is wrapped or extrapolated.
ArrayPtr centred_array(ArrayPtr array, int axis, Faces faces, bool periodic);

/// A view of the same memory whose box is moved by `offset`.
View moved(View view, const Index3& offset);
/// Every value of a box, z fastest.
std::vector<double> read_values(const Array& array, const Box& box);
/// Throws InputError, naming `source`, unless the shape is positive and within the limits of the manual.
void check_shape(const Index3& shape, const std::string& source);
/// Such as "1000x335x1".
std::string shape_text(const Index3& shape);

template <class Work>
void for_each_cell(const Box& box, const Work& work) {
  for (Index i = box[0].begin; i < box[0].end; ++i) {
    for (Index j = box[1].begin; j < box[1].end; ++j) {
      for (Index k = box[2].begin; k < box[2].end; ++k) work(i, j, k);
    }
  }
}

/// The cells that a box meets on a grid that is coarser by `ratio`. Indices must not be negative.
Box coarsened(Box box, const Index3& ratio);
Box refined(Box box, const Index3& ratio);
inline Box one_cell(Index i, Index j, Index k) { return {{{{i, i + 1}, {j, j + 1}, {k, k + 1}}}}; }
inline Index3 corner_of(const Box& box) { return {box[0].begin, box[1].begin, box[2].begin}; }
inline Index3 negated(const Index3& offset) { return {-offset[0], -offset[1], -offset[2]}; }

/// The number of cells that work on a field takes at a time, to stay in cache and within any memory budget.
inline constexpr Index cells_per_tile = 32768;

}  // namespace flamebrush::io
