#pragma once

#include "graph/functions.hpp"

/// Functions from outside the tree. Call these while no expression is being lowered.
namespace flamebrush::graph {

void add_function(Function function);
void remove_function(std::string_view name);

}  // namespace flamebrush::graph
