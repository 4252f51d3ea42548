#pragma once

#include "graph/value.hpp"
#include "physics/setup.hpp"

/// What the rounding of the stored numbers does to the nodes that follow from them.
namespace flamebrush::physics {

/// The coarsest relative rounding among the variables that these nodes read; 0 if all are float64.
double coarsest_rounding(const graph::Graph& graph, const Setup& setup,
                         const std::vector<graph::NodeId>& nodes);

/// How far rounding moves a node whose values are about `value`, if no terms cancel in it but constants.
double rounding_near(const graph::Graph& graph, const Setup& setup, graph::NodeId node, double value);

/// The size of a rounding error in each cell: factor * |field - origin|.
struct Noise {
  graph::NodeId field;
  double factor = 1;
  double origin = 0;
  std::array<double, 3> lengths{};  ///< [m] over which filters have smoothed it, by axis.
};

/// A first-order bound on the sum of the components' errors, carried through their ancestry from the stored
/// variables. It takes no stencil or filter of its own. None if all those variables are float64.
std::optional<Noise> rounding_noise(graph::Graph& graph, const Setup& setup, const graph::Value& value);

}  // namespace flamebrush::physics
