#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "flamebrush/core/box.hpp"

/// The libraries that unpack a chunk of HDF5 or Zarr. Any thread may call them.
namespace flamebrush::io {

enum class Codec {
  blosc,
  zstd,
  deflate,  ///< With the header of zlib or of gzip.
  lz4,      ///< A bare block.
  lzf,
};

/// The largest chunk that is unpacked [bytes]. Most of the libraries count with an int.
inline constexpr Index max_chunk_bytes = (Index{1} << 31) - 1024;

/// The unpacked size [bytes], if the packed bytes state it.
std::optional<Index> unpacked_size(Codec codec, std::string_view packed);
/// Returns the number of bytes written; none if the packed ones are damaged, or would not fit.
std::optional<Index> unpack(Codec codec, std::string_view packed, std::span<char> out);

/// Castagnoli's checksum.
std::uint32_t crc32c(std::string_view bytes);

}  // namespace flamebrush::io
