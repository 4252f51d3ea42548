#pragma once

#include "core/settings.hpp"
#include "physics/setup.hpp"

namespace flamebrush::pipeline {

/// Warns of the widths that are too narrow for the cells or too wide for the box, once for each kind.
void check_widths(const std::vector<physics::FilterWidth>& widths, const physics::Setup& setup,
                  const Place& place);

}  // namespace flamebrush::pipeline
