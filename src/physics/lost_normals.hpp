#pragma once

#include "physics/rounding.hpp"

/// A gradient that is only rounding noise has no direction, so what divides by its length has no value.
/// Such cells hold 0, which harms no neighbour, filter or product with the area; statistics leave them out.
namespace flamebrush::physics {

/// Below this length [1/m], a gradient counts as zero in any precision.
constexpr double least_gradient = 1e-9;

/// `value`, but `otherwise` where `gradient`, of this `length`, is rounding noise. In float64 data, `value`
/// itself.
graph::NodeId unless_noise(graph::Graph& graph, const Setup& setup, const graph::Value& gradient,
                           graph::NodeId length, graph::NodeId value, graph::NodeId otherwise);

/// 1 in the cells where one of these nodes rests on such a 0, or on a gradient that stands too little above
/// its noise for a curvature, or on a ratio of two gradients' lengths whose divisor is round-off; else 0. A
/// product with a gradient's length does not count, since it vanishes there anyway, and neither does a
/// filtered field or an average.
graph::NodeId cells_without_normal(graph::Graph& graph, const std::vector<graph::NodeId>& nodes);

}  // namespace flamebrush::physics
