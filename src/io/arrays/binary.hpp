#pragma once

#include <filesystem>

#include "io/arrays/array.hpp"
#include "io/arrays/transfer.hpp"

/// Arrays that lie in a file, or in anything else with addressable bytes, at regular strides.
namespace flamebrush::io {

/// Bytes that several threads can read at any offset. Failures are InputErrors that name the file.
class Bytes {
 public:
  virtual ~Bytes() = default;
  virtual void read(Index offset, void* data, Index count) const = 0;
  virtual void prefetch(Index /*offset*/, Index /*count*/) const {}
  /// Throws unless there are at least `end` bytes.
  virtual void verify(Index /*end*/) const {}
};
using BytesPtr = std::shared_ptr<const Bytes>;

/// A file that is opened when it is read. Only a bounded number of such files stay open.
BytesPtr file_bytes(const std::filesystem::path& file);
/// The size of an input file [bytes], or InputError.
Index file_size_of(const std::filesystem::path& file);
/// The start of a file: `count` bytes, or all if it is shorter.
std::string head_of(const std::filesystem::path& file, Index count);

/// Warns if a text file ends within a number, which nothing else would show to be cut short.
void check_last_number(const std::filesystem::path& file);

/// Where the numbers of a box lie.
struct Layout {
  NumberType type;
  Index offset = 0;  ///< Of the number with indices (0, 0, 0) [bytes].
  Index3 strides{};  ///< [bytes]

  /// Numbers without gaps; `order` lists the axes from slowest to fastest.
  static Layout packed(NumberType type, Index offset, const Index3& shape, const AxisMap& order);
  Index offset_of(const Index3& cell) const {
    return offset + cell[0] * strides[0] + cell[1] * strides[1] + cell[2] * strides[2];
  }
  /// One past the last byte of a box.
  Index end_of(const Box& box) const {
    return offset_of({box[0].end - 1, box[1].end - 1, box[2].end - 1}) + type.size;
  }
};
inline constexpr AxisMap z_fastest{0, 1, 2};
inline constexpr AxisMap x_fastest{2, 1, 0};

/// Fills `out` through a small buffer of the calling thread, with as few reads as is worthwhile.
void read_strided(const Bytes& bytes, const Layout& layout, View out);
void prefetch_strided(const Bytes& bytes, const Layout& layout, const Box& box);

ArrayPtr binary_array(BytesPtr bytes, const Layout& layout, const Index3& shape);
/// An array of any rank, with strides in bytes. `source` names it in messages.
NdArray binary_nd_array(BytesPtr bytes, NumberType type, Index offset, std::vector<Index> extents,
                        std::vector<Index> strides, const std::string& source);
/// The strides [bytes] of an array whose last index is fastest. Refuses absurd extents, naming `source`.
std::vector<Index> packed_strides(const std::vector<Index>& extents, Index item_size,
                                  const std::string& source);
/// Values that are held in memory, last index fastest.
NdArray memory_nd_array(std::vector<double> values, std::vector<Index> extents);
/// The same for values that were parsed from text.
NdArray text_nd_array(std::vector<double> values, std::vector<Index> extents);

}  // namespace flamebrush::io
