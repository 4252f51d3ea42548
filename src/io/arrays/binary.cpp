#include "io/arrays/binary.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <cassert>
#include <cstring>
#include <list>
#include <mutex>

#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io {
namespace {

constexpr Index buffer_bytes = Index{1} << 18;
/// Reading through a gap of this many bytes costs about as much as another system call.
constexpr Index max_gap = 2048;

class FileBytes : public Bytes {
 public:
  explicit FileBytes(std::filesystem::path path) : path_(std::move(path)) { InputFiles::witness(path_); }
  FileBytes(const FileBytes&) = delete;
  FileBytes& operator=(const FileBytes&) = delete;
  ~FileBytes() override {
    const std::scoped_lock lock(mutex);
    if (file_) open_files().erase(position_);
  }

  void read(Index offset, void* data, Index count) const override { opened()->read(offset, data, count); }
  void prefetch(Index offset, Index count) const override { opened()->prefetch(offset, count); }
  void verify(Index end) const override {
    InputFiles::witness(path_);
    char last = 0;
    read(end - 1, &last, 1);
  }

 private:
  /// Well under the limit on descriptors; a plotfile may have thousands of files.
  static std::size_t max_open_files() {
    rlimit limit{};
    return ::getrlimit(RLIMIT_NOFILE, &limit) == 0 ? std::clamp<rlim_t>(limit.rlim_cur / 4, 1, 256) : 256;
  }
  static inline std::mutex mutex;

  /// The least recently used first. Never destroyed, since a static object may hold a file.
  static std::list<const FileBytes*>& open_files() {
    static auto* files = new std::list<const FileBytes*>;
    return *files;
  }

  std::shared_ptr<const File> opened() const {
    const std::scoped_lock lock(mutex);
    std::list<const FileBytes*>& files = open_files();
    if (file_) {
      files.splice(files.end(), files, position_);
      return file_;
    }
    file_ = std::make_shared<File>(File::open(path_));
    position_ = files.insert(files.end(), this);
    if (files.size() > max_open_files()) {
      files.front()->file_.reset();
      files.pop_front();
    }
    return file_;
  }

  std::filesystem::path path_;
  mutable std::shared_ptr<const File> file_;
  mutable std::list<const FileBytes*>::iterator position_;
};

class MemoryBytes : public Bytes {
 public:
  explicit MemoryBytes(std::vector<double> values) : values_(std::move(values)) {}
  void read(Index offset, void* data, Index count) const override {
    std::memcpy(data, reinterpret_cast<const char*>(values_.data()) + offset, count);
  }

 private:
  std::vector<double> values_;
};

/// The axes from fastest to slowest, those of one cell last.
AxisMap fastest_first(const Index3& shape, const Index3& strides) {
  AxisMap axes{2, 1, 0};
  const auto key = [&](int axis) { return std::pair(shape[axis] == 1, strides[axis]); };
  for (const int at : {0, 1, 0}) {
    if (key(axes[at + 1]) < key(axes[at])) std::swap(axes[at], axes[at + 1]);
  }
  return axes;
}

/// The shape of the longest runs of a box that have no gap over `gap` and span at most `capacity` bytes.
Index3 run_shape(const Layout& layout, const Index3& shape, Index gap, Index capacity) {
  Index3 run{1, 1, 1};
  Index span = layout.type.size;
  for (const int axis : fastest_first(shape, layout.strides)) {
    const Index stride = layout.strides[axis];
    if (shape[axis] == 1 || stride - span > gap) break;
    run[axis] = std::min(shape[axis], (capacity - span) / stride + 1);
    span += (run[axis] - 1) * stride;
    if (run[axis] < shape[axis]) break;
  }
  return run;
}

class BinaryArray : public Array {
 public:
  BinaryArray(BytesPtr bytes, const Layout& layout, const Index3& cells)
      : Array(cells), bytes_(std::move(bytes)), layout_(layout) {}

  void read(View out) const override { read_strided(*bytes_, layout_, out); }
  void verify() const override { bytes_->verify(layout_.end_of(Box::of_shape(shape()))); }
  void prefetch(const Box& box) const override { prefetch_strided(*bytes_, layout_, box); }
  Index3 grain() const override {
    // Runs long enough to be worth a system call, and a cache line along the views' fastest axis.
    constexpr Index run_cells = 4096;
    constexpr Index line_cells = 8;
    const AxisMap axes = fastest_first(shape(), layout_.strides);
    Index3 cells{1, 1, 1};
    cells[axes[0]] = shape()[axes[0]];
    if (axes[0] == fastest_first(shape(), {2, 1, 0})[0]) return cells;
    cells[axes[1]] = std::clamp<Index>(run_cells / cells[axes[0]], 1, shape()[axes[1]]);
    cells[2] = std::max(cells[2], std::min(line_cells, shape()[2]));
    return cells;
  }
  Storage storage() const override { return {layout_.type.rounding()}; }

 private:
  BytesPtr bytes_;
  Layout layout_;
};

}  // namespace

BytesPtr file_bytes(const std::filesystem::path& file) { return std::make_shared<FileBytes>(file); }

Index file_size_of(const std::filesystem::path& file) { return static_cast<Index>(File::open(file).size()); }

std::string head_of(const std::filesystem::path& file, Index count) {
  const File source = File::open(file);
  std::string head(std::min<std::uint64_t>(source.size(), count), '\0');
  source.read(0, head.data(), head.size());
  return head;
}

void check_last_number(const std::filesystem::path& file) {
  const File source = File::open(file);
  std::string tail(std::min<std::uint64_t>(source.size(), 2), '\0');
  source.read(source.size() - tail.size(), tail.data(), tail.size());
  std::erase(tail, '\0');  // Of UTF-16.
  if (tail.empty() || std::string_view("0123456789.").find(tail.back()) == std::string_view::npos) return;
  log::warning(
      fmt::format("{} ends without a line break, so its last number may be cut short.", file.string()),
      "If it is whole, add one.");
}

Layout Layout::packed(NumberType type, Index offset, const Index3& shape, const AxisMap& order) {
  Layout layout{type, offset};
  layout.strides[order[2]] = type.size;
  layout.strides[order[1]] = type.size * shape[order[2]];
  layout.strides[order[0]] = type.size * shape[order[2]] * shape[order[1]];
  return layout;
}

void read_strided(const Bytes& bytes, const Layout& layout, View out) {
  if (out.box.empty()) return;
  const Index3 shape = out.box.shape();
  const auto lies_alike = [&](int axis) {
    return shape[axis] == 1 || layout.strides[axis] == out.strides[axis] * layout.type.size;
  };
  if (layout.type == float64 && out.packed() && lies_alike(0) && lies_alike(1) && lies_alike(2))
    return bytes.read(layout.offset_of(corner_of(out.box)), out.data, out.box.n_cells() * layout.type.size);
  const Index3 run = run_shape(layout, shape, max_gap, buffer_bytes);
  // A piece is as many runs as fit in the buffer. Decoding them together keeps a transposition in cache.
  Index3 piece = run;
  Layout buffered{layout.type, 0, layout.strides};
  Index span = layout.end_of(Box::of_shape(run)) - layout.offset;
  for (const int axis : fastest_first(shape, layout.strides)) {
    if (run[axis] > 1) continue;
    piece[axis] = std::min(shape[axis], buffer_bytes / span);
    buffered.strides[axis] = span;
    span *= piece[axis];
  }
  thread_local std::vector<std::byte> buffer(buffer_bytes);
  const Tiling pieces(out.box, piece);
  for (Index p = 0; p < pieces.size(); ++p) {
    const Box box = pieces[p];
    const Index origin = buffered.offset_of(corner_of(box));
    const Tiling runs(box, run);
    for (Index r = 0; r < runs.size(); ++r) {
      const Box cells = runs[r];
      const Index first = layout.offset_of(corner_of(cells));
      bytes.read(first, &buffer[buffered.offset_of(corner_of(cells)) - origin], layout.end_of(cells) - first);
    }
    decode(buffer.data(), layout.type, buffered.strides, out.part(box));
  }
}

void prefetch_strided(const Bytes& bytes, const Layout& layout, const Box& box) {
  if (box.empty()) return;
  constexpr Index gap = Index{1} << 16;
  // The system cuts one request down to its read-ahead window, so larger ones would be dropped in part.
  constexpr Index request_bytes = Index{1} << 21;
  const Tiling runs(box, run_shape(layout, box.shape(), gap, request_bytes));
  for (Index r = 0; r < runs.size(); ++r) {
    const Index first = layout.offset_of(corner_of(runs[r]));
    bytes.prefetch(first, layout.end_of(runs[r]) - first);
  }
}

ArrayPtr binary_array(BytesPtr bytes, const Layout& layout, const Index3& shape) {
  assert(layout.type.is_supported());
  return std::make_shared<BinaryArray>(std::move(bytes), layout, shape);
}

NdArray binary_nd_array(BytesPtr bytes, NumberType type, Index offset, std::vector<Index> extents,
                        std::vector<Index> strides, const std::string& source) {
  const auto slice = [bytes = std::move(bytes), type, offset, strides = std::move(strides),
                      source](const Slice& part) {
    check_shape(part.shape, source);
    Layout layout{type, offset};
    for (std::size_t i = 0; i < strides.size(); ++i) layout.offset += part.start[i] * strides[i];
    for (int axis = 0; axis < 3; ++axis) {
      const int dimension = part.dimensions[axis];
      layout.strides[axis] = dimension < 0 ? 0 : strides[dimension] * part.step[dimension];
    }
    return binary_array(bytes, layout, part.shape);
  };
  return {std::move(extents), slice, type.precision()};
}

std::vector<Index> packed_strides(const std::vector<Index>& extents, Index item_size,
                                  const std::string& source) {
  constexpr Index max_bytes = Index{1} << 56;
  std::vector<Index> strides(extents.size());
  for (std::size_t i = extents.size(); i-- > 0;) {
    if (extents[i] < 1 || extents[i] > max_bytes / item_size) {
      throw InputError(fmt::format(
          "{} declares an array that is empty or larger than 2^56 bytes. Is it damaged?", source));
    }
    strides[i] = item_size;
    item_size *= extents[i];
  }
  return strides;
}

NdArray memory_nd_array(std::vector<double> values, std::vector<Index> extents) {
  const std::string source = "a list of values";
  std::vector<Index> strides = packed_strides(extents, sizeof(double), source);
  return binary_nd_array(std::make_shared<MemoryBytes>(std::move(values)), float64, 0, std::move(extents),
                         std::move(strides), source);
}

NdArray text_nd_array(std::vector<double> values, std::vector<Index> extents) {
  NdArray array = memory_nd_array(std::move(values), std::move(extents));
  array.slice = [slice = array.slice](const Slice& part) { return text_array(slice(part)); };
  return array;
}

}  // namespace flamebrush::io
