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

/// Adds to the table `fit` the least-squares value of each named constant, for each model that uses it.
void fit_constants(const Setting& names, Study& study, const Sampling& sampling, const Named& exact,
                   const std::vector<Model>& models);

}  // namespace flamebrush::analysis
