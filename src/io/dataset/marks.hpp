#pragma once

#include "io/dataset/source.hpp"

/// Cells that are not data, as files mark them.
namespace flamebrush::io {

/// The key `fill`: a number, or NaN.
std::optional<double> read_fill(const Setting& fill);
/// Makes the cells that hold that value gaps.
void mark_fill_values(Frame& frame, const Setting& fill);
/// Makes `fluid_fraction` 0 in the cells that an array such as vtkGhostType or iblank marks.
void mark_hidden_cells(Frame& frame);

}  // namespace flamebrush::io
