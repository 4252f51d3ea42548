#pragma once

#include "io/readers/named_arrays.hpp"

namespace flamebrush::io {

/// The snapshots of arrays whose first or last dimension runs along a line of times among them; none if they
/// have no such dimension. `arrays` is called for each frame, so that no file stays open.
std::optional<Source> stacked_source(const std::function<std::vector<NamedArray>()>& arrays,
                                     const Setting& input, const std::string& source);

}  // namespace flamebrush::io
