#pragma once

#include "analysis/sampling.hpp"

namespace flamebrush::analysis {

/// The area [m^2] of a flat flame that advances along an axis: the section, where the flame is, of the fluid
/// that the sampling's conditions on the coordinates keep. `surface` is the flame's area per volume. None
/// until it is gathered. Without a mask, it asks for statistics only once the caller `is_ready` with its own.
std::optional<double> cross_section(Study& study, const Sampling& sampling, int axis, const Named& surface,
                                    bool is_ready);

}  // namespace flamebrush::analysis
