#pragma once

#include "io/dataset/dataset.hpp"

namespace flamebrush::guide {

/// A dataset's grid, snapshots and variables, what can be derived from them, and anything suspicious.
/// `pipeline` supplies a mechanism or a model, if any.
std::string inspect(const Setting& pipeline, const io::Dataset& dataset);

}  // namespace flamebrush::guide
