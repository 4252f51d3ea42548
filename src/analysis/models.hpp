#pragma once

#include "analysis/sampling.hpp"

namespace flamebrush::analysis {

/// A user's model of an exact value.
struct Model {
  std::string name;
  Named value;
  Place place;
};

/// Reads `{name: expression}` or a list of expressions, each of the exact value's rank.
std::vector<Model> parse_models(const Setting& setting, const Named& exact, const Study& study);

/// Whether one error is the lower, with NaN as the worst.
bool ranks_before(double error, double other);

}  // namespace flamebrush::analysis
