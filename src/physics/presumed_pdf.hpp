#pragma once

#include <vector>

#include "numerics/lookup.hpp"

/// Means of functions of c over presumed distributions, tabulated against the mean of c and the segregation
/// variance / (mean (1 - mean)). A function is given at the knots, and is linear between them.
namespace flamebrush::physics {

using KnotValues = std::vector<double>;

/// From 0 to 1, and closest at the ends.
const KnotValues& pdf_knots();

numerics::Lookup beta_means(const std::vector<KnotValues>& functions);
numerics::Lookup top_hat_means(const std::vector<KnotValues>& functions);
/// Favre means over a planar flame under Gaussian filters. `position` [m] does not fall.
numerics::Lookup filtered_flame_means(const std::vector<KnotValues>& functions, const KnotValues& position,
                                      const KnotValues& density);

}  // namespace flamebrush::physics
