#include <cassert>
#include <cmath>

#include "fuzz.hpp"
#include "io/readers/plotfile_header.hpp"

/// The first letter chooses the kind of text, and the second the number of dimensions.
void flamebrush::fuzz::parse(std::string_view text) {
  using namespace io::plotfile;
  if (text.size() < 2) return;
  const int kind = static_cast<unsigned char>(text[0]) % 4;
  const int n_dimensions = 1 + (static_cast<unsigned char>(text[1]) + 2) % 3;
  text.remove_prefix(2);
  if (kind == 0) {
    const Header header = parse_header(text, "Header");
    for (const Header::Level& level : header.levels) assert(level.domain.n_cells() > 0);
    for (int axis = 0; axis < header.n_dimensions; ++axis) {
      const double length = header.upper[axis] - header.lower[axis];
      assert(length > 0 && std::isfinite(length));
    }
  } else if (kind == 1) {
    for (const auto& block : parse_level_header(text, n_dimensions, "Cell_H").blocks)
      assert(block.cells.n_cells() > 0 && block.offset >= 0);
  } else if (kind == 2) {
    const BlockHeader header = parse_block_header(text, n_dimensions, "Cell_D");
    assert(header.type.is_supported() && header.n_bytes <= static_cast<Index>(text.size()));
  } else {
    parse_periodicity(text);
  }
}
