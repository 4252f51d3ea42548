#include "api/memory_array.hpp"

#include <cstdlib>

#include "io/arrays/transfer.hpp"

namespace flamebrush::api {
namespace {

class MemoryArray : public io::Array {
 public:
  explicit MemoryArray(const Memory& memory) : Array(memory.shape), memory_(memory) {}

  void read(View out) const override {
    if (memory_.single_precision) {
      copy(view<float>(), out);
    } else {
      copy(view<double>(), out);
    }
  }

  Storage storage() const override {
    return {(memory_.single_precision ? io::float32 : io::float64).rounding()};
  }

  /// Whole cache lines along the axis that is fastest in memory.
  Index3 grain() const override {
    constexpr Index cells_per_line = 16;
    Index3 cells = Array::grain();
    const int fastest = std::abs(memory_.strides[0]) < std::abs(memory_.strides[1]) ? 0 : 1;
    if (std::abs(memory_.strides[fastest]) < std::abs(memory_.strides[2]))
      cells[fastest] = std::min(cells_per_line, shape()[fastest]);
    return cells;
  }

 private:
  template <class T>
  BasicView<const T> view() const {
    return {static_cast<const T*>(memory_.first), Box::of_shape(memory_.shape), memory_.strides};
  }

  Memory memory_;
};

}  // namespace

io::ArrayPtr memory_array(const Memory& memory) { return std::make_shared<MemoryArray>(memory); }

}  // namespace flamebrush::api
