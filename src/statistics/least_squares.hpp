#pragma once

#include "statistics/covariance.hpp"

namespace flamebrush::statistics {

/// The factors on the variables 0, ..., n - 1 whose sum comes nearest to variable n, with no intercept.
/// Empty if some of those variables are in proportion, so that the factors are not unique.
std::vector<double> least_squares(const Scatter& scatter, std::size_t n);

}  // namespace flamebrush::statistics
