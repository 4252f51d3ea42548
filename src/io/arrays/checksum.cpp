#include "io/arrays/checksum.hpp"

#include <atomic>
#include <bit>
#include <mutex>

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io {
namespace {

using Sum = std::uint64_t;

thread_local int n_glances = 0;

Sum bits_of(float value) { return std::bit_cast<std::uint32_t>(value); }
Sum bits_of(double value) {
  const auto bits = std::bit_cast<Sum>(value);
  return bits ^ (bits >> 32);
}

/// Of cells whose weights start at `weight` and rise by `step`. Running sums of running sums give the weights
/// without a product, which SSE2 and AVX2 lack for 64 bits.
template <class Stored, class T>
Sum sum_of_row(const T* row, Index size, Index stride, Sum weight, Sum step) {
  constexpr Index n_lanes = 4;
  using Lanes [[gnu::vector_size(8 * n_lanes)]] = Sum;
  Lanes sums{};
  Lanes sums_of_sums{};
  const Index n_whole = stride == 1 ? size / n_lanes * n_lanes : 0;
  for (Index i = 0; i < n_whole; i += n_lanes) {
    Lanes bits;
    for (Index lane = 0; lane < n_lanes; ++lane) bits[lane] = bits_of(static_cast<Stored>(row[i + lane]));
    sums += bits;
    sums_of_sums += sums;
  }
  Sum sum = 0;
  for (Index lane = 0; lane < n_lanes; ++lane)
    sum += sums[lane] * (weight + step * (n_whole + lane)) - sums_of_sums[lane] * step * n_lanes;
  for (Index i = n_whole; i < size; ++i)
    sum += bits_of(static_cast<Stored>(row[i * stride])) * (weight + step * i);
  return sum;
}

/// The cell that is number n, x fastest, has the weight 2 n + 1.
template <class Stored, class T>
Sum sum_of(BasicView<const T> values, const Index3& shape) {
  if (values.box.empty()) return 0;
  int along = 0;
  for (const int axis : {1, 2}) {
    if (values.box[axis].size() > 1 && (values.box[along].size() == 1 || values.strides[axis] == 1))
      along = axis;
  }
  const Index3 steps{2, 2 * shape[0], 2 * shape[0] * shape[1]};
  const Range row = values.box[along];
  Sum sum = 0;
  for_each_cell(values.box.with(along, {row.begin, row.begin + 1}), [&](Index i, Index j, Index k) {
    sum += sum_of_row<Stored>(&values(i, j, k), row.size(), values.strides[along],
                              1 + i * steps[0] + j * steps[1] + k * steps[2], steps[along]);
  });
  return sum;
}

class CheckedArray : public CellwiseArray {
 public:
  CheckedArray(const ArrayPtr& source, Checksums checksums)
      : CellwiseArray(source),
        checksums_(std::move(checksums)),
        chunks_(coarsened(Box::of_shape(shape()), checksums_.chunk)) {}

  void read(View out) const override {
    source_->read(out);
    std::call_once(prepared_, [&] { is_checked_ = std::vector<std::atomic<bool>>(chunks_.n_cells()); });
    constexpr Index few_chunks = 8;
    const bool may_read_more = n_glances == 0 || chunks_.n_cells() <= few_chunks;
    for_each_cell(coarsened(out.box, checksums_.chunk), [&](Index i, Index j, Index k) {
      const Index number = (k * chunks_[1].size() + j) * chunks_[0].size() + i;
      if (is_checked_[number]) return;
      const Box cells = cells_of(number);
      if (contains(out.box, cells)) return check(number, out.part(cells));
      if (may_read_more) read_and_check(number);
    });
  }

  void verify() const override {
    source_->verify();
    if (checksums_.of_chunks || n_checked_ == 0) return;
    parallel_for(chunks_.n_cells(), [&](Index number) {
      if (!is_checked_[number]) read_and_check(number);
    });
    if (total_ != checksums_.whole) throw InputError(checksums_.damage);
  }

 private:
  Box cells_of(Index number) const {
    const Index3 n = chunks_.shape();
    return intersect(
        refined(one_cell(number % n[0], number / n[0] % n[1], number / n[0] / n[1]), checksums_.chunk),
        Box::of_shape(shape()));
  }

  void read_and_check(Index number) const {
    const Box cells = cells_of(number);
    const auto values = std::make_unique_for_overwrite<double[]>(cells.n_cells());
    source_->read({values.get(), cells});
    check(number, {values.get(), cells});
  }

  void check(Index number, ConstView values) const {
    const Sum sum = checksum(values, shape(), checksums_.as_float32);
    const std::scoped_lock lock(mutex_);
    if (is_checked_[number]) return;
    if (checksums_.of_chunks && chunks_.n_cells() > 1) {
      if (expected_.empty()) expected_ = checksums_.of_chunks();
      if (std::ssize(expected_) != chunks_.n_cells() || sum != static_cast<Sum>(expected_[number]))
        throw InputError(checksums_.damage);
    }
    if (n_checked_ + 1 == chunks_.n_cells() && total_ + sum != checksums_.whole)
      throw InputError(checksums_.damage);
    total_ += sum;
    ++n_checked_;
    is_checked_[number] = true;
  }

  Checksums checksums_;
  Box chunks_;
  mutable std::once_flag prepared_;
  mutable std::vector<std::atomic<bool>> is_checked_;
  mutable std::mutex mutex_;
  mutable std::vector<std::int64_t> expected_;
  mutable std::atomic<Index> n_checked_ = 0;
  mutable Sum total_ = 0;  ///< Of the checked chunks.
};

}  // namespace

std::uint64_t checksum(ConstView values, const Index3& shape, bool as_float32) {
  return as_float32 ? sum_of<float>(values, shape) : sum_of<double>(values, shape);
}

std::uint64_t checksum(BasicView<const float> values, const Index3& shape) {
  return sum_of<float>(values, shape);
}

ArrayPtr checked_array(const ArrayPtr& array, Checksums checksums) {
  return std::make_shared<CheckedArray>(array, std::move(checksums));
}

Glance::Glance() { ++n_glances; }
Glance::~Glance() { --n_glances; }

}  // namespace flamebrush::io
