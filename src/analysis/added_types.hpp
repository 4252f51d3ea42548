#pragma once

#include "analysis/registry.hpp"

namespace flamebrush::analysis {

/// Adds a type from outside the tree. Call it while no pipeline runs.
void add_type(AnalysisType type);

}  // namespace flamebrush::analysis
