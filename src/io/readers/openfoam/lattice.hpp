#pragma once

#include "io/readers/openfoam/label_table.hpp"

namespace flamebrush::io::openfoam {

/// The planes in which a mesh's points lie. Where three of them cross is a site; sites are numbered with x
/// fastest. A cell is known by the site of its lowest corner.
struct Lattice {
  std::array<std::vector<double>, 3> planes;  ///< Rising coordinates [m].
  Index n_points = 0;                         ///< Of all ranks.

  Index3 cells() const {
    return {std::ssize(planes[0]) - 1, std::ssize(planes[1]) - 1, std::ssize(planes[2]) - 1};
  }
  Index3 strides() const { return {1, std::ssize(planes[0]), std::ssize(planes[0]) * std::ssize(planes[1])}; }
  Index n_sites() const { return strides()[2] * std::ssize(planes[2]); }
  Index3 indices(Label site) const {
    const Index3 step = strides();
    return {site % step[1], site % step[2] / step[1], site / step[2]};
  }
};

/// Of each rank's file `points`. Coordinates within 2 % of a cell's width count as one plane.
Lattice find_lattice(const std::vector<Extent>& points);

struct Sites {
  Index n_points;
  LabelTable of_point;
};
Sites locate_points(const Extent& points, const Lattice& lattice);

/// Throws InputError: this file shows that the mesh is no rectilinear grid, and why.
[[noreturn]] void refuse_mesh(const Extent& file, std::string_view reason);

}  // namespace flamebrush::io::openfoam
