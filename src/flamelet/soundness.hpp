#pragma once

#include "flamelet/flamelet.hpp"

namespace flamebrush::flamelet {

/// Warns if a profile is not a whole flame, or if its speed and thickness cannot be those of its gas.
void warn_if_unsound(const Flamelet& flame);

}  // namespace flamebrush::flamelet
