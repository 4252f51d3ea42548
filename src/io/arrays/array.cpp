#include "io/arrays/array.hpp"

#include <fmt/core.h>

#include <cmath>
#include <mutex>

#include "core/boxes.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/transfer.hpp"

namespace flamebrush::io {
namespace {

class ConstantArray : public Array {
 public:
  ConstantArray(const Index3& cells, double value) : Array(cells), value_(value) {}
  void read(View out) const override { copy(ConstView(&value_, out.box, {0, 0, 0}), out); }

 private:
  double value_;
};

class LazyArray : public Array {
 public:
  LazyArray(const Index3& cells, const Storage& storage, std::function<ArrayPtr()> make)
      : Array(cells), storage_(storage), make_(std::move(make)) {}
  void read(View out) const override { made().read(out); }
  void verify() const override { made().verify(); }
  void prefetch(const Box& box) const override { made().prefetch(box); }
  Index3 grain() const override { return made().grain(); }
  Storage storage() const override { return storage_; }

 private:
  const Array& made() const {
    const std::scoped_lock lock(mutex_);
    if (!array_) array_ = make_();
    return *array_;
  }

  Storage storage_;
  std::function<ArrayPtr()> make_;
  mutable std::mutex mutex_;
  mutable ArrayPtr array_;
};

class MosaicArray : public Array {
 public:
  MosaicArray(const Index3& cells, std::vector<MosaicPiece> pieces)
      : Array(cells), pieces_(std::move(pieces)) {}

  void read(View out) const override {
    for (const MosaicPiece& piece : pieces_) {
      const Box part = overlap(piece, out.box);
      if (!part.empty()) piece.array->read(moved(out.part(part), negated(piece.corner)));
    }
  }
  void verify() const override {
    for (const MosaicPiece& piece : pieces_) piece.array->verify();
  }
  void prefetch(const Box& box) const override {
    for (const MosaicPiece& piece : pieces_) {
      const Box part = overlap(piece, box);
      if (!part.empty()) piece.array->prefetch(shift(part, negated(piece.corner)));
    }
  }
  Index3 grain() const override { return pieces_.front().array->grain(); }
  Storage storage() const override {
    Storage all;
    for (const MosaicPiece& piece : pieces_) all = worse(all, piece.array->storage());
    return all;
  }

 private:
  static Box overlap(const MosaicPiece& piece, const Box& box) {
    return intersect(shift(Box::of_shape(piece.array->shape()), piece.corner), box);
  }

  std::vector<MosaicPiece> pieces_;
};

/// The significant digits of the shortest text that gives this number.
template <class Real>
int n_digits(Real value) {
  std::string text = fmt::format("{}", std::abs(value));
  text = text.substr(0, text.find('e'));
  std::erase(text, '.');
  return static_cast<int>(text.find_last_not_of('0') + 1 - text.find_first_not_of('0'));
}

class TextArray : public CellwiseArray {
 public:
  using CellwiseArray::CellwiseArray;

  Storage storage() const override {
    Storage stored = source_->storage();
    Box middle;
    for (int axis = 0; axis < 3; ++axis) middle[axis] = {shape()[axis] / 2, shape()[axis] / 2 + 1};
    int most = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<double> line = read_values(*source_, middle.with(axis, {0, shape()[axis]}));
      // A constant shows nothing of the format.
      if (std::adjacent_find(line.begin(), line.end(), std::not_equal_to<>()) == line.end()) continue;
      for (const double value : line) {
        if (value == 0 || !std::isfinite(value)) continue;
        most = std::max(most, stored.rounding > 0 ? n_digits(static_cast<float>(value)) : n_digits(value));
      }
    }
    // Numbers of one or two digits were typed, and are exact. With sixteen, nothing is lost.
    if (most > 2 && most < 16) stored.rounding = std::max(stored.rounding, 5 * std::pow(10.0, -most));
    return stored;
  }
};

class ScaledArray : public CellwiseArray {
 public:
  ScaledArray(const ArrayPtr& source, double factor, double offset, double rounding)
      : CellwiseArray(source), factor_(factor), offset_(offset), rounding_(rounding) {}

  void read(View out) const override {
    source_->read(out);
    if (factor_ != 1) scale(out, factor_);
    if (offset_ != 0) for_each_cell(out.box, [&](Index i, Index j, Index k) { out(i, j, k) += offset_; });
  }
  Storage storage() const override { return worse(source_->storage(), {rounding_}); }

 private:
  double factor_;
  double offset_;
  double rounding_;
};

template <class T>
std::array<T, 3> gathered(const std::array<T, 3>& values, const AxisMap& axes) {
  return {values[axes[0]], values[axes[1]], values[axes[2]]};
}

class PermutedArray : public DerivedArray {
 public:
  PermutedArray(const ArrayPtr& source, const AxisMap& source_axes)
      : DerivedArray(gathered(source->shape(), source_axes), source), source_axes_(source_axes) {
    for (int axis = 0; axis < 3; ++axis) own_axes_[source_axes[axis]] = axis;
  }
  void read(View out) const override {
    source_->read({out.data, {gathered(out.box.ranges, own_axes_)}, gathered(out.strides, own_axes_)});
  }
  void prefetch(const Box& box) const override { source_->prefetch({gathered(box.ranges, own_axes_)}); }
  Index3 grain() const override { return gathered(source_->grain(), source_axes_); }

 private:
  AxisMap source_axes_;
  AxisMap own_axes_{};
};

class FlippedArray : public DerivedArray {
 public:
  FlippedArray(const ArrayPtr& source, int axis) : DerivedArray(source->shape(), source), axis_(axis) {}

  void read(View out) const override {
    source_->read({out.data, flipped(out.box, axis_, shape()[axis_]), out.strides});
    const Range range = out.box[axis_];
    const Box lower_half = out.box.with(axis_, {range.begin, range.begin + range.size() / 2});
    for_each_cell(lower_half, [&](Index i, Index j, Index k) {
      Index3 other{i, j, k};
      other[axis_] = range.begin + range.end - 1 - other[axis_];
      std::swap(out(i, j, k), out(other[0], other[1], other[2]));
    });
  }
  void prefetch(const Box& box) const override { source_->prefetch(flipped(box, axis_, shape()[axis_])); }

 private:
  int axis_;
};

class QuotientArray : public DerivedArray {
 public:
  QuotientArray(const ArrayPtr& numerator, ArrayPtr denominator)
      : DerivedArray(numerator->shape(), numerator), denominator_(std::move(denominator)) {}

  void read(View out) const override {
    source_->read(out);
    const Tiling tiles = Tiling::of_at_most(out.box, cells_per_tile, grain());
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      const std::vector<double> values = read_values(*denominator_, tiles[tile]);
      const ConstView divisor(values.data(), tiles[tile]);
      for_each_cell(divisor.box, [&](Index i, Index j, Index k) {
        out(i, j, k) = divisor(i, j, k) != 0 ? out(i, j, k) / divisor(i, j, k) : 0;
      });
    }
  }
  void prefetch(const Box& box) const override {
    source_->prefetch(box);
    denominator_->prefetch(box);
  }
  Storage storage() const override { return worse(source_->storage(), denominator_->storage()); }

 private:
  ArrayPtr denominator_;
};

class CentredArray : public DerivedArray {
 public:
  CentredArray(const Index3& cells, ArrayPtr source, int axis, Faces faces, bool periodic)
      : DerivedArray(cells, std::move(source)),
        axis_(axis),
        lower_face_(faces == Faces::upper ? -1 : 0),
        periodic_(periodic) {}

  void read(View out) const override {
    const Tiling tiles = Tiling::of_at_most(out.box, cells_per_tile, grain());
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      const Box box = tiles[tile];
      const Box face_box =
          box.with(axis_, {box[axis_].begin + lower_face_, box[axis_].end + lower_face_ + 1});
      std::vector<double> values(face_box.n_cells());
      const View faces(values.data(), face_box);
      read_faces(faces);
      const Index step = faces.strides[axis_];
      const ConstView lower(values.data(), box, faces.strides);
      for_each_cell(box, [&](Index i, Index j, Index k) {
        const double* face = &lower(i, j, k);
        out(i, j, k) = (face[0] + face[step]) / 2;
      });
    }
  }
  void prefetch(const Box& box) const override { source_->prefetch(box); }

 private:
  void read_faces(View faces) const {
    const Index n = source_->shape()[axis_];
    const Box stored = intersect(faces.box, Box::of_shape(source_->shape()));
    source_->read(faces.part(stored));
    for (const Box& missing : subtract(faces.box, stored)) {
      const auto plane = [&](Index i) { return read_values(*source_, missing.with(axis_, {i, i + 1})); };
      const bool below = missing[axis_].begin < 0;
      std::vector<double> values = plane(below == periodic_ ? n - 1 : 0);
      if (!periodic_) {
        const std::vector<double> inner = plane(below ? 1 : n - 2);
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = 2 * values[i] - inner[i];
      }
      copy(ConstView(values.data(), missing), faces.part(missing));
    }
  }

  int axis_;
  Index lower_face_;  ///< The index of cell 0's lower face.
  bool periodic_;
};

}  // namespace

Slice Slice::whole(const std::vector<Index>& extents, const AxisMap& dimensions) {
  Slice slice{std::vector<Index>(extents.size(), 0), std::vector<Index>(extents.size(), 1), dimensions, {}};
  for (int axis = 0; axis < 3; ++axis)
    slice.shape[axis] = dimensions[axis] < 0 ? 1 : extents[dimensions[axis]];
  return slice;
}

std::vector<double> NdArray::values() const {
  const auto longest = static_cast<int>(std::max_element(extents.begin(), extents.end()) - extents.begin());
  const ArrayPtr line = slice(Slice::whole(extents, {-1, -1, extents.empty() ? -1 : longest}));
  line->verify();
  return read_values(*line, Box::of_shape(line->shape()));
}

ArrayPtr constant_array(const Index3& shape, double value) {
  return std::make_shared<ConstantArray>(shape, value);
}

ArrayPtr damaged_array(const Index3& shape, std::string message) {
  return lazy_array(shape, {}, [message = std::move(message)]() -> ArrayPtr { throw InputError(message); });
}

ArrayPtr lazy_array(const Index3& shape, const Storage& storage, std::function<ArrayPtr()> make) {
  return std::make_shared<LazyArray>(shape, storage, std::move(make));
}

ArrayPtr text_array(ArrayPtr array) { return std::make_shared<TextArray>(array); }

ArrayPtr mosaic_array(const Index3& shape, std::vector<MosaicPiece> pieces) {
  if (pieces.size() == 1 && pieces[0].array->shape() == shape) return pieces[0].array;
  return std::make_shared<MosaicArray>(shape, std::move(pieces));
}

ArrayPtr cropped_array(ArrayPtr array, const Box& box) {
  return mosaic_array(box.shape(), {{negated(corner_of(box)), std::move(array)}});
}

ArrayPtr permuted_array(ArrayPtr array, const AxisMap& source_axes) {
  return std::make_shared<PermutedArray>(std::move(array), source_axes);
}

ArrayPtr flipped_array(ArrayPtr array, int axis) { return std::make_shared<FlippedArray>(array, axis); }

ArrayPtr scaled_array(ArrayPtr array, double factor, double offset, double rounding) {
  if (factor == 1 && offset == 0 && rounding == 0) return array;
  return std::make_shared<ScaledArray>(array, factor, offset, rounding);
}

ArrayPtr quotient_array(ArrayPtr numerator, ArrayPtr denominator) {
  return std::make_shared<QuotientArray>(std::move(numerator), std::move(denominator));
}

ArrayPtr centred_array(ArrayPtr array, int axis, Faces faces, bool periodic) {
  Index3 shape = array->shape();
  if (shape[axis] == 1) return array;
  if (faces == Faces::both) --shape[axis];
  return std::make_shared<CentredArray>(shape, std::move(array), axis, faces, periodic);
}

Box coarsened(Box box, const Index3& ratio) {
  for (int axis = 0; axis < 3; ++axis)
    box[axis] = {box[axis].begin / ratio[axis], divide_up(box[axis].end, ratio[axis])};
  return box;
}

Box refined(Box box, const Index3& ratio) {
  for (int axis = 0; axis < 3; ++axis)
    box[axis] = {box[axis].begin * ratio[axis], box[axis].end * ratio[axis]};
  return box;
}

View moved(View view, const Index3& offset) { return {view.data, shift(view.box, offset), view.strides}; }

std::vector<double> read_values(const Array& array, const Box& box) {
  std::vector<double> values(box.n_cells());
  array.read(View(values.data(), box));
  return values;
}

void check_shape(const Index3& shape, const std::string& source) {
  constexpr Index max_points = Index{1} << 24;
  constexpr double max_cells = 0x1p44;
  double n_cells = 1;
  bool in_range = true;
  for (const Index n : shape) {
    in_range = in_range && n >= 1 && n <= max_points;
    n_cells *= static_cast<double>(n);
  }
  if (in_range && n_cells <= max_cells) return;
  throw InputError(
      fmt::format("{} declares {} points, but the limits are 1 to 2^24 along an axis and 2^44 in all. "
                  "Is it damaged?",
                  source, shape_text(shape)));
}

std::string shape_text(const Index3& shape) { return fmt::format("{}x{}x{}", shape[0], shape[1], shape[2]); }

}  // namespace flamebrush::io
