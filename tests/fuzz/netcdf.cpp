#include <cassert>

#include "fuzz.hpp"
#include "io/readers/cf/classic_header.hpp"

void flamebrush::fuzz::parse(std::string_view text) {
  for (const Index file_size : {std::ssize(text), Index{1} << 40}) {
    const auto header = io::cf::parse_classic_header(text, file_size, "fuzz");
    assert(header || file_size > std::ssize(text));
    if (!header) continue;
    for (const auto& entry : header->entries) {
      const std::vector<Index>& extents = entry.variable.stored.extents;
      assert(entry.type.is_supported() && extents.size() == entry.strides.size());
      Index end = entry.offset;  // The sanitizer finds any overflow.
      for (std::size_t d = 0; d < extents.size(); ++d) end += extents[d] * entry.strides[d];
      assert(end >= 0);
    }
  }
}
