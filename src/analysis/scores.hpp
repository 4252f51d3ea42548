#pragma once

#include "analysis/models.hpp"

namespace flamebrush::analysis {

/// Each distinct pair of an exact and a model component, since symmetric tensors repeat them.
struct Pairs {
  Pairs(const Named& exact, const std::vector<Model>& models);

  std::vector<Named> columns;                      ///< The exact and the model component of each pair.
  std::vector<std::vector<std::size_t>> of_model;  ///< By model, then by component.
};

/// Adds a row of scores for each model, and for each of its components. Returns the components that count in
/// the whole; none until that is known.
std::vector<std::size_t> add_scores(Study& study, const Sampling& sampling, const Named& exact,
                                    const std::vector<Model>& models);

}  // namespace flamebrush::analysis
