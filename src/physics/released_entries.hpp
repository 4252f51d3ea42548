#pragma once

#include "physics/frame.hpp"

namespace flamebrush::physics {

/// A catalogue entry, or the first release's in its place if the frame's graph continues that one's
/// statistics.
const Definition& as_released(const Definition& entry, const Frame& frame);

}  // namespace flamebrush::physics
