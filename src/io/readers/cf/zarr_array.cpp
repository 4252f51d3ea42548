#include "io/readers/cf/zarr_array.hpp"

#include <fmt/core.h>

#include <list>
#include <mutex>

#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/threads.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/cf/zarr_codecs.hpp"
#include "io/wrappers/codecs.hpp"

namespace flamebrush::io::zarr {
namespace {

namespace fs = std::filesystem;

/// Of a chunk, by dimension.
using Position = std::vector<Index>;

/// The files of an array's chunks.
class Store {
 public:
  /// Where a chunk's stored bytes are.
  struct Place {
    fs::path file;
    std::optional<Range> bytes;  ///< None if it was not written.
  };

  Store(fs::path folder, Layout layout) : folder_(std::move(folder)), layout_(std::move(layout)) {}

  const fs::path& folder() const { return folder_; }
  const Layout& layout() const { return layout_; }
  bool is_plain() const { return layout_.steps.empty(); }

  void require_readable() const {
    if (!layout_.obstacle.empty()) {
      throw InputError(
          fmt::format("{} has {}, which is not read. Write it again as xarray and zarr do by default.",
                      folder_.string(), layout_.obstacle));
    }
    if (!is_plain() && layout_.chunk_bytes > max_chunk_bytes) {
      throw InputError(
          fmt::format("{} declares chunks of {} bytes, over the limit of 2 GiB. Write it in smaller ones.",
                      folder_.string(), layout_.chunk_bytes));
    }
  }

  /// `thorough` checks the index of a shard too.
  Place find(const Position& position, bool thorough = false) const {
    std::string key = layout_.prefix;
    Index entry = 0;
    Index n_entries = 1;
    for (std::size_t d = 0; d < position.size(); ++d) {
      const Index n = layout_.shards ? layout_.shards->n_chunks[d] : 1;
      key += (key.empty() ? "" : std::string(1, layout_.separator)) + std::to_string(position[d] / n);
      entry = entry * n + position[d] % n;
      n_entries *= n;
    }
    Place place{folder_ / (key.empty() ? "0" : key)};
    std::error_code error;
    const auto size = static_cast<Index>(fs::file_size(place.file, error));
    if (error == std::errc::no_such_file_or_directory) return place;
    if (error) throw InputError(fmt::format("cannot read {}: {}.", place.file.string(), error.message()));
    place.bytes = layout_.shards ? in_shard(place.file, size, entry, n_entries, thorough) : Range{0, size};
    if (!place.bytes) return place;
    const Index n_bytes = place.bytes->size();
    const bool has_fixed_size = layout_.elements != Layout::Elements::utf8_list;
    // No codec grows its input by half.
    if (n_bytes == 0 || (has_fixed_size && is_plain() && n_bytes != layout_.chunk_bytes) ||
        n_bytes > (has_fixed_size ? layout_.chunk_bytes * 3 / 2 + 4096 : max_document_bytes))
      damaged(place.file);
    return place;
  }

  static std::string stored_bytes(const Place& place) {
    std::string bytes(place.bytes->size(), '\0');
    File::open(place.file).read(place.bytes->begin, bytes.data(), bytes.size());
    return bytes;
  }

  [[noreturn]] static void damaged(const fs::path& file) {
    throw InputError(fmt::format("{} does not hold the chunk that its array describes. Is the file complete?",
                                 file.string()));
  }

 private:
  std::optional<Range> in_shard(const fs::path& path, Index size, Index entry, Index n_entries,
                                bool thorough) const {
    std::array<std::int64_t, 2> span{};  // Its offset and its size.
    constexpr Index entry_bytes = sizeof span;
    const Index index_bytes = n_entries * entry_bytes + (layout_.shards->has_checksum ? 4 : 0);
    if (size < index_bytes) damaged(path);
    const Index start = layout_.shards->has_index_first ? 0 : size - index_bytes;
    if (thorough && layout_.shards->has_checksum) {
      std::string index = stored_bytes({path, Range{start, start + index_bytes}});
      if (!strip_checksum(index)) damaged(path);
    }
    File::open(path).read(start + entry * entry_bytes, span.data(), entry_bytes);
    if (span[0] == -1 && span[1] == -1) return std::nullopt;
    if (span[0] < 0 || span[1] < 0 || span[1] > size - span[0]) damaged(path);
    return Range{span[0], span[0] + span[1]};
  }

  fs::path folder_;
  Layout layout_;
};
using StorePtr = std::shared_ptr<const Store>;

/// A slice with steps of 1, which is all that a group's reader takes.
class ChunkedArray : public Array {
 public:
  ChunkedArray(StorePtr store, const Slice& slice)
      : Array(slice.shape),
        store_(std::move(store)),
        slice_(slice),
        chunk_(along_axes(store_->layout().chunk, slice)) {
    for (int axis = 0; axis < 3; ++axis)
      origin_[axis] = slice.dimensions[axis] < 0 ? 0 : slice.start[slice.dimensions[axis]];
    constexpr Index max_chunks = Index{1} << 24;
    n_chunks_ = coarsened(shift(Box::of_shape(shape()), origin_), chunk_).n_cells();
    if (n_chunks_ > max_chunks)
      throw InputError(
          fmt::format("{} has over 2^24 chunks in one field. Is it damaged?", store_->folder().string()));
    constexpr Index least_cache = Index{1} << 20;
    constexpr Index most_kept = 256;
    const Index n_small = std::min(least_cache / store_->layout().chunk_bytes, most_kept);
    n_kept_ = std::min(n_chunks_, std::max<Index>(n_threads() + 1, n_small));
  }

  void read(View out) const override {
    store_->require_readable();
    const View target = moved(out, origin_);
    for_each_block(target.box, chunk_,
                   [&](const Index3& block, const Box& part) { read_part(block, target.part(part)); });
  }

  void verify() const override {
    store_->require_readable();
    // A list of very many files would take more memory than reading them again takes time.
    constexpr Index max_witnessed = 4096;
    if (n_chunks_ > max_witnessed) InputFiles::witness_unknown();
    bool is_whole = true;
    fs::path last;
    for_each_block(shift(Box::of_shape(shape()), origin_), chunk_,
                   [&](const Index3& block, const Box& /*part*/) {
                     const Store::Place place = store_->find(position_of(block));
                     if (place.file != last && store_->layout().shards)
                       store_->find(position_of(block), true);
                     last = place.file;
                     if (n_chunks_ <= max_witnessed) InputFiles::witness(place.file);
                     is_whole = is_whole && place.bytes;
                   });
    if (is_whole) return;
    const std::string store = store_->folder().parent_path();
    if (is_outlandish(store_->layout().fill)) {
      log::warning(Place{store}, "some chunks of its fields have no file, and are left out.",
                   "If its writer was stopped or the copy is incomplete, use another snapshot.");
    } else {
      log::note(Place{store},
                fmt::format("chunks that have no file hold the fill value, {}.", store_->layout().fill));
    }
  }

  Index3 grain() const override { return chunk_; }
  Storage storage() const override {
    const Layout& layout = store_->layout();
    // Beside each chunk, its packed bytes are held for a while.
    return {layout.type.rounding(), false,
            store_->is_plain() ? 0 : 2 * n_kept_ * std::min(layout.chunk_bytes, max_chunk_bytes)};
  }

 private:
  struct Chunk {
    Index3 block;
    std::mutex mutex;
    bool is_loaded = false;
    std::optional<std::string> bytes;  ///< None if it was not written.
  };

  Position position_of(const Index3& block) const {
    Position position = slice_.start;
    for (std::size_t d = 0; d < position.size(); ++d) position[d] /= store_->layout().chunk[d];
    for (int axis = 0; axis < 3; ++axis) {
      if (slice_.dimensions[axis] >= 0) position[slice_.dimensions[axis]] = block[axis];
    }
    return position;
  }

  /// Of the array's cells, within the bytes of one chunk.
  io::Layout layout_in(const Index3& block) const {
    const Layout& layout = store_->layout();
    io::Layout within{layout.type, 0, along_axes(layout.strides, slice_)};
    for (std::size_t d = 0; d < layout.chunk.size(); ++d) {
      if (std::count(slice_.dimensions.begin(), slice_.dimensions.end(), static_cast<int>(d)) == 0)
        within.offset += slice_.start[d] % layout.chunk[d] * layout.strides[d];
    }
    for (int axis = 0; axis < 3; ++axis) within.offset -= block[axis] * chunk_[axis] * within.strides[axis];
    return within;
  }

  void read_part(const Index3& block, View out) const {
    io::Layout within = layout_in(block);
    if (store_->is_plain()) {
      if (const Store::Place place = store_->find(position_of(block)); place.bytes) {
        within.offset += place.bytes->begin;
        return read_strided(*file_bytes(place.file), within, out);
      }
    } else if (const std::shared_ptr<const Chunk> chunk = loaded(block); chunk->bytes) {
      const char* first = chunk->bytes->data() + within.offset_of(corner_of(out.box));
      return decode(reinterpret_cast<const std::byte*>(first), within.type, within.strides, out);
    }
    copy(ConstView(&store_->layout().fill, out.box, {0, 0, 0}), out);
  }

  /// Threads unpack different chunks at once, and wait for each other at the same one.
  std::shared_ptr<const Chunk> loaded(const Index3& block) const {
    std::shared_ptr<Chunk> chunk;
    {
      const std::scoped_lock lock(mutex_);
      const auto found =
          std::find_if(kept_.begin(), kept_.end(), [&](const auto& other) { return other->block == block; });
      if (found != kept_.end()) {
        kept_.splice(kept_.begin(), kept_, found);
      } else {
        if (std::ssize(kept_) == n_kept_) kept_.pop_back();
        kept_.emplace_front(std::make_shared<Chunk>())->block = block;
      }
      chunk = kept_.front();
    }
    const std::scoped_lock lock(chunk->mutex);
    if (chunk->is_loaded) return chunk;
    if (const Store::Place place = store_->find(position_of(block)); place.bytes) {
      chunk->bytes = decode_chunk(store_->layout(), Store::stored_bytes(place));
      if (!chunk->bytes) Store::damaged(place.file);
    }
    chunk->is_loaded = true;
    return chunk;
  }

  StorePtr store_;
  Slice slice_;
  Index3 chunk_;
  Index3 origin_{};  ///< Of the slice in the array.
  Index n_chunks_;
  Index n_kept_;
  mutable std::mutex mutex_;
  mutable std::list<std::shared_ptr<Chunk>> kept_;  ///< The most recently used first.
};

std::vector<std::string> read_labels(const Store& store) {
  store.require_readable();
  const Layout& layout = store.layout();
  std::vector<std::string> labels;
  for (Index block = 0; std::ssize(labels) < layout.extents[0]; ++block) {
    const Store::Place place = store.find({block});
    const auto part = place.bytes ? decode_labels(layout, Store::stored_bytes(place)) : std::nullopt;
    if (!part || std::ssize(*part) != layout.chunk[0]) Store::damaged(place.file);
    labels.insert(labels.end(), part->begin(), part->end());
  }
  labels.resize(layout.extents[0]);
  return labels;
}

/// Changes with any of its files.
std::string folder_stamp(const fs::path& folder) {
  std::uint64_t sum = 0;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder, ignored)) {
    if (entry.is_regular_file(ignored))
      sum += stable_hash(entry.path().lexically_relative(folder).string() + file_stamp(entry));
  }
  return fmt::format("{}, files {:016x}", folder.filename().string(), sum);
}

}  // namespace

cf::Variable variable_in(const fs::path& folder, Node node) {
  const auto store = std::make_shared<const Store>(folder, std::move(*node.layout));
  const Layout& layout = store->layout();
  cf::Variable variable = std::move(node.variable);
  if (layout.elements == Layout::Elements::numbers) {
    variable.stored.precision = layout.type.precision();
    variable.stored.slice = [store](const Slice& part) {
      check_shape(part.shape, store->folder());
      return std::make_shared<ChunkedArray>(store, part);
    };
    variable.stamp = [folder] { return folder_stamp(folder); };
  } else if (layout.elements != Layout::Elements::other && layout.extents.size() == 1 &&
             std::max(layout.extents[0], layout.chunk[0]) <= cf::max_labels) {
    variable.labels = [store] { return read_labels(*store); };
  }
  return variable;
}

}  // namespace flamebrush::io::zarr
