#include <cassert>

#include "fuzz.hpp"
#include "io/readers/cf/zarr_codecs.hpp"

/// Up to three parts between form feeds: an array's document, a chunk, and in version 2 the attributes.
void flamebrush::fuzz::parse(std::string_view text) {
  using namespace io::zarr;
  const auto next = [&] {
    const std::string_view part = text.substr(0, text.find('\f'));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
  };
  const std::string_view document = next();
  const std::string chunk(next());
  const Node node =
      text.empty() ? parse_version_3(document, "fuzz") : parse_version_2(document, text, "fuzz");
  if (!node.layout) return;
  const Layout& layout = *node.layout;
  assert(node.variable.dimensions.size() == layout.extents.size() && layout.type.is_supported());
  Index end = layout.item_size;
  for (std::size_t d = 0; d < layout.chunk.size(); ++d) end += (layout.chunk[d] - 1) * layout.strides[d];
  assert(end == layout.chunk_bytes);
  if (layout.chunk_bytes > (1 << 20) || layout.elements == Layout::Elements::other) return;
  if (layout.elements != Layout::Elements::numbers) {
    decode_labels(layout, chunk);
  } else if (const auto bytes = decode_chunk(layout, chunk)) {
    assert(std::ssize(*bytes) == layout.chunk_bytes);
  }
}
