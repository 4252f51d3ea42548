#pragma once

#include <span>

namespace flamebrush::statistics {

/// Sets each variable's weighted mean, and the lower triangle of the centred sums of products, row by row.
/// Returns the weight. Equal values have exactly their mean, and a non-finite one makes its mean non-finite.
double scatter_sums(std::size_t size, const double* weights, std::span<const double* const> variables,
                    double* means, double* products);

}  // namespace flamebrush::statistics
