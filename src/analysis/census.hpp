#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// Counts the cells that the mask leaves out, and tells of them. It runs like an analysis, but has no table.
/// `variables` are those that the analyses read.
void take_census(Study& study, const std::vector<std::string>& variables);

}  // namespace flamebrush::analysis
