#pragma once

#include "statistics/covariance.hpp"

namespace flamebrush::statistics {

/// The eigensystem of the covariance of scaled variables.
struct PrincipalComponents {
  /// Variables of scale 0 are left out, and have loadings of 0.
  PrincipalComponents(const Scatter& scatter, const std::vector<double>& scales);

  /// Falling: the population variance of each score.
  std::vector<double> eigenvalues;
  /// By component, then by variable. The first of a component's largest loadings is positive.
  std::vector<std::vector<double>> loadings;
};

}  // namespace flamebrush::statistics
