#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "flamebrush/core/grid.hpp"
#include "flamebrush/core/view.hpp"

namespace flamebrush::io {

/// Triangles on a 3D grid, line segments on a 2D one, and points on a 1D one.
struct Surface {
  int vertices_per_cell = 3;
  std::vector<double> vertices;             ///< x, y and z [m] of each vertex.
  std::vector<std::int64_t> cells;          ///< The vertices of each cell.
  std::vector<std::vector<double>> values;  ///< By carried field, then by vertex.

  Index n_vertices() const { return static_cast<Index>(vertices.size()) / 3; }
  Index n_cells() const { return static_cast<Index>(cells.size()) / vertices_per_cell; }
};

/// Where `scalar` equals `level`, between the points of `scalar.box`, by VTK's marching cubes or squares.
/// Boxes that share one plane of points give pieces that join without gap or overlap. Along a uniform axis
/// the box may reach past the grid, to close a period. The `carried` fields must cover the box, and are
/// interpolated linearly. Cells with a corner that is not finite are left out. Safe to call from several
/// threads.
Surface iso_surface(const Grid& grid, ConstView scalar, double level,
                    const std::vector<ConstView>& carried = {});

/// Writes a surface as VTK poly data, with a name for each carried field. An empty one is valid.
void write_vtp(const std::filesystem::path& file, const Surface& surface,
               const std::vector<std::string>& names);
/// Writes a .pvtp file that lists such pieces, by paths relative to it.
void write_pvtp(const std::filesystem::path& file, const std::vector<std::filesystem::path>& pieces,
                const std::vector<std::string>& names);

}  // namespace flamebrush::io
