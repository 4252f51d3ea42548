#pragma once

#include <span>
#include <vector>

namespace flamebrush::chemistry {

/// The coefficients, from the constant up, of the polynomial p of `degree` with the least sum of
/// ((p(x) - y)/scale)^2.
std::vector<double> fit_polynomial(std::span<const double> x, std::span<const double> y,
                                   std::span<const double> scale, int degree);

}  // namespace flamebrush::chemistry
