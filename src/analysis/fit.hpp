#pragma once

#include "analysis/models.hpp"

namespace flamebrush::analysis {

/// Adds to the table `fit` the least-squares value of each constant under the key `fit`, for each model that
/// uses it: with the others held, and jointly. Only these `components` of a vector or tensor count.
void fit_constants(const Setting& settings, Study& study, const Sampling& sampling, const Named& exact,
                   const std::vector<Model>& models, const std::vector<std::size_t>& components);

}  // namespace flamebrush::analysis
