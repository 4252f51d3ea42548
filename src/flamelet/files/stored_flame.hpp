#pragma once

#include "flamelet/flamelet.hpp"

namespace flamebrush::flamelet {

/// The flame in a table or in any other 1D dataset. `input` holds the keys of a pipeline's `input:` map, and
/// may add `chemistry` and `pressure`. The chemistry is that of those keys, else the file's, else `model`.
Flamelet read_stored_flame(const Setting& input, const std::shared_ptr<const chemistry::Model>& model);

}  // namespace flamebrush::flamelet
