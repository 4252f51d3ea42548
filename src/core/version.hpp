#pragma once

namespace flamebrush {

/// The release, such as "0.1.0".
const char* version();

}  // namespace flamebrush
