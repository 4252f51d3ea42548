#pragma once

#include "io/dataset/source.hpp"

/// Tables of samples, which have no coordinate. Their flow has 0 dimensions, and each sample is a cell of
/// volume 1.
namespace flamebrush::io {

/// Whether the key `dimensions` says so.
bool asks_for_samples(const Setting& input);

/// Makes a frame such a table if the key asks for it, or if it is one line without a coordinate.
void number_samples(Frame& frame, const Setting& input, const std::string& source);

}  // namespace flamebrush::io
