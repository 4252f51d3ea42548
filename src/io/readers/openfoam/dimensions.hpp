#pragma once

#include "io/readers/openfoam/dictionary.hpp"

namespace flamebrush::io::openfoam {

/// The unit, such as "kg/m^3", for a value of `dimensions`: exponents or names in square brackets. Names that
/// are not known stay in their brackets. Empty if it involves amperes or candelas.
std::string unit_of(const Tokens& dimensions, const Extent& file);

}  // namespace flamebrush::io::openfoam
