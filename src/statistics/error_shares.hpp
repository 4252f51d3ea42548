#pragma once

#include "statistics/local_regression.hpp"

namespace flamebrush::statistics {

/// Where a held-out error lies, in shares of it. That tells an error which the parameters cannot avoid from
/// one that the folds or the bins have made.
struct ErrorShares {
  ErrorShares(const Covariance& covariance, const HeldOutError& error);

  double in_two_folds = 0;
  /// In bins that one fold has all but to itself, whose estimate is therefore an extrapolation.
  double in_lonely_bins = 0;
  /// By parameter, the most that lies in an eighth of its range, or in two neighbouring bins.
  std::vector<double> in_short_stretch;
  /// By parameter, its mean in the one of its bins that holds the most.
  std::vector<double> worst_values;
};

}  // namespace flamebrush::statistics
