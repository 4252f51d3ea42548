// HDF5 datasets as arrays that are read box by box.
#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <optional>

#include "core/boxes.hpp"
#include "core/input_files.hpp"
#include "core/threads.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/packing.hpp"
#include "io/wrappers/hdf5_filters.hpp"
#include "io/wrappers/hdf5_gaps.hpp"

namespace flamebrush::io::hdf5 {
namespace {

/// The stored type, if it is one that `decode` reads.
std::optional<NumberType> plain_type(const Handle& type) {
  using Kind = NumberType::Kind;
  NumberType number{Kind::real, static_cast<int>(H5Tget_size(type)), H5Tget_order(type) == H5T_ORDER_BE};
  if (H5Tget_class(type) == H5T_INTEGER) {
    number.kind = H5Tget_sign(type) == H5T_SGN_NONE ? Kind::unsigned_integer : Kind::signed_integer;
    if (number.is_supported() && H5Tget_precision(type) == 8 * H5Tget_size(type)) return number;
  }
  for (const hid_t real : {H5T_IEEE_F32LE, H5T_IEEE_F32BE, H5T_IEEE_F64LE, H5T_IEEE_F64BE}) {
    if (H5Tequal(type, real) > 0) return number;
  }
  return std::nullopt;
}

/// Of a real type of any width, from the bits of its mantissa.
double rounding_of(const Handle& type) {
  if (H5Tget_class(type) != H5T_FLOAT) return 0;
  std::size_t n_bits = 0;
  type.check(H5Tget_fields(type, nullptr, nullptr, nullptr, nullptr, &n_bits));
  return n_bits < 52 ? std::ldexp(0.5, -static_cast<int>(n_bits)) : 0;
}

/// One number of each of a dataset's elements, which hold several if their type is an array.
struct Member {
  std::vector<hsize_t> extents;  ///< Of the type; empty if it is a plain number.
  Index index = 0;

  Index count() const {
    return std::accumulate(extents.begin(), extents.end(), Index{1}, std::multiplies<>());
  }
};

/// The type of a dataset's numbers, and the first of each element.
std::pair<Handle, Member> number_type(const Handle& dataset) {
  Handle type = dataset.own(H5Dget_type(dataset));
  if (H5Tget_class(type) != H5T_ARRAY) return {std::move(type), Member{}};
  Member first{std::vector<hsize_t>(type.check(H5Tget_array_ndims(type)))};
  type.check(H5Tget_array_dims2(type, first.extents.data()));
  return {type.own(H5Tget_super(type)), first};
}

/// Unfiltered chunks that follow each other in the file, as in the native format.
class ChunkRowArray : public Array {
 public:
  ChunkRowArray(BytesPtr bytes, const Index3& cells, const Index3& chunk, const Layout& within,
                const Index3& between)
      : Array(cells), bytes_(std::move(bytes)), chunk_(chunk), within_(within), between_(between) {}

  void read(View out) const override {
    for_each_chunk(out.box, [&](const Layout& layout, const Box& part) {
      read_strided(*bytes_, layout, out.part(part));
    });
  }
  void prefetch(const Box& box) const override {
    for_each_chunk(box,
                   [&](const Layout& layout, const Box& part) { prefetch_strided(*bytes_, layout, part); });
  }
  Index3 grain() const override { return chunk_; }
  Storage storage() const override { return {within_.type.rounding()}; }

 private:
  void for_each_chunk(const Box& box, const std::function<void(const Layout&, const Box&)>& work) const {
    for_each_block(box, chunk_, [&](const Index3& position, const Box& part) {
      Layout layout = within_;
      for (int axis = 0; axis < 3; ++axis)
        layout.offset += position[axis] * (between_[axis] - chunk_[axis] * within_.strides[axis]);
      work(layout, part);
    });
  }

  BytesPtr bytes_;
  Index3 chunk_;
  Layout within_;   ///< Of the first chunk.
  Index3 between_;  ///< From chunk to chunk [bytes].
};

/// Any other dataset, through the library.
class LibraryArray : public Array {
 public:
  LibraryArray(Dataset dataset, Member member, Slice slice, const Index3& chunk)
      : Array(slice.shape),
        dataset_(std::move(dataset)),
        member_(std::move(member)),
        slice_(std::move(slice)),
        chunk_(chunk) {
    const auto held = lock();
    provide_filters(dataset_.handle().own(H5Dget_create_plist(dataset_.handle())));
  }

  void read(View out) const override {
    // Chunk by chunk if they are large, since the cache holds few of those.
    const Index3 block = Box::of_shape(chunk_).n_cells() > cells_per_tile ? chunk_ : shape();
    for_each_block(out.box, block, [&](const Index3& /*position*/, const Box& part) {
      const Tiling tiles = Tiling::of_at_most(part, 2 * cells_per_tile / member_.count(), chunk_);
      for (Index tile = 0; tile < tiles.size(); ++tile) read_tile(out.part(tiles[tile]));
    });
  }
  Index3 grain() const override { return chunk_; }

 private:
  void read_tile(View out) const {
    std::vector<hsize_t> start(slice_.start.begin(), slice_.start.end());
    const std::vector<hsize_t> step(slice_.step.begin(), slice_.step.end());
    std::vector<Index> counts(start.size(), 1);
    for (int axis = 0; axis < 3; ++axis) {
      const int dimension = slice_.dimensions[axis];
      if (dimension < 0) continue;
      start[dimension] += out.box[axis].begin * step[dimension];
      counts[dimension] = out.box[axis].size();
    }
    std::vector<double> values(out.box.n_cells() * member_.count());
    {
      const auto held = lock();
      const Handle& dataset = dataset_.handle();
      const Handle stored = dataset.own(H5Dget_space(dataset));
      const std::vector<hsize_t> count(counts.begin(), counts.end());
      if (!counts.empty())
        dataset.check(
            H5Sselect_hyperslab(stored, H5S_SELECT_SET, start.data(), step.data(), count.data(), nullptr));
      const Handle memory = make_space(dataset, counts);
      const Handle type =
          dataset.own(member_.extents.empty() ? H5Tcopy(H5T_NATIVE_DOUBLE)
                                              : H5Tarray_create2(H5T_NATIVE_DOUBLE, member_.extents.size(),
                                                                 member_.extents.data()));
      dataset.check(H5Dread(dataset, type, memory, stored, H5P_DEFAULT, values.data()));
    }
    const std::vector<Index> strides =
        packed_strides(counts, member_.count() * Index{sizeof(double)}, dataset_.where());
    decode(reinterpret_cast<const std::byte*>(&values[member_.index]), float64, along_axes(strides, slice_),
           out);
  }

  Dataset dataset_;
  Member member_;
  Slice slice_;
  Index3 chunk_;
};

/// Room for a chunk of each thread.
Index cache_size(Index chunk_bytes) { return std::max(Index{1} << 20, (n_threads() + 1) * chunk_bytes); }

/// A function that opens the dataset again, with such a cache.
std::function<Dataset()> reopener(const Handle& dataset, const std::vector<Index>& chunk, Index item_size) {
  std::string name(dataset.check(H5Iget_name(dataset, nullptr, 0)), '\0');
  dataset.check(H5Iget_name(dataset, name.data(), name.size() + 1));
  Index chunk_bytes = item_size;
  for (const Index n : chunk) chunk_bytes *= n;
  return [file = holding_file(dataset), name, chunk_bytes] {
    constexpr std::size_t n_slots = 1009;
    const auto held = lock();
    const Group root = open_file(file);
    const Handle access = root.handle().own(H5Pcreate(H5P_DATASET_ACCESS));
    access.check(H5Pset_chunk_cache(access, n_slots, cache_size(chunk_bytes), 1));
    return Dataset(root.handle().member(H5Dopen2(root.handle(), name.c_str(), access), name));
  };
}

/// The numbers as they are stored, with gaps where none are.
NdArray stored_numbers(const Dataset& dataset, const Handle& type, const Member& member) {
  const Handle& handle = dataset.handle();
  const Handle creation = handle.own(H5Dget_create_plist(handle));
  const std::string& source = dataset.where();
  const std::vector<Index> extents = dataset.shape();
  const auto number_size = static_cast<Index>(H5Tget_size(type));
  const Index item_size = number_size * member.count();
  const Index within_item = number_size * member.index;
  const std::vector<Index> strides = packed_strides(extents, item_size, source);
  const std::optional<NumberType> number = plain_type(type);
  const BytesPtr bytes = file_bytes(holding_file(handle));
  if (H5Pget_layout(creation) == H5D_VIRTUAL) InputFiles::witness_unknown();

  std::vector<Index> chunk(extents.size(), 1);
  std::optional<Index> first_chunk;
  bool is_whole = false;
  if (H5Pget_layout(creation) == H5D_CHUNKED) {
    std::vector<hsize_t> stored(extents.size());
    handle.check(H5Pget_chunk(creation, static_cast<int>(stored.size()), stored.data()));
    chunk.assign(stored.begin(), stored.end());
    if (number && H5Pget_nfilters(creation) == 0) first_chunk = chunk_row_offset(handle);
    // Counting a few chunks now is quicker than opening the dataset again when it is needed.
    constexpr Index few_chunks = 256;
    is_whole =
        !first_chunk &&
        strides[0] * extents[0] / few_chunks <= packed_strides(chunk, item_size, source)[0] * chunk[0] &&
        stored_share(handle, extents, chunk) >= 1;
  } else if (number && H5Pget_layout(creation) == H5D_CONTIGUOUS && H5Pget_external_count(creation) == 0 &&
             H5Dget_storage_size(handle) > 0) {
    return binary_nd_array(bytes, *number, static_cast<Index>(H5Dget_offset(handle)) + within_item, extents,
                           strides, source);
  } else if (!chunk.empty()) {
    chunk.back() = std::min(extents.back(), cells_per_tile);
  }

  Storage storage{rounding_of(type)};
  if (H5Pget_layout(creation) == H5D_CHUNKED) {
    const Index chunk_bytes = packed_strides(chunk, item_size, source)[0] * chunk[0];
    storage.cache_bytes = std::min(cache_size(chunk_bytes), std::max(chunk_bytes, strides[0] * extents[0]));
    if (H5Pget_nfilters(creation) > 0)
      storage.cache_bytes *= 2;  // Filters double a buffer until the chunk fits.
  }
  std::optional<NdArray> external;
  if (number && H5Pget_external_count(creation) > 0)
    external =
        binary_nd_array(external_bytes(handle, creation), *number, within_item, extents, strides, source);
  const auto slice = [=, reopen = reopener(handle, chunk, item_size)](const Slice& part) -> ArrayPtr {
    check_shape(part.shape, source);
    const Slice whole = Slice::whole(extents, part.dimensions);
    const Index3 chunk_shape = along_axes(chunk, part);
    if (!first_chunk || part.start != whole.start || part.step != whole.step) {
      const auto open = [=] { return std::make_shared<LibraryArray>(reopen(), member, part, chunk_shape); };
      const ArrayPtr array = external ? external->slice(part) : lazy_array(part.shape, storage, open);
      if (is_whole) return array;
      return holed_array(array, [=] {
        const auto held = lock();
        return find_holes(reopen(), part);
      });
    }
    const std::vector<Index> within = packed_strides(chunk, item_size, source);
    std::vector<Index> n_chunks;
    for (std::size_t i = 0; i < extents.size(); ++i) n_chunks.push_back(divide_up(extents[i], chunk[i]));
    const std::vector<Index> between = packed_strides(n_chunks, within[0] * chunk[0], source);
    return std::make_shared<ChunkRowArray>(
        bytes, part.shape, chunk_shape, Layout{*number, *first_chunk + within_item, along_axes(within, part)},
        along_axes(between, part));
  };
  return {extents, slice, number_size <= 4 ? float32.precision() : float64.precision()};
}

Packing packing_of(const Dataset& dataset, const Handle& type) {
  return {H5Tget_class(type) == H5T_INTEGER ? static_cast<int>(H5Tget_size(type)) : 0,
          dataset.has_attribute("scale_factor") ? dataset.number("scale_factor") : 1,
          dataset.has_attribute("add_offset") ? dataset.number("add_offset") : 0,
          fill_values(dataset, type.own(H5Dget_create_plist(dataset.handle())))};
}

}  // namespace

std::optional<Index> chunk_row_offset(const Handle& dataset) {
  H5D_chunk_index_t index{};
  dataset.check(H5Dget_chunk_index_type(dataset, &index));
  if (index != H5D_CHUNK_IDX_NONE && index != H5D_CHUNK_IDX_SINGLE) return std::nullopt;
  const Handle space = dataset.own(H5Dget_space(dataset));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  std::array<hsize_t, H5S_MAX_RANK> limits{};
  dataset.check(H5Sget_simple_extent_dims(space, extents.data(), limits.data()));
  // Versions of the library disagree on whether this address counts a user block.
  hsize_t user_block = 0;
  dataset.check(
      H5Pget_userblock(dataset.own(H5Fget_create_plist(dataset.own(H5Iget_file_id(dataset)))), &user_block));
  if (extents != limits || user_block != 0) return std::nullopt;
  const std::array<hsize_t, H5S_MAX_RANK> origin{};
  haddr_t address = HADDR_UNDEF;
  hsize_t size = 0;
  dataset.check(H5Dget_chunk_info_by_coord(dataset, origin.data(), nullptr, &address, &size));
  return address == HADDR_UNDEF ? std::nullopt : std::optional<Index>(address);
}

std::pair<NdArray, Packing> packed_array(const Dataset& dataset) {
  const auto held = lock();
  if (!dataset.is_numeric())
    throw InputError(fmt::format("{} should hold numbers, but does not.", dataset.where()));
  const Handle type = number_type(dataset.handle()).first;
  return {stored_numbers(dataset, type, {}), packing_of(dataset, type)};
}

NdArray nd_array(const Dataset& dataset) {
  const auto [stored, packing] = packed_array(dataset);
  return unpacked(stored, packing);
}

std::vector<NdArray> member_arrays(const Dataset& dataset) {
  constexpr Index max_members = 10'000;
  const auto held = lock();
  auto [type, member] = number_type(dataset.handle());
  std::vector<NdArray> arrays;
  if ((H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER) || member.count() > max_members)
    return arrays;
  const Packing packing = packing_of(dataset, type);
  for (; member.index < member.count(); ++member.index)
    arrays.push_back(unpacked(stored_numbers(dataset, type, member), packing));
  return arrays;
}

}  // namespace flamebrush::io::hdf5
