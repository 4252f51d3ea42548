#pragma once

#include "io/readers/openfoam/field_values.hpp"

namespace flamebrush::io::openfoam {

/// renumberMesh rewrites the mesh and one time, and no file shows that the other times no longer fit it.
/// Their values then run smoothly through their file, but jump about the grid. Judged on a sample of one
/// rank.
bool seems_scrambled(const FieldValues& values, const CellMap& cells);

}  // namespace flamebrush::io::openfoam
