#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// The cells that the keys `region: {x: [0, 2 mm]}`, `slice: {z: 1 mm}` and `coarsen` select; all by default.
graph::Selection parse_selection(const Setting& settings, const Study& study);

/// Whether `coarsen` asks for the LES grid, which has one point for each filter width.
bool coarsens_to_filter(const Setting& settings);

/// Warns if the strides do not tile the region, so that the selected points stand for another box.
void check_strides(const Study& study, const graph::Selection& selection);

}  // namespace flamebrush::analysis
