#pragma once

#include <string_view>

namespace flamebrush::fuzz {

/// Each target defines this. It may throw InputError; anything else is a finding.
void parse(std::string_view text);

}  // namespace flamebrush::fuzz
