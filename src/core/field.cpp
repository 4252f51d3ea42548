#include "core/field.hpp"

#include <cassert>

#include "core/boxes.hpp"

namespace flamebrush {
namespace {

Index offset_in(const Box& whole, Index i, Index j, Index k) {
  return ((i - whole[0].begin) * whole[1].size() + j - whole[1].begin) * whole[2].size() + k - whole[2].begin;
}

/// Calls transfer(byte offset, pointer, bytes) for each run that is contiguous in both the file and the view.
template <class T, class Transfer>
void for_each_run(const Box& whole, BasicView<T> view, const Transfer& transfer) {
  const Box& box = view.box;
  if (box.empty()) return;
  assert(contains(whole, box) && (view.strides[2] == 1 || box[2].size() == 1));
  const Index row = box[2].size();
  const bool rows_join = row == whole[2].size() && view.strides[1] == row;
  const bool planes_join = rows_join && box[1] == whole[1] && view.packed();
  const Index n_rows = rows_join ? box[1].size() : 1;
  const Index n_planes = planes_join ? box[0].size() : 1;
  for (Index i = box[0].begin; i < box[0].end; i += n_planes) {
    for (Index j = box[1].begin; j < box[1].end; j += n_rows) {
      transfer(offset_in(whole, i, j, box[2].begin) * sizeof(double), &view(i, j, box[2].begin),
               n_planes * n_rows * row * sizeof(double));
    }
  }
}

}  // namespace

Field::Field(const Box& box, Buffer memory) : box_(box), memory_(std::move(memory)) {
  assert(static_cast<Index>(memory_.size()) >= box.n_cells());
}

Field::Field(const Box& box, File scratch) : box_(box), file_(std::move(scratch)) {
  // Sets the file's length, so that ghost cells that nothing fills read as zeros.
  const double zero = 0;
  file_->write(box.n_cells() * sizeof(double), &zero, sizeof zero);
}

View Field::view() const {
  assert(in_memory());
  return {memory_.data(), box_};
}

void Field::read(View out) const {
  if (in_memory()) {
    copy(ConstView(view()), out);
    return;
  }
  for_each_run(box_, out,
               [&](std::uint64_t at, double* data, std::size_t n_bytes) { file_->read(at, data, n_bytes); });
}

void Field::write(ConstView in) const {
  if (in_memory()) {
    copy(in, view().part(in.box));
    return;
  }
  for_each_run(box_, in, [&](std::uint64_t at, const double* data, std::size_t n_bytes) {
    file_->write(at, data, n_bytes);
  });
}

void Field::prefetch(const Box& box) const {
  if (in_memory() || box.empty()) return;
  for (Index i = box[0].begin; i < box[0].end; ++i) {
    file_->prefetch(offset_in(box_, i, box[1].begin, box_[2].begin) * sizeof(double),
                    box[1].size() * box_[2].size() * sizeof(double));
  }
}

}  // namespace flamebrush
