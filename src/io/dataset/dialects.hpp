#pragma once

#include "io/dataset/resolver.hpp"

namespace flamebrush::io {

/// The resolver's first step: each name as its spelling and its file's dialect suggest. Several may still
/// claim one meaning, and only stated units are set.
Naming read_dialect(const std::vector<StoredName>& stored, const Convention& convention, const Setting& keys,
                    const std::string& source);

}  // namespace flamebrush::io
