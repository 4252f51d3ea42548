#pragma once

#include <optional>

#include "io/arrays/binary.hpp"

namespace flamebrush::io::ensight {

struct DataFile {
  BytesPtr bytes;
  Index size;  ///< [bytes]
  std::string name;
};

/// The geometry file shows it, and the variables' files share it.
struct Encoding {
  enum class Kind { text, c_binary, fortran_binary };
  Kind kind = Kind::text;
  bool big_endian = false;
};

/// The first part of a geometry file, which must be a rectilinear or uniform block.
struct Geometry {
  Encoding encoding;
  Index part = 0;
  Index3 points{};
  std::array<NdArray, 3> lines;
  ArrayPtr blanking;  ///< At the points, 0 outside the flow; null if there is none.
  ArrayPtr ghosts;    ///< At the cells; null if there are none.
  bool has_more_parts = false;

  Index3 cells() const {
    return {std::max<Index>(points[0] - 1, 1), std::max<Index>(points[1] - 1, 1),
            std::max<Index>(points[2] - 1, 1)};
  }
};

/// Each throws InputError naming the file. Binary numbers stay in it, and those of text are held in memory.
Geometry read_geometry(const DataFile& file);
std::vector<ArrayPtr> read_variable(const DataFile& file, const Geometry& geometry, bool at_cells,
                                    std::size_t n_components);

}  // namespace flamebrush::io::ensight
