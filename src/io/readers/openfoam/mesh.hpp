#pragma once

#include "core/diagnostic.hpp"
#include "io/readers/openfoam/cell_map.hpp"

namespace flamebrush::io::openfoam {

/// The contents of a polyMesh, with an extent for each rank.
struct MeshFiles {
  std::vector<Extent> points, faces, owner, neighbour, boundary;
};

/// The grid that an unstructured mesh turns out to be.
struct Mesh {
  std::array<std::vector<double>, 3> planes;  ///< The cells' faces [m].
  std::array<bool, 3> periodic{};
  CellMap cells;
  std::vector<Diagnostic> doubts;
};

/// Streams the files, one rank at a time. Throws InputError unless each place of a rectilinear grid holds
/// exactly one cell.
Mesh read_mesh(const MeshFiles& files);

}  // namespace flamebrush::io::openfoam
