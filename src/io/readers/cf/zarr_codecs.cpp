#include "io/readers/cf/zarr_codecs.hpp"

#include <cstring>

#include "io/wrappers/codecs.hpp"

namespace flamebrush::io::zarr {
namespace {

/// Removes a little-endian count from the front.
std::optional<Index> take_count(std::string_view& bytes) {
  std::uint32_t count = 0;
  if (bytes.size() < sizeof count) return std::nullopt;
  std::memcpy(&count, bytes.data(), sizeof count);
  bytes.remove_prefix(sizeof count);
  return count;
}

std::string unshuffled(const std::string& bytes, std::size_t item_size) {
  std::string plain = bytes;
  const std::size_t n_items = item_size > 1 ? bytes.size() / item_size : 0;
  for (std::size_t item = 0; item < n_items; ++item) {
    for (std::size_t byte = 0; byte < item_size; ++byte)
      plain[item * item_size + byte] = bytes[byte * n_items + item];
  }
  return plain;
}

/// `room` [bytes] is the most that it may give.
bool undo(const Step& step, Index room, std::string& bytes) {
  if (step.kind == Step::Kind::checksum) return strip_checksum(bytes);
  if (step.kind == Step::Kind::shuffle) {
    bytes = unshuffled(bytes, step.item_size);
    return true;
  }
  const Codec codec = step.kind == Step::Kind::blosc     ? Codec::blosc
                      : step.kind == Step::Kind::zstd    ? Codec::zstd
                      : step.kind == Step::Kind::deflate ? Codec::deflate
                                                         : Codec::lz4;
  std::string_view packed = bytes;
  // Deflate does not state its size, but shrinks nothing by more than this.
  constexpr Index max_ratio = 1032;
  const std::optional<Index> stated = codec == Codec::lz4       ? take_count(packed)
                                      : codec == Codec::deflate ? max_ratio * std::ssize(packed)
                                                                : unpacked_size(codec, packed);
  if (!stated && codec != Codec::zstd) return false;
  std::string out(std::min(stated.value_or(room), room), '\0');
  const std::optional<Index> size = unpack(codec, packed, out);
  out.resize(size.value_or(0));
  bytes = std::move(out);
  return size.has_value();
}

}  // namespace

bool strip_checksum(std::string& bytes) {
  if (bytes.size() < 4) return false;
  std::string_view end = std::string_view(bytes).substr(bytes.size() - 4);
  const std::optional<Index> stored = take_count(end);
  bytes.resize(bytes.size() - 4);
  return stored == crc32c(bytes);
}

std::optional<std::string> decode_chunk(const Layout& layout, std::string stored) {
  const bool is_list = layout.elements == Layout::Elements::utf8_list;
  // An inner step may have added a checksum or a header.
  const Index room =
      is_list ? cf::max_labels * cf::max_label_bytes : std::min(layout.chunk_bytes + 512, max_chunk_bytes);
  for (auto step = layout.steps.rbegin(); step != layout.steps.rend(); ++step) {
    if (!undo(*step, room, stored)) return std::nullopt;
  }
  return is_list || std::ssize(stored) == layout.chunk_bytes ? std::optional(std::move(stored))
                                                             : std::nullopt;
}

std::optional<std::vector<std::string>> decode_labels(const Layout& layout, std::string stored) {
  const std::optional<std::string> chunk = decode_chunk(layout, std::move(stored));
  if (!chunk) return std::nullopt;
  std::string_view rest = *chunk;
  const bool is_list = layout.elements == Layout::Elements::utf8_list;
  if (is_list && !take_count(rest)) return std::nullopt;
  std::vector<std::string> labels;
  while (!rest.empty()) {
    const std::optional<Index> size = is_list ? take_count(rest) : layout.item_size;
    if (!size || *size > std::ssize(rest)) return std::nullopt;
    std::string& label = labels.emplace_back(rest.substr(0, *size));
    std::erase(label, '\0');  // Which leaves the ASCII of UTF-32.
    rest.remove_prefix(*size);
  }
  return labels;
}

}  // namespace flamebrush::io::zarr
