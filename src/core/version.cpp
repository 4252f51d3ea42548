#include "core/version.hpp"

namespace flamebrush {

const char* version() { return FLAMEBRUSH_VERSION; }

}  // namespace flamebrush
