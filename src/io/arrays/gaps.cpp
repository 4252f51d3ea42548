#include "io/arrays/gaps.hpp"

#include <cmath>
#include <mutex>
#include <optional>

#include "core/boxes.hpp"
#include "core/log.hpp"

namespace flamebrush::io {
namespace {

void make_gap(View out) {
  for_each_cell(out.box, [&](Index i, Index j, Index k) { out(i, j, k) = NAN; });
}

/// Calls `work` with an array's values in a box, a few at a time.
void for_each_tile(const Array& array, const Box& box, const std::function<void(ConstView)>& work) {
  const Tiling tiles = Tiling::of_at_most(box, cells_per_tile, array.grain());
  for (Index tile = 0; tile < tiles.size(); ++tile)
    work(ConstView(read_values(array, tiles[tile]).data(), tiles[tile]));
}

class FilledArray : public CellwiseArray {
 public:
  FilledArray(const ArrayPtr& source, std::vector<double> fills)
      : CellwiseArray(source), fills_(std::move(fills)) {
    std::erase_if(fills_, [](double fill) { return std::isnan(fill); });
  }

  void read(View out) const override {
    source_->read(out);
    for (const double fill : fills_) {
      // The value may have passed through float32, and a huge one such as 9.96921e36 through short text.
      const bool is_huge = std::abs(fill) > 1e9;
      const double rounded = is_huge ? fill : static_cast<float>(fill);
      const double tolerance = is_huge && std::isfinite(fill) ? 1e-5 * std::abs(fill) : 0;
      for_each_cell(out.box, [&](Index i, Index j, Index k) {
        double& value = out(i, j, k);
        if (value == rounded || std::abs(value - fill) <= tolerance) value = NAN;
      });
    }
  }
  Storage storage() const override { return worse(source_->storage(), {0, true}); }

 private:
  std::vector<double> fills_;
};

class HoledArray : public CellwiseArray {
 public:
  HoledArray(const ArrayPtr& source, std::function<Holes()> find)
      : CellwiseArray(source), find_(std::move(find)) {}

  void read(View out) const override {
    source_->read(out);
    for (const Box& hole : holes().boxes) {
      if (const Box part = intersect(hole, out.box); !part.empty()) make_gap(out.part(part));
    }
  }
  void verify() const override {
    source_->verify();
    for (const Diagnostic& warning : holes().warnings) log::report(warning);
  }
  Storage storage() const override { return worse(source_->storage(), {0, !holes().boxes.empty()}); }

 private:
  const Holes& holes() const {
    const std::scoped_lock lock(mutex_);
    if (!holes_) holes_ = find_();
    return *holes_;
  }

  std::function<Holes()> find_;
  mutable std::mutex mutex_;
  mutable std::optional<Holes> holes_;
};

class MaskedArray : public CellwiseArray {
 public:
  MaskedArray(const ArrayPtr& source, ArrayPtr marks, bool (*is_data)(double))
      : CellwiseArray(source), marks_(std::move(marks)), is_data_(is_data) {}

  void read(View out) const override {
    source_->read(out);
    for_each_tile(*marks_, out.box, [&](ConstView marks) {
      for_each_cell(marks.box, [&](Index i, Index j, Index k) {
        if (!is_data_(marks(i, j, k))) out(i, j, k) = 0;
      });
    });
  }
  void verify() const override {
    source_->verify();
    marks_->verify();
  }

 private:
  ArrayPtr marks_;
  bool (*is_data_)(double);
};

class GhostedMosaicArray : public CellwiseArray {
 public:
  GhostedMosaicArray(const Index3& cells, std::vector<MosaicPiece> pieces, std::vector<ArrayPtr> ghosts)
      : CellwiseArray(mosaic_array(cells, pieces)), pieces_(std::move(pieces)), ghosts_(std::move(ghosts)) {}

  void read(View out) const override {
    make_gap(out);
    for (std::size_t p = 0; p < pieces_.size(); ++p) {
      const Array& piece = *pieces_[p].array;
      const View target = moved(out, negated(pieces_[p].corner));
      const Box part = intersect(Box::of_shape(piece.shape()), target.box);
      if (part.empty()) continue;
      if (!ghosts_[p]) {
        piece.read(target.part(part));
        continue;
      }
      for_each_tile(piece, part, [&](ConstView values) {
        const std::vector<double> marks = read_values(*ghosts_[p], values.box);
        const ConstView ghost(marks.data(), values.box);
        for_each_cell(values.box, [&](Index i, Index j, Index k) {
          if (ghost(i, j, k) == 0 || std::isnan(target(i, j, k))) target(i, j, k) = values(i, j, k);
        });
      });
    }
  }

 private:
  std::vector<MosaicPiece> pieces_;
  std::vector<ArrayPtr> ghosts_;
};

}  // namespace

ArrayPtr filled_array(ArrayPtr array, std::vector<double> fill_values) {
  if (fill_values.empty()) return array;
  return std::make_shared<FilledArray>(array, std::move(fill_values));
}

ArrayPtr holed_array(ArrayPtr array, std::function<Holes()> find) {
  return std::make_shared<HoledArray>(array, std::move(find));
}

ArrayPtr masked_array(ArrayPtr array, ArrayPtr marks, bool (*is_data)(double)) {
  return std::make_shared<MaskedArray>(array, std::move(marks), is_data);
}

ArrayPtr ghosted_mosaic_array(const Index3& shape, std::vector<MosaicPiece> pieces,
                              std::vector<ArrayPtr> ghosts) {
  if (pieces.size() == 1 || std::count(ghosts.begin(), ghosts.end(), nullptr) == std::ssize(ghosts))
    return mosaic_array(shape, std::move(pieces));
  return std::make_shared<GhostedMosaicArray>(shape, std::move(pieces), std::move(ghosts));
}

}  // namespace flamebrush::io
