#pragma once

#include "physics/quantities.hpp"

/// Many of the catalogue's formulas are of c without saying so, which is easily forgotten beside another
/// scalar.
namespace flamebrush::physics {

/// The name in an expression, such as `curvature`, that describes the iso-surfaces of c, if those are not the
/// iso-surfaces of `field`; else empty. `value` is the lowered expression.
std::string name_of_other_surface(const graph::Expression& expression, const graph::Value& value,
                                  graph::NodeId field, Quantities& quantities);

}  // namespace flamebrush::physics
