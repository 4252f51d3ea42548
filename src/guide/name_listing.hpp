#pragma once

#include "io/dataset/dataset.hpp"

namespace flamebrush::guide {

/// How each stored name was read, grouped by the reason. Species that are spelt alike share one entry.
std::string list_names(const std::vector<io::NameDecision>& decisions,
                       const std::vector<Variable>& variables);

}  // namespace flamebrush::guide
