#pragma once

#include "analysis/study.hpp"

/// Data with one point along an axis is either a flow of fewer dimensions, or a plane or line that was cut
/// from a larger flow. In a cut, derivatives and filters lack a direction along which the flow varies.
namespace flamebrush::analysis {

/// Whether the flow moves along each axis: along those of the grid, and along any other whose velocity is
/// given and varies by more than rounding. None until a pass over the snapshots has told.
std::optional<std::array<bool, 3>> moving_axes(Study& study);

/// Whether the data is a cut: as the input says, or else if the flow moves across it. None until that is
/// told.
std::optional<bool> is_cut(Study& study);

/// Warns if the data is a cut, and any expression so far has asked for a derivative across it.
void warn_of_cut(Study& study);

/// The axes of one point, such as "z" or "yz"; empty for 3D data.
std::string flat_axes(const Grid& grid);

/// The components of a value that a cut holds: those within it, or those across it for a curl or a cross
/// product of gradients.
std::vector<std::size_t> components_in_cut(const Study& study, const graph::Value& value);

}  // namespace flamebrush::analysis
