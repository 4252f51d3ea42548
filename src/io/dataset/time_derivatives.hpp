#pragma once

#include "io/dataset/dataset.hpp"

namespace flamebrush::io {

/// The dataset with a further variable ddt_<name> for each variable of a snapshot that has a time, unless it
/// holds that one itself. It is the slope of the parabola through the three nearest snapshots, or of the line
/// through a series of two. A lone snapshot gains nothing.
std::unique_ptr<Dataset> with_time_derivatives(std::unique_ptr<Dataset> dataset);

/// Whether two of its fingerprints of a variable name neighbours at the same times, or both name none.
bool has_same_neighbours(const std::string& fingerprint, const std::string& other);

}  // namespace flamebrush::io
