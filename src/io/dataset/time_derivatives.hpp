#pragma once

#include "io/dataset/dataset.hpp"

namespace flamebrush::io {

/// The dataset with a further variable ddt_<name> for each variable of a snapshot that has a time, unless it
/// holds that one itself. It is the slope of the parabola through the three nearest snapshots, or of the line
/// through a series of two. A lone snapshot gains nothing.
std::unique_ptr<Dataset> with_time_derivatives(std::unique_ptr<Dataset> dataset);

}  // namespace flamebrush::io
