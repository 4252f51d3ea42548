#pragma once

#include "flamelet/manifolds/state_mesh.hpp"

namespace flamebrush::flamelet {

/// States in no order.
struct StateList {
  std::vector<std::vector<double>> controls;  ///< By control, then by state.
  std::vector<std::vector<double>> columns;   ///< By column, then by state.
  /// By column, the most by which states with the same controls differ, as a share of its peak.
  std::vector<double> ambiguities;
};

/// The most nodes that a manifold may get.
struct NodeLimits {
  std::vector<std::size_t> by_axis;
  std::size_t in_all;
};

/// Samples the mesh, adding nodes wherever the manifold strays from it or from the states that it joins by
/// more than a fold explains. `scales` are the inverses of the columns' peaks.
Folds place_nodes(const StateMesh& mesh, const StateList& states, const std::vector<double>& scales,
                  const NodeLimits& limits, Manifold& manifold);

}  // namespace flamebrush::flamelet
