#pragma once

#include "io/dataset/overrides.hpp"

/// Axes whose first and last points lie on the boundaries, so that their end cells are half as wide.
namespace flamebrush::io {

/// Ends the axes that the key `boundary_points` names at their end points. Without the key, does so for the
/// stretched axes that leave no doubt; a uniform one would lose its spectra unasked.
void end_at_boundary_points(Frame& frame, const Setting& input);

/// The selected grid as it would be if the axes that only seem to have boundary points ended at them. None if
/// there is no such axis, or if the user has said which they are.
std::optional<Grid> grid_within_seeming_boundaries(const Frame& frame, const Selection& selection,
                                                   const Setting& input);

}  // namespace flamebrush::io
