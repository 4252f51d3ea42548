#pragma once

#include <utility>

#include "figure/figure.hpp"
#include "figure/plot.hpp"

namespace flamebrush::figure {

/// What the report is to show, each with the name of its analysis.
struct Illustrations {
  std::vector<std::pair<std::string, Plot>> plots;
  std::vector<std::pair<std::string, Figure>> figures;
};

}  // namespace flamebrush::figure
