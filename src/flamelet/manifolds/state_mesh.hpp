#pragma once

#include <vector>

#include "flamelet/manifolds/manifold.hpp"

namespace flamebrush::flamelet {

/// States on a mesh of as many indices as there are controls, and linear on the simplices between them.
/// The mesh may be curved, collapsed or folded in the space of the controls.
struct StateMesh {
  std::vector<std::size_t> shape;             ///< Each at least 2. The last index is the fastest.
  std::vector<std::vector<double>> controls;  ///< By control, then by vertex.
  std::vector<double> values;                 ///< By vertex, then by column.
};

/// The most by which cells that overlap differ in a column, times that column's scale.
struct Folds {
  std::vector<double> by_node;
  std::vector<double> by_column;
};

/// Fills in the limits and the columns of a manifold whose nodes are given, by cutting the mesh along each
/// control in turn. Where the mesh is folded, its earliest cell counts.
Folds sample_mesh(const StateMesh& mesh, const std::vector<double>& scales, Manifold& manifold);

}  // namespace flamebrush::flamelet
