#include "io/arrays/packing.hpp"

#include <cmath>

#include "io/arrays/gaps.hpp"

namespace flamebrush::io {
namespace {

/// Applies the sign and the valid range.
class ValidArray : public CellwiseArray {
 public:
  ValidArray(const ArrayPtr& source, const Packing& packing)
      : CellwiseArray(source),
        period_(packing.is_unsigned ? std::ldexp(1, 8 * packing.integer_size) : 0),
        lowest_(std::isfinite(packing.lowest) ? with_sign(packing.lowest) : packing.lowest),
        highest_(with_sign(packing.highest)) {}

  void read(View out) const override {
    source_->read(out);
    for_each_cell(out.box, [&](Index i, Index j, Index k) {
      const double value = with_sign(out(i, j, k));
      out(i, j, k) = value < lowest_ || value > highest_ ? NAN : value;
    });
  }
  Storage storage() const override {
    return worse(source_->storage(), {0, std::isfinite(lowest_) || std::isfinite(highest_)});
  }

 private:
  double with_sign(double stored) const { return stored < 0 ? stored + period_ : stored; }

  double period_;
  double lowest_;
  double highest_;
};

}  // namespace

NdArray unpacked(NdArray stored, const Packing& packing) {
  // The error of an integer is half a step. They are taken to use 16 bits at most.
  const double n_steps =
      std::max(std::abs(packing.offset / packing.step), packing.integer_size == 1 ? 0x1p7 : 0x1p15);
  const double rounding = packing.integer_size > 0 && packing.step != 1 ? 0.5 / n_steps : 0;
  stored.slice = [packing, rounding, slice = stored.slice](const Slice& part) {
    ArrayPtr array = filled_array(slice(part), packing.fills);
    if (packing.is_unsigned || std::isfinite(packing.lowest) || std::isfinite(packing.highest))
      array = std::make_shared<ValidArray>(array, packing);
    return scaled_array(array, packing.step, packing.offset, rounding);
  };
  return stored;
}

}  // namespace flamebrush::io
