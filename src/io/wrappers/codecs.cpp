#include "io/wrappers/codecs.hpp"

#include <blosc.h>
#include <lz4.h>
#include <lzf.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <array>

namespace flamebrush::io {
namespace {

std::optional<Index> if_positive(Index count) { return count > 0 ? std::optional(count) : std::nullopt; }

std::optional<Index> inflate_into(std::string_view packed, std::span<char> out) {
  constexpr int either_header = 32;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + either_header) != Z_OK) return std::nullopt;
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = static_cast<uInt>(out.size());
  const bool is_whole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
  inflateEnd(&stream);
  return if_positive(is_whole ? static_cast<Index>(stream.total_out) : 0);
}

}  // namespace

std::optional<Index> unpacked_size(Codec codec, std::string_view packed) {
  std::size_t size = 0;
  if (codec == Codec::zstd) size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (codec == Codec::blosc && blosc_cbuffer_validate(packed.data(), packed.size(), &size) != 0) size = 0;
  return if_positive(size <= max_chunk_bytes ? static_cast<Index>(size) : 0);
}

std::optional<Index> unpack(Codec codec, std::string_view packed, std::span<char> out) {
  if (packed.empty() || std::ssize(packed) > max_chunk_bytes || std::ssize(out) > max_chunk_bytes)
    return std::nullopt;
  switch (codec) {
    case Codec::blosc:
      // The library itself trusts the packed size in the header.
      if (!unpacked_size(codec, packed)) return std::nullopt;
      return if_positive(blosc_decompress_ctx(packed.data(), out.data(), out.size(), 1));
    case Codec::zstd: {
      const std::size_t size = ZSTD_decompress(out.data(), out.size(), packed.data(), packed.size());
      return if_positive(ZSTD_isError(size) != 0 ? 0 : static_cast<Index>(size));
    }
    case Codec::deflate:
      return inflate_into(packed, out);
    case Codec::lz4:
      return if_positive(LZ4_decompress_safe(packed.data(), out.data(), static_cast<int>(packed.size()),
                                             static_cast<int>(out.size())));
    default:
      return if_positive(lzf_decompress(packed.data(), packed.size(), out.data(), out.size()));
  }
}

std::uint32_t crc32c(std::string_view bytes) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      std::uint32_t rest = byte;
      for (int bit = 0; bit < 8; ++bit) rest = (rest >> 1) ^ ((rest & 1) != 0 ? 0x82F63B78 : 0);
      remainders[byte] = rest;
    }
    return remainders;
  }();
  std::uint32_t sum = ~0U;
  for (const char byte : bytes) sum = (sum >> 8) ^ table[(sum ^ static_cast<unsigned char>(byte)) & 0xFF];
  return ~sum;
}

}  // namespace flamebrush::io
