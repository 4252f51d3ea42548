#include "io/wrappers/hdf5_filters.hpp"

#include <fmt/core.h>

#include <cstring>
#include <utility>

#include "flamebrush/core/error.hpp"
#include "io/wrappers/codecs.hpp"

namespace flamebrush::io::hdf5 {
namespace {

using Parameters = std::span<const unsigned>;

/// How a filter's chunk is unpacked: the room that it needs [bytes], and then its contents.
struct Decoder {
  std::optional<Index> (*room)(std::string_view packed, Parameters parameters);
  std::optional<Index> (*fill)(std::string_view packed, std::span<char> out);
};

template <Codec codec>
std::optional<Index> fill_with(std::string_view packed, std::span<char> out) {
  return unpack(codec, packed, out);
}

template <Codec codec>
constexpr Decoder self_describing{
    [](std::string_view packed, Parameters /*parameters*/) { return unpacked_size(codec, packed); },
    fill_with<codec>};

/// The third parameter is the size of a chunk, to which an earlier filter may have added a checksum.
constexpr Decoder lzf{[](std::string_view /*packed*/, Parameters parameters) {
                        constexpr Index spare = 64;
                        return parameters.size() > 2 ? std::optional(parameters[2] + spare) : std::nullopt;
                      },
                      fill_with<Codec::lzf>};

/// Removes a big-endian number from the front; -1 if there is none.
Index take_number(std::string_view& bytes, std::size_t size) {
  if (bytes.size() < size) return -1;
  std::uint64_t value = 0;
  for (const char byte : bytes.substr(0, size)) value = value << 8 | static_cast<unsigned char>(byte);
  bytes.remove_prefix(size);
  return static_cast<Index>(value);
}

/// The whole size, that of a block, and each block after its packed size. One that did not shrink is plain.
std::optional<Index> fill_with_lz4_blocks(std::string_view packed, std::span<char> out) {
  const Index total = take_number(packed, 8);
  const Index block = take_number(packed, 4);
  while (!out.empty()) {
    const Index n_packed = take_number(packed, 4);
    if (block < 1 || n_packed < 1 || n_packed > std::ssize(packed)) return std::nullopt;
    const Index n = std::min(block, std::ssize(out));
    if (n_packed == n) {
      std::memcpy(out.data(), packed.data(), n);
    } else if (unpack(Codec::lz4, packed.substr(0, n_packed), out.first(n)) != n) {
      return std::nullopt;
    }
    packed.remove_prefix(n_packed);
    out = out.subspan(n);
  }
  return total;
}

constexpr Decoder lz4{
    [](std::string_view packed, Parameters /*parameters*/) { return std::optional(take_number(packed, 8)); },
    fill_with_lz4_blocks};

/// As the library calls a filter: it replaces the buffer and returns the new size, or 0 for a failure.
template <const Decoder& decoder>
std::size_t run(unsigned flags, std::size_t n_parameters, const unsigned* parameters, std::size_t n_packed,
                std::size_t* capacity, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  const std::string_view packed(static_cast<const char*>(*buffer), n_packed);
  const Index room = decoder.room(packed, {parameters, n_parameters}).value_or(0);
  void* const out = room > 0 && room <= max_chunk_bytes ? H5allocate_memory(room, false) : nullptr;
  if (out == nullptr) return 0;
  const std::optional<Index> size = decoder.fill(packed, std::span(static_cast<char*>(out), room));
  H5free_memory(size ? std::exchange(*buffer, out) : out);
  if (size) *capacity = room;
  return size.value_or(0);
}

struct Filter {
  H5Z_filter_t id;  ///< As registered with the HDF Group.
  const char* name;
  H5Z_func_t function = nullptr;
};

constexpr Filter filters[] = {
    {32000, "LZF", run<lzf>}, {32001, "Blosc", run<self_describing<Codec::blosc>>},
    {32004, "LZ4", run<lz4>}, {32015, "Zstandard", run<self_describing<Codec::zstd>>},
    {307, "bzip2"},           {32008, "Bitshuffle"},
    {32013, "ZFP"},           {32017, "SZ"},
    {32024, "SZ3"},           {32026, "Blosc2"},
    {32028, "SPERR"}};

/// A host program's own filter stays, since ours cannot write.
bool provide(const Filter& filter) {
  if (H5Zfilter_avail(filter.id) > 0) return true;
  const H5Z_class2_t description{H5Z_CLASS_T_VERS, filter.id, 0,       1,
                                 filter.name,      nullptr,   nullptr, filter.function};
  return filter.function != nullptr && H5Zregister(&description) >= 0;
}

}  // namespace

void provide_filters(const Handle& creation) {
  // The sources of a virtual dataset may have any.
  for (const Filter& filter : filters) {
    if (filter.function != nullptr && H5Pget_layout(creation) == H5D_VIRTUAL) provide(filter);
  }
  for (int i = 0; i < H5Pget_nfilters(creation); ++i) {
    std::array<char, 64> name{};
    Filter filter{creation.check(H5Pget_filter2(creation, i, nullptr, nullptr, nullptr, name.size() - 1,
                                                name.data(), nullptr)),
                  name.data()};
    for (const Filter& known : filters) {
      if (known.id == filter.id) filter = known;
    }
    if (provide(filter)) continue;
    throw InputError(fmt::format(
        "{} needs the HDF5 filter '{}' (number {}), which is not built in. Point HDF5_PLUGIN_PATH to its "
        "plugin, or write the file again with gzip, LZF, Blosc, LZ4 or Zstandard.",
        creation.where(), filter.name, filter.id));
  }
}

}  // namespace flamebrush::io::hdf5
