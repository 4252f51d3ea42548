#pragma once

#include "analysis/sampling.hpp"

namespace flamebrush::analysis {

/// Gathers the joint probability density of a sampling's first `n_variables` conditions, within each bin of
/// the others. Once it is there, calls `report` for each bin with the columns given_1, ..., count, pdf and
/// probability. The density integrates to 1 over the bins, and is NaN where the other conditions have no
/// sample.
void probability_density(Study& study, const Sampling& sampling, std::size_t n_variables,
                         const std::function<void(const statistics::Binning&, std::size_t bin,
                                                  const std::vector<Entry>&)>& report);

}  // namespace flamebrush::analysis
