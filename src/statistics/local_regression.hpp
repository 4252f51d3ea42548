#pragma once

#include "statistics/covariance.hpp"

namespace flamebrush::statistics {

constexpr std::size_t max_regressors = 4;

/// How well the conditional mean of a target predicts samples that took no part in its estimate.
struct HeldOutError {
  struct Part {
    Scatter samples;
    double squared_error = 0;  ///< The weighted sum; NaN if some samples had no others to learn from.
  };
  Part total;
  std::vector<Part> by_first_bin;  ///< Of the first parameter.
  std::vector<double> by_bin;      ///< The weighted sum, by the covariance's bins.
};

/// The covariance's conditions are the parameters and then the fold. Its variables are the parameters (their
/// logarithms, where the bins are logarithmic) and then the target.
///
/// Each fold is predicted from the others by a plane in each bin. The bins are halved from one to the given
/// ones, and each plane is drawn towards that of the coarser bin, which thus stands in where samples are few.
/// The depth and the strength of that pull are those of least error.
HeldOutError held_out_error(const Covariance& covariance);

}  // namespace flamebrush::statistics
